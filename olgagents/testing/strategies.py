"""Hypothesis strategies for the life-cycle economy. They shrink toward small, plain economies."""

from __future__ import annotations

import warnings
from functools import cache
from typing import TYPE_CHECKING, Any

from olgagents.core.checks import check_periods
from olgagents.core.errors import (
    ChoiceError,
    EquilibriumError,
    MarketClearingError,
    ModelWarning,
    import_extra,
    unknown_name,
)
from olgagents.core.run import Run
from olgagents.core.shocks import ShockTable
from olgagents.lifecycle.agents.household import Household
from olgagents.lifecycle.economy import BubbleEconomy
from olgagents.lifecycle.expectations.extended_path.horizon import explodes
from olgagents.lifecycle.expectations.steady import ceiling_in_goods, possible
from olgagents.lifecycle.parameters import PROFILES, Parameters, before_start
from olgagents.lifecycle.policy import INSTRUMENTS

if TYPE_CHECKING:
    import hypothesis
    from hypothesis import strategies as st
else:
    hypothesis, st = (import_extra(m, "testing") for m in ("hypothesis", "hypothesis.strategies"))

SHORTEST_HORIZON = 50


def _around(plain: float, low: float, high: float) -> st.SearchStrategy[float]:
    """Draw thousandths from `low` to `high`, which shrink toward `plain` and are easy to read."""
    steps = st.integers(round(1000 * (low - plain)), round(1000 * (high - plain)))
    return steps.map(lambda step: round(plain + step / 1000, 3))


def _sometimes(low: float, high: float) -> st.SearchStrategy[float]:
    return st.just(0.0) | _around(low, low, high)


_USUAL = {
    "working_years": st.integers(2, 14),
    "retired_years": st.integers(1, 7),
    "population_growth": _around(0, 0, 0.08),
    "technology_growth": _around(0, 0, 0.08),
    "discount_factor": _around(1, 0.9, 1.1),
    "risk_aversion": st.just(1.0) | _around(1, 0.9, 5),
    "leisure_weight": _sometimes(0.5, 3),
    "capital_share": _around(0.3, 0.2, 0.4),
    "depreciation": _around(0.1, 0.05, 0.3),
    "tfp_persistence": _around(0, 0, 0.9),
    "productive_share": _around(0.5, 0.05, 0.95),
    "investment_efficiency": _around(0.5, 0.4, 0.95),
    "optimism_persistence": _around(0.9, 0.8, 1),
    "pessimism_persistence": _around(0.5, 0.3, 0.8),
    "bubble_creation": _sometimes(0.001, 0.05),
    "holdings": st.sampled_from(["proportional", "equal"]),
    "allow_negative_hours": st.booleans(),
    "allow_borrowing": st.sampled_from([True, False]),
    "pension_tax": _sometimes(0.001, 0.05),
    "foreign_capital": _sometimes(0.001, 0.1),
    "bubble_tax": _sometimes(0.01, 1),
}
_FISCAL: dict[str, st.SearchStrategy[Any]] = {
    "public_spending": _sometimes(0.01, 0.15),
    "public_transfers": st.just(0.0) | _around(0, -0.005, 0.03),
    "labour_tax": _sometimes(0.01, 0.25),
    "capital_tax": st.just(0.0) | _around(0, -0.1, 0.4),
    "consumption_tax": st.just(0.0) | _around(0, -0.05, 0.2),
    "public_debt": _around(0, 0, 0.15),
    "debt_adjustment": _around(0.1, 0.05, 1),
    "bailout": _sometimes(0.01, 1),
}
_CREDIT: dict[str, st.SearchStrategy[Any]] = {
    "capital_productivity": _around(1, 0.3, 1),
    "bubble_on_credit": _around(0, 0, 1),
    "foreign_lending": _sometimes(0.01, 0.9),
    "crash_size": st.just(1.0) | _around(1, 0.1, 1),
}
_NONE = st.just(0.0)
_HEADROOM = st.none() | _around(2, 1.05, 4)  # the ceiling, over the steady bubble
_RATIONAL = {
    "leisure_weight": st.just(0.0),
    "holdings": st.just("proportional"),
    "precision": st.just(1),
}


