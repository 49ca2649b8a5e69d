"""The stochastic growth model of Campbell (1994), as Vermeylen (2014) sets it out."""

import math
from typing import NamedTuple

import numpy as np
import polars as pl
from pydantic import Field

from olgagents.core.compiled import Array
from olgagents.core.errors import NoSteadyStateError
from olgagents.core.model import Model, Preset, Request
from olgagents.core.moments import MomentRule
from olgagents.core.parameters import ModelParameters
from olgagents.core.run import Run
from olgagents.core.steady import SteadyState
from olgagents.linear import paths
from olgagents.linear.system import LinearSystem, StateSpace

NAME = "stochastic-growth"
SHOCKS = {"tfp": "log technology", "government": "log government purchases"}
MOMENTS = MomentRule(("output", "consumption", "investment", "capital"), 1600)
RESPONDING = (*MOMENTS.variables, "wage", "expected_interest_rate")


class GrowthParameters(ModelParameters):
    """Parameters of the stochastic growth model. A period is a quarter."""

    capital_share: float = Field(
        default=1 / 3, ge=1e-6, lt=1, description="Capital's share of output, α."
    )
    depreciation: float = Field(default=0.025, ge=0, le=1, description="Quarterly depreciation, δ.")
    discount_factor: float = Field(
        default=1.005 / 1.015,
        ge=1e-6,
        lt=1,
        description="Discount factor, 1/(1+ρ). The default gives an interest rate of 1.5% a "
        "quarter.",
    )
    technology_growth: float = Field(
        default=0.005, gt=-1, le=1, description="Trend growth of technology and purchases, g."
    )
    government_share: float = Field(
        default=0.2, ge=0, lt=1, description="Government purchases over output on the trend."
    )
    tfp_persistence: float = Field(
        default=0.5, gt=-1, lt=1, description="Persistence of labour-augmenting technology, φA."
    )
    government_persistence: float = Field(
        default=0.5, gt=-1, lt=1, description="Persistence of government purchases, φG."
    )
    tfp_volatility: float = Field(
        default=0.01, ge=0, description="Sd of technology's innovation. The source gives none."
    )
    government_volatility: float = Field(
        default=0.01, ge=0, description="Sd of the innovation to purchases. The source gives none."
    )


class DecisionRules(NamedTuple):
    """Elasticities with respect to capital, technology and government purchases."""

    consumption: Array
    next_capital: Array


def balanced_growth_path(p: GrowthParameters) -> SteadyState:
    """Return the trend's values for one unit of effective labour."""
    rate = (1 + p.technology_growth) / p.discount_factor - 1
    replacement = p.technology_growth + p.depreciation
    if replacement <= 0:
        raise NoSteadyStateError(
            "There is no balanced growth path with positive investment: technology_growth plus "
            f"depreciation is {replacement:.4g}, and must be above 0."
        )
    capital_to_output = p.capital_share / (rate + p.depreciation)
    if (left := 1 - replacement * capital_to_output) <= p.government_share:
        raise NoSteadyStateError(
            "There is no balanced growth path with positive consumption: investment leaves "
            f"{left:.4g} of output, so government_share must be below that."
        )
    output = paths.steady_output(capital_to_output, p.capital_share)
    return SteadyState(
        {
            "output": output,
            "capital": capital_to_output * output,
            "investment": (1 - left) * output,
            "consumption": (left - p.government_share) * output,
            "government": p.government_share * output,
            "wage": (1 - p.capital_share) * output,
            "interest_rate": rate,
        }
    )


def decision_rules(p: GrowthParameters) -> DecisionRules:
    """Solve by undetermined coefficients, in closed form."""
    steady, alpha, growth = balanced_growth_path(p), p.capital_share, 1 + p.technology_growth
    gross = 1 / p.discount_factor
    eta = (1 - alpha) * (steady.interest_rate + p.depreciation) / (1 + steady.interest_rate)
    next_capital = growth * steady.capital
    s_c, s_g = steady.consumption / next_capital, steady.government / next_capital
    s_y = (1 - alpha) * steady.output / next_capital

    # Of the quadratic's two roots only the larger keeps capital from exploding.
    middle = eta * s_c - gross + 1
    on_capital = (math.sqrt(middle**2 + 4 * s_c * eta * gross) - middle) / (2 * s_c)
    b = on_capital + eta
    on_tfp = (b * s_y - eta * p.tfp_persistence) / (1 + b * s_c - p.tfp_persistence)
    on_government = -b * s_g / (1 + b * s_c - p.government_persistence)
    consumption = np.array([on_capital, on_tfp, on_government])
    return DecisionRules(consumption, np.array([gross, s_y, -s_g]) - s_c * consumption)


