"""Write the baseline's perfect-foresight path after a burst for sequence-jacobian."""

from collections.abc import Callable
from importlib.util import find_spec
from typing import Any

import numpy as np

from olgagents import Parameters, steady_state

Series = Any  # sequence-jacobian's: a number, a path or a derivative; x(+1) leads and x(-1) lags


def available() -> bool:
    return find_spec("sequence_jacobian") is not None


def households(
    p: Parameters, gross: Series, kept: Series, income: Series, weights: list[float]
) -> tuple[Series, Series]:
    """Return one kind's wealth and consumption, from the closed form at each age.

    Savings pay `gross`, of which a burst leaves the share `kept`. A lead past the horizon reads
    the steady state, which is how olgagents ends its path, so both solve the same system.
    """
    growth, ahead = 1 + p.technology_growth, gross(+1)
    discount = growth / ahead
    tilt = (p.discount_factor * ahead) ** (1 / p.risk_aversion) / ahead
    nothing = 0 * gross
    # By age: the value of later years' income, and what a unit of consumption today commits to.
    later, cost = {p.ages: nothing}, {p.ages: 1 + nothing}
    for age in range(p.ages - 1, 0, -1):
        later[age] = discount * (later[age + 1] + income)(+1) if age < p.working_years else nothing
        cost[age] = 1 + tilt * cost[age + 1](+1)
    paid, saved, wealth, consumption = gross * kept, nothing, nothing, nothing
    for age, weight in enumerate(weights, 1):
        cash = paid * saved(-1)
        if age <= p.working_years:
            cash = cash + income
        consumed = (cash + later[age] if age < p.working_years else cash) / cost[age]
        saved = (cash - consumed) / growth
        wealth, consumption = wealth + weight * saved, consumption + weight * consumed
    return wealth / (1 + p.population_growth), consumption


def prepare(p: Parameters, horizon: int) -> Callable[[], dict[str, np.ndarray]]:
    """Take and factor the Jacobian. Return a function that solves the path, by our column names."""
    from sequence_jacobian import simple
    from sequence_jacobian.classes import FactoredJacobianDict

    steady, alpha, sigma = steady_state(p), p.capital_share, p.investment_efficiency
    created = p.bubble_creation * p.productive_share * steady.hours
    # Proportional holdings: in a burst every unproductive household loses the same fraction.
    lost = steady.bubble / (steady.bubble + steady.spare_wealth)
    productive, unproductive = np.reshape(steady.profiles["weight"], (2, -1)).tolist()

    @simple
    def economy(capital: Series, bubble: Series, burst: Series) -> tuple[Series, ...]:
        intensity = capital(-1) / steady.hours
        interest = 1 - p.depreciation + alpha * intensity ** (alpha - 1)
        wage, price = (1 - alpha) * intensity**alpha, (1 - burst) * sigma * interest
        rich = households(p, interest, 1, wage + p.bubble_creation * price, productive)
        poor = households(p, sigma * interest, 1 - lost * burst, wage, unproductive)
        capital_market = rich[0] + sigma * (poor[0] - bubble) - capital
        bubble_market = price * (bubble(-1) + created) / p.growth - bubble
        consumption = rich[1] + poor[1]
        return capital_market, bubble_market, consumption

    rest = economy.steady_state({"capital": steady.capital, "bubble": steady.bubble, "burst": 0.0})
    unknowns, targets = ["capital", "bubble"], ["capital_market", "bubble_market"]
    ready = economy.partial_jacobians(rest, T=horizon)
    factored = FactoredJacobianDict(
        economy.jacobian(rest, unknowns, targets, horizon, ready), horizon
    )
    shock = {"burst": 1.0 * (np.arange(horizon) == 0)}

    def solve() -> dict[str, np.ndarray]:
        moved = economy.solve_impulse_nonlinear(
            rest,
            unknowns,
            targets,
            shock,
            Js=ready,
            H_U_factored=factored,
            tol=1e-11,
            verbose=False,
        )
        path = {name: rest[name] + moved[name] for name in (*unknowns, "consumption")}
        # Here capital is dated by when it is made.
        return path | {"capital": np.append(steady.capital, path["capital"])}

    return solve