def _profiles(working_years: int, ages: int) -> dict[str, st.SearchStrategy[Any]]:
    earnings = st.lists(_around(1, 0.4, 1.8), min_size=working_years, max_size=ages)
    survival = st.lists(_around(1, 0.8, 1), min_size=ages - 1, max_size=ages - 1)
    return {"earnings": st.none() | earnings, "survival": st.none() | survival}


@st.composite
def _economies(
    draw: st.DrawFn, strategies: dict[str, st.SearchStrategy[Any]], government: Any, credit: Any
) -> Parameters:
    values = draw(st.fixed_dictionaries({n: s for n, s in strategies.items() if n not in PROFILES}))
    lending, taxes, instruments = _CREDIT, _FISCAL, INSTRUMENTS
    if values.get("expectations") == "rational":  # without what those households refuse
        on_credit = {"chosen_credit": st.booleans()}
        lending = lending | (
            on_credit if values["allow_borrowing"] else {"bubble_on_credit": _NONE}
        )
        taxes = taxes | {"consumption_tax": _NONE}
        instruments = tuple(name for name in INSTRUMENTS if name != "consumption_tax")
    if credit := draw(_drawn(credit)):
        values = draw(st.fixed_dictionaries(lending)) | values
    free = [name for name in instruments if not values.get(name)] or instruments
    fiscal = {"balanced_by": free[0]}
    if draw(_drawn(government)):
        fiscal = draw(st.fixed_dictionaries(taxes | {"balanced_by": st.sampled_from(free)}))
    values = fiscal | {values.get("balanced_by", fiscal["balanced_by"]): 0.0} | values
    lives = Parameters(**{name: values[name] for name in ("working_years", "retired_years")})
    profiles = _profiles(lives.working_years, lives.ages) | strategies
    values |= {name: draw(profiles[name]) for name in PROFILES}
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # about a mistyped list
        p = Parameters(**values)
    if credit and "bubble_ceiling" not in values and (headroom := draw(_HEADROOM)):
        p = _with_ceiling(p, headroom)
    return p


def _with_ceiling(p: Parameters, headroom: float) -> Parameters:
    steady = possible(p)
    if not (steady and steady.bubble):
        return p
    return p.replace(bubble_ceiling=float(f"{headroom * steady.bubble / steady.output:.3g}"))


def _drawn(value: Any) -> st.SearchStrategy[Any]:
    return value if isinstance(value, st.SearchStrategy) else st.just(value)


@cache
def _compile_kernels(expectations: str) -> None:
    """Do it while the test is defined, or hypothesis would find its first example too slow."""
    with warnings.catch_warnings(action="ignore", category=ModelWarning):
        p = Parameters().replace(expectations=expectations, precision=1)
        # The extended path has a planner for each.
        for borrowing in (True, False) if expectations == "extended-path" else (True,):
            p = p.replace(allow_borrowing=borrowing)
            BubbleEconomy(p, household_class=type("Any", (Household,), {})).simulate(2)


def _has_steady_state(p: Parameters) -> bool:
    steady, start = possible(p), possible(before_start(p))
    if steady is None or (p.bubble_ceiling and not (start and ceiling_in_goods(p) > steady.bubble)):
        return False
    if p.expectations == "rational":
        from olgagents.lifecycle.expectations.rational.start import can_start

        if not (start and can_start(p) and can_start(before_start(p))):
            return False
    return not explodes(p, _horizon(p))