def solve(p: GrowthParameters) -> StateSpace:
    """Return the closed-form solution. The states are capital, technology and purchases."""
    steady, rules, alpha = balanced_growth_path(p), decision_rules(p), p.capital_share
    capital, tfp, government = np.eye(3)
    transition = np.array(
        [rules.next_capital, p.tfp_persistence * tfp, p.government_persistence * government]
    )
    output = alpha * capital + (1 - alpha) * tfp
    added = (1 + p.technology_growth) * rules.next_capital - (1 - p.depreciation) * capital
    rental = steady.interest_rate + p.depreciation
    return StateSpace(
        transition=transition,
        impact=np.array([tfp, government]).T,
        volatilities={"tfp": p.tfp_volatility, "government": p.government_volatility},
        readouts={
            "tfp": tfp,
            "government": government,
            "output": output,
            "consumption": rules.consumption,
            "investment": added / (p.technology_growth + p.depreciation),
            "capital": capital,
            "wage": output,
            "expected_interest_rate": rental * (output - capital) @ transition,
        },
    )


def solve_by_qz(p: GrowthParameters) -> StateSpace:
    """Solve the same model from its equations, as a check on the closed form and the solver."""
    steady, alpha = balanced_growth_path(p), p.capital_share
    g, delta, rate = p.technology_growth, p.depreciation, steady.interest_rate
    system = LinearSystem(states=("k", "a", "g"), controls=("y", "c", "i", "r"))
    now, ahead = system.now, system.ahead
    spending = steady.consumption * now.c + steady.investment * now.i + steady.government * now.g
    equations = {
        "production": (now.y, alpha * now.k + (1 - alpha) * now.a),
        "capital": ((1 + g) * ahead.k, (1 - delta) * now.k + (g + delta) * now.i),
        "resources": (steady.output * now.y, spending),
        "expected interest rate": (now.r, (rate + delta) * (ahead.y - ahead.k)),
        "Euler equation": (now.c, ahead.c - now.r / (1 + rate)),
        "technology": (ahead.a, p.tfp_persistence * now.a),
        "government": (ahead.g, p.government_persistence * now.g),
    }
    shocks = {"tfp": (now.a, p.tfp_volatility), "government": (now.g, p.government_volatility)}
    terms = (now.a, now.g, now.y, now.c, now.i, now.k, now.y, now.r)
    return system.solve(equations, shocks, dict(zip((*SHOCKS, *RESPONDING), terms, strict=True)))


def _simulate(p: GrowthParameters, request: Request) -> Run:
    steady = balanced_growth_path(p).to_dict() | {"tfp": 1.0}

    def record(deviations: dict[str, Array]) -> dict[str, Array]:
        rate = steady["interest_rate"] + deviations.pop("expected_interest_rate")
        levels = {name: paths.level(steady[name], values) for name, values in deviations.items()}
        return levels | {"expected_interest_rate": rate}

    return paths.finished_run(NAME, p, request, paths.history(solve(p), request, record), MOMENTS)


def _impulse_response(p: GrowthParameters, shock: str, periods: int) -> pl.DataFrame:
    return paths.response(solve(p), shock, 0.01, periods, RESPONDING)


def _notes(run: Run) -> list[str]:
    rules = decision_rules(GrowthParameters(**run.parameters.model_dump()))
    lines = [
        f"  {name.replace('_', ' '):<12} = {k:.6f} capital {a:+.6f} tfp {g:+.6f} government"
        for name, (k, a, g) in rules._asdict().items()
    ]
    return ["\n".join(["Decision rules, in log deviations from the trend", *lines])]


MODEL = Model(
    name=NAME,
    summary="Campbell (1994), Vermeylen (2014). A benchmark with no bubble, solved in closed form.",
    title="the stochastic growth model",
    in_logs=True,
    parameters=GrowthParameters,
    presets={NAME: Preset("Fixed labour, with shocks to technology and government purchases.")},
    period="quarter",
    simulate=_simulate,
    moments=MOMENTS,
    shock_columns=paths.shock_columns(SHOCKS),
    steady_state=balanced_growth_path,
    impulse_response=_impulse_response,
    responses={
        shock: f"A 1% innovation to {meaning}, against the balanced growth path."
        for shock, meaning in SHOCKS.items()
    },
    notes=_notes,
    max_periods=paths.MAX_PERIODS,
)
