"""A solved path, as frames and plans."""

from itertools import product
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.lifecycle.economics import bubble, government, markets
from olgagents.lifecycle.economics.accounts import aggregates
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, PathProblem
from olgagents.lifecycle.expectations.extended_path.foreseen import profile_of
from olgagents.lifecycle.expectations.extended_path.kernels import layout
from olgagents.lifecycle.expectations.extended_path.kernels.residuals import bases_in, prices_in
from olgagents.lifecycle.expectations.unknowns import PREMIUM
from olgagents.lifecycle.kernels import layout as at
from olgagents.lifecycle.kernels.spells import plan_one_life


class PathForecast(NamedTuple):
    """The path that starts at `period`, while `equations` hold the results of its `unknowns`."""

    equations: PathEquations
    problem: PathProblem
    unknowns: Array
    period: int

    def aggregates(self) -> pl.DataFrame:
        """Tabulate the path in the columns of `Run.aggregates`, but for its last year."""
        equations, problem, unknowns, period = self
        work, years = equations.work, slice(equations.horizon - 1)
        path = work.path.view(np.recarray)
        policy: Any = problem.policy[years].view(np.recarray)
        now: Any = path[years]
        people, share = problem.population.years[:, years], work.productive_share
        # Of the prices, the table has none that depends on the claims.
        prices = prices_in(policy, now, problem.initial.claims, people[layout.RETIREES])
        productive, unproductive = work.totals[..., years]
        totals = share * productive + (1 - share) * unproductive
        services = path.capital_per_labour * work.labour
        wealth = (1 - share) * work.wealth[at.UNPRODUCTIVE, years] * work.price[years]
        spare = markets.spare_wealth(policy, wealth, now.bubble, now.debt)
        unused = problem.initial.capital - problem.initial.capital_services
        capital = services + np.r_[unused, now.unused_per_claim * spare]
        extraordinary = np.zeros(len(now))
        extraordinary[0] = problem.initial.extraordinary_payments
        bases = bases_in(policy, now, share * people[layout.WORKERS])
        regime = np.array(list(map(markets.regime_of, unknowns[PREMIUM], problem.ceiling, spare)))
        table = aggregates(
            policy,
            prices,
            growth=people[layout.ECONOMY_GROWTH],
            output_per_labour=now.output_per_labour,
            consumption=totals[at.CONSUMPTION],
            hours=totals[at.HOURS],
            labour=work.labour[years],
            capital=capital[years],
            next_capital=capital[1:],
            unproductive_claims=spare,
            capital_per_claim=markets.capital_per_claim(policy, regime),
            bubble=now.bubble,
            regime=regime,
            budget=government.budget(now, bases, extraordinary),
            debt=now.debt,
            capital_services=services[years],
            credit=bubble.credit(policy, now.bubble),
            from_abroad=None,
        )
        columns = {name: np.array(values) for name, values in table.items()}
        return pl.DataFrame({"period": period + np.arange(len(regime)), **columns})

    def plan(self, kind: int, index: int, years: int | None = None) -> Array:
        work, departure = self.equations.work, self.problem.initial.departures[kind, index]
        terms, profile = work.terms[kind], profile_of(self.problem.population, index)
        life = plan_one_life(terms, profile, work.cash[kind, index], work.preferences)
        if departure.any():  # its hours stay as they were, and next year it plans again
            growth, (consumption, _, saving) = terms[at.TECHNOLOGY, 1], life[:, 0]
            more, unsaved = departure[at.OF_ADVICE] * consumption, departure[at.OF_SAVING] * saving
            life[at.CONSUMPTION, 0] += more + growth * unsaved
            life[at.SAVING, 0] -= unsaved + more / growth
            survival = profile[1, at.ALIVE] / profile[0, at.ALIVE]
            cash = terms[at.RETURN, 1] * life[at.SAVING, 0] / survival
            life[:, 1:] = plan_one_life(terms[:, 1:].copy(), profile[1:], cash, work.preferences)
        life[at.SAVING] *= work.price[: life.shape[1]]
        return life[:, :years]

    def households(self, years: int) -> Array:
        """Return everyone's consumption and wealth in the first `years`, (2, years, 2, S)."""
        work, rows = self.equations.work, [at.CONSUMPTION, at.SAVING]
        ages = work.cash.shape[1]
        table = np.empty((2, years + ages, 2, ages))
        for kind, index in np.ndindex(2, ages):
            ahead = np.arange(ages - index)
            table[:, ahead, kind, index + ahead] = self.plan(kind, index)[rows]
        for kind, born in product(range(2), range(1, years)):
            terms, profile = work.terms[kind, :, born:], profile_of(self.problem.population, -born)
            life, age = plan_one_life(terms.copy(), profile, 0.0, work.preferences), np.arange(ages)
            life[at.SAVING] *= work.price[born : born + ages]
            table[:, born + age, kind, age] = life[rows]
        return table[:, :years]

    def outcomes(self, kind: int, index: int) -> tuple[Array, Array]:
        return self.plan(kind, index)[:, None], np.ones(1)
