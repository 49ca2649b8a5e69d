"""Find the rules: from a tenth of the risks up to all of them, and then finely."""

import copy
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache

import numpy as np

from olgagents.core.errors import BubbleOutgrewError, ConvergenceError, EquilibriumError
from olgagents.core.luck import random_stream
from olgagents.core.process.progress import BAR
from olgagents.core.process.threads import one_thread
from olgagents.lifecycle.economics.bubble import offered_return
from olgagents.lifecycle.expectations.rational import sampling
from olgagents.lifecycle.expectations.rational.errors import REFUSE_ABOVE, measure, worst_mean
from olgagents.lifecycle.expectations.rational.fitted_rules import FittedRules
from olgagents.lifecycle.expectations.rational.fitting import converge
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import Rules
from olgagents.lifecycle.expectations.rational.refitting import (
    paired_by,
    paired_in_steady_state,
    refit,
)
from olgagents.lifecycle.expectations.rational.summaries import CashPatterns, RuleForm
from olgagents.lifecycle.expectations.rational.years import (
    Years,
    YearSolver,
    fundamentals,
    steady_start,
)
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState, find_stationary
from olgagents.lifecycle.parameters import Parameters

LINEAR = RuleForm(48, 6, 6)
# By precision: the rules' form, the histories that their states come from, and the mean error
# above which they are fitted again on a new sample.
PRECISIONS = {
    1: (RuleForm(64, 6, 6, 4), 6, 1e-3),
    2: (RuleForm(160, 9, 8, 5, 2), 12, 2e-4),
    3: (RuleForm(480, 15, 10, 7, 4), 32, 5e-5),
}
# A bubble that outgrows the economy in a boom of the first length is refused, and in one of the
# second warned of.
SAFE_BOOM, LONGEST_BOOM = 400, 1000
FIRST_SIZE, SHORTEST_STEP = 0.1, 0.03
MAX_STAGES, MAX_POLISHES = 12, 3


def find_rules(p: Parameters) -> FittedRules:
    """Return the rules for `p`, or raise an `EquilibriumError`. Either is remembered."""
    outcome = outcome_of_search(p)
    if isinstance(outcome, EquilibriumError):
        raise copy.copy(outcome)
    return outcome


@lru_cache(maxsize=8)
def outcome_of_search(p: Parameters) -> FittedRules | EquilibriumError:
    # Trial rules overflow, and a stage that meets a NaN fails.
    with (
        BAR.get()("Finding the households' rules", 100) as advance,
        one_thread(),
        np.errstate(all="ignore"),
    ):
        return _Search(p, advance).run()


def _outgrows_in(solver: YearSolver, start: Years) -> int | None:
    """Return the year in which a boom fails while its bubble gains on the economy, if one does."""
    boom, solved = sampling.calm_boom(solver, start, LONGEST_BOOM)
    offers = np.exp(boom.choices[1:, layout.LOG_OFFER][-3:])
    gaining = offers.size and offers.min() > solver.e.growth
    return len(boom.phases) if gaining and not solved else None