def _horizon(p: Parameters) -> int:
    return max(SHORTEST_HORIZON, 5 * p.ages // 2)


def parameters(
    *, government: Any = False, credit: Any = False, **chosen: Any
) -> st.SearchStrategy[Parameters]:
    """Draw the parameters of an economy with short lives that has a steady state.

    Give any parameter a value or a strategy: `parameters(allow_borrowing=False)`. With
    `expectations` that may be rational, hours are fixed and the precision is 1. `earnings` and
    `survival` are drawn to fit the ages; give None for flat lives, or a list with its ages.

    `government=True` draws a government's options too. `credit=True` draws less productive capital,
    loans on the bubble, partial crashes and a ceiling. Give `st.booleans()` for economies with and
    without. Rational households get no consumption tax, and credit only where they may borrow.
    """
    for name in chosen.keys() - Parameters.model_fields.keys():
        raise unknown_name("parameter", name, Parameters.model_fields)
    given = {name: _drawn(value) for name, value in chosen.items()}
    _compile_kernels("extended-path")
    usual = _USUAL
    if chosen.get("expectations", "extended-path") != "extended-path":
        _compile_kernels("rational")
        usual = _USUAL | _RATIONAL
    return _economies(usual | given, government, credit).filter(_has_steady_state)


def shock_histories(
    *, periods: Any = None, tfp_innovation: Any = None, optimistic: Any = None
) -> st.SearchStrategy[ShockTable]:
    """Draw a shock table: by default 2 to 9 years of any sentiment, with innovations up to 3%.

    Give the `periods`, or either shock of each year, a value or a strategy.
    """
    year = st.tuples(
        _around(0, -0.03, 0.03) if tfp_innovation is None else _drawn(tfp_innovation),
        st.sampled_from([True, False]) if optimistic is None else _drawn(optimistic),
    )
    years = st.lists(year, min_size=2, max_size=9)
    if periods is not None:
        lengths = _drawn(periods).map(check_periods)
        years = lengths.flatmap(lambda count: st.lists(year, min_size=count, max_size=count))
    return years.map(
        lambda rows: {"tfp_innovation": [r[0] for r in rows], "optimistic": [r[1] for r in rows]}
    )


def runs(
    *,
    household_class: Any = None,
    government_class: Any = None,
    shocks: Any = None,
    periods: Any = None,
    horizon: Any = None,
    **chosen: Any,
) -> st.SearchStrategy[Run]:
    """Draw a run of `parameters(**chosen)` through `shocks`, by default `shock_histories()`.

    Every argument may be a value or a strategy. Some economies meet a year with no equilibrium,
    or none that can be found. The run then has its finished periods, at least one, and the
    status "failed". A `ChoiceError`, a `MarketClearingError` or any other error fails the test.
    """
    histories = shock_histories(periods=periods) if shocks is None else _drawn(shocks)
    length = st.none() if shocks is None else _drawn(periods)
    classes = {"household_class": household_class, "government_class": government_class}
    own = st.fixed_dictionaries({key: _drawn(given) for key, given in classes.items()})
    arguments = parameters(**chosen), histories, own, _drawn(horizon), length

    @st.composite
    def runs(draw: st.DrawFn) -> Run:  # hypothesis reports this name, not all that is behind it
        run = _simulate(*draw(st.tuples(*arguments)))
        hypothesis.assume(run.periods > 0)
        return run

    return runs()


def _simulate(
    p: Parameters,
    shocks: ShockTable,
    classes: dict[str, Any],
    horizon: int | None,
    periods: int | None,
) -> Run:
    horizon = _horizon(p) if horizon is None else horizon
    own = "".join(f", {key}={given.__name__}" for key, given in classes.items() if given)
    hypothesis.note(f"BubbleEconomy({p!r}, shocks={shocks!r}, horizon={horizon}{own})")
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # the run has them
        economy = BubbleEconomy(p, shocks=shocks, horizon=horizon, **classes)
        try:
            return economy.simulate(periods)
        except (ChoiceError, MarketClearingError):
            raise
        except EquilibriumError as error:
            hypothesis.event(f"the run ended early: {error.outcome}")
            assert error.run is not None
            return error.run