class _Search:
    def __init__(self, p: Parameters, advance: Callable[[int], None]) -> None:
        self._p, self._advance = p, advance
        self._rng = random_stream(0, "rules")
        self._done, self._goal = 0.0, 5.0  # percent, now and at the end of this stage

    def _tick(self) -> None:
        self._done += (self._goal - self._done) / 5
        self._advance(int(self._done))

    def run(self) -> FittedRules | EquilibriumError:
        rules = self._first_rules()
        if rules is None:
            return self._failure(None, 1, "even with a tenth of the risks")
        size, step = FIRST_SIZE, (1 - FIRST_SIZE) / 2
        for _ in range(MAX_STAGES):
            trial = min(size + step, 1.0)
            self._goal = max(self._goal, 40 * trial)
            if fitted := self._stage(self._sized(trial), rules, LINEAR, 6, 150, 3e-4):
                rules, size, step = fitted[0], trial, 1.3 * step
            else:
                step = (trial - size) / 2
            if size == 1:
                return self._polish(rules)
            if step < SHORTEST_STEP:
                break
        return self._failure(
            rules, size, f"with more than {size:.0%} of the bubbles and TFP shocks"
        )

    def _sized(self, size: float) -> Parameters:
        creation, volatility = self._p.bubble_creation, self._p.tfp_volatility
        return self._p.replace(bubble_creation=size * creation, tfp_volatility=size * volatility)

    def _first_rules(self) -> Rules | None:
        """Start from the rules without risk, on jittered copies of the steady state."""
        p = self._sized(FIRST_SIZE)
        e, patterns = fundamentals(p), CashPatterns.of(p, LINEAR.sums)
        phases = np.arange(layout.LONG_BOOM + 1 if p.bubble_creation else 1).repeat(LINEAR.states)
        years = steady_start(p).repeat(len(phases))._replace(phases=phases)
        expected = find_stationary(p).prices.saver_return
        offers = offered_return(expected, e.chance_of_optimism(phases))
        years.choices[:, layout.LOG_OFFER] = np.log(offers)
        years.states[:, layout.SUPPLY] *= phases > 0
        years = sampling.jitter(years, patterns, self._rng)
        rules = refit(e, patterns, LINEAR, years, paired_in_steady_state(p, len(phases)))
        YearSolver(e, rules).solve(years, sampling.ROUGH)
        return converge(YearSolver(e, rules), years, 3e-4, self._tick)

    def _stage(
        self,
        p: Parameters,
        rules: Rules,
        form: RuleForm,
        histories: int,
        length: int,
        tolerance: float,
    ) -> tuple[Rules, Years] | None:
        """Simulate under the old `rules`, and fit new ones on states from that simulation."""
        solver, start = YearSolver(fundamentals(p), rules), steady_start(p)
        pool = Years.join([start, sampling.explore(solver, start, histories, length, self._rng)])
        patterns = CashPatterns.of(p, form.sums)
        try:
            years = sampling.choose_states(solver, pool, patterns, form.states, self._rng)
            if years is None:
                return None
            rules = refit(solver.e, patterns, form, years, paired_by(rules, years))
            fitted = converge(YearSolver(solver.e, rules), years, tolerance, self._tick)
        except np.linalg.LinAlgError:
            return None
        return None if fitted is None else (fitted, years)

    def _polish(self, rules: Rules) -> FittedRules | EquilibriumError:
        """Fit the curved rules, again while they are poor, and keep the most accurate."""
        p, best, outgrew = self._p, None, False
        (form, histories, enough), start = PRECISIONS[p.precision], steady_start(p)
        for attempt in range(MAX_POLISHES):
            self._goal = 100 - 20 / 2**attempt
            fitted = self._stage(p, rules, form, histories, 250, 4e-5 / p.precision**2)
            if fitted is None:
                form = form._replace(squared=form.squared // 2, cubed=0)
                continue
            rules, years = fitted
            solver = YearSolver(fundamentals(p), rules)
            outgrows_in = _outgrows_in(solver, start)
            if outgrows_in and outgrows_in <= SAFE_BOOM:
                if outgrew:
                    break
                outgrew = True
                continue
            errors = measure(solver, start, self._rng)
            if errors is not None and (not best or worst_mean(errors) < worst_mean(best.errors)):
                best = replace(FittedRules.on(years, rules, errors), outgrows_in=outgrows_in)
            if best and worst_mean(best.errors) <= enough:
                break
        if best is None:
            return self._failure(
                rules, 1, "under which every year of a fresh history could be solved"
            )
        if (error := worst_mean(best.errors)) > REFUSE_ABOVE:
            return self._failure(
                rules, 1, f"with a mean Euler error below 1% (the best had {error:.1%})"
            )
        return best

    def _failure(self, rules: Rules | None, size: float, which: str) -> EquilibriumError:
        """Say whether the evidence points to the economy or to the method.

        The last `rules` are asked only about the `size` of risks that they were fitted for.
        """
        p = self._sized(size)
        year = rules and _outgrows_in(YearSolver(fundamentals(p), rules), steady_start(p))
        gain = LifecycleSteadyState(p).bubble_growth - 1 if p.bubble_creation else 0.0
        if year and year <= SAFE_BOOM:
            evidence = f"and by year {year} of unbroken optimism it has outgrown it"
        elif rules is None and gain > 0:
            evidence = f"by {gain:.1%} a year near the steady state, and no rules were found"
        else:
            return ConvergenceError(
                f"No rules for the households were found {which}. No trial boom outgrew the "
                "economy, so the evidence points to the method, and an equilibrium may exist. Try "
                "another precision, smaller shocks, or another setting of allow_borrowing.",
                period=0,
            )
        return BubbleOutgrewError(
            "The evidence is that no equilibrium exists under rational expectations. To find "
            f"buyers in a boom the bubble must grow faster than the economy, {evidence}. "
            "Households who foresee a bubble that cannot last never buy it. A higher "
            "optimism_persistence lowers the return that it must pay.",
            period=0,
        )
