"""Find the rules: from a tenth of the risks up to all of them, and then finely."""

from collections.abc import Callable

import numpy as np

from olgagents.core.errors import BubbleOutgrewError, ConvergenceError, EquilibriumError
from olgagents.core.luck import random_stream
from olgagents.core.process.progress import BAR
from olgagents.core.process.threads import one_thread
from olgagents.lifecycle.expectations.rational import sampling
from olgagents.lifecycle.expectations.rational.edge import find_edge
from olgagents.lifecycle.expectations.rational.errors import (
    REFUSE_ABOVE,
    WAY,
    WAYS,
    measure,
    measure_way,
)
from olgagents.lifecycle.expectations.rational.fitted_rules import FittedRules
from olgagents.lifecycle.expectations.rational.fitting import converge
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import Rules
from olgagents.lifecycle.expectations.rational.problem import Problem
from olgagents.lifecycle.expectations.rational.refitting import (
    paired_by,
    paired_in_steady_state,
    refit,
)
from olgagents.lifecycle.expectations.rational.start import steady_start, steady_years
from olgagents.lifecycle.expectations.rational.summaries import CashPatterns, RuleForm
from olgagents.lifecycle.expectations.rational.years import (
    ROUGH,
    Carried,
    Years,
    YearSolver,
    carry,
    wander,
)
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState
from olgagents.lifecycle.parameters import before_start

# The economies from which a reform may lead, with their rules. A run began in the first.
Origins = tuple[tuple[Problem, FittedRules], ...]

LINEAR = RuleForm(48, 6, 6)
# By precision: the rules' form, the histories that their states come from, and the mean error
# above which they are fitted again on a new sample.
PRECISIONS = {
    1: (RuleForm(64, 6, 6, 4, 0, hinged=True), 6, 1e-3),
    2: (RuleForm(160, 9, 8, 5, 2, hinged=True), 12, 2e-4),
    3: (RuleForm(480, 15, 10, 7, 4, hinged=True), 32, 5e-5),
}
# Rules with hinges need this many times the states, by the number of phases that share the years.
MORE_STATES = {1: 6, 2: 4, 4: 2}
# A bubble that outgrows the economy in a boom of the first length is refused, and in one of the
# second warned of.
SAFE_BOOM, LONGEST_BOOM = 400, 1000
FIRST_SIZE, SHORTEST_STEP = 0.1, 0.03
MAX_STAGES, MAX_POLISHES = 12, 3


def search(problem: Problem, origins: Origins) -> FittedRules | EquilibriumError:
    # Trial rules overflow, and a stage that meets a NaN fails.
    with (
        BAR.get()("Finding the decision rules", 100) as advance,
        one_thread(),
        np.errstate(all="ignore"),
    ):
        return _Search(problem, origins, advance).run()


def _start(problem: Problem) -> Carried:
    return carry(problem.e, steady_years(problem))


def _outgrows_in(solver: YearSolver, start: Carried) -> int | None:
    """Return the year in which a boom fails while its bubble gains on the economy, if one does."""
    boom, solved = sampling.calm_boom(solver, start, LONGEST_BOOM)
    offers = boom.left["offered_return"][1:][-3:]
    gaining = offers.size and offers.min() > solver.e.growth
    return len(boom.phases) if gaining and not solved else None


class _Search:
    def __init__(self, problem: Problem, origins: Origins, advance: Callable[[int], None]) -> None:
        self._problem, self._origins, self._advance = problem, origins, advance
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
            if fitted := self._stage(self._problem.with_risks(trial), rules, LINEAR, 6, 150, 3e-4):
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

    def _first_rules(self) -> Rules | None:
        """Start from the rules without risk, on jittered copies of the steady state."""
        problem = self._problem.with_risks(FIRST_SIZE)
        p, e, patterns = problem.p, problem.e, CashPatterns.of(problem.p, LINEAR.sums)
        phases = np.arange(problem.phases).repeat(LINEAR.states)
        years = steady_years(problem).repeat(len(phases))._replace(phases=phases)
        years.states[:, layout.SUPPLY] *= np.where(phases > 0, 1, 1 - p.crash_size)
        years, weights = sampling.jitter(problem, years, patterns, self._rng), np.ones(len(phases))
        rules = refit(e, patterns, LINEAR, years, weights, paired_in_steady_state(p, len(phases)))
        YearSolver(e, rules).solve(years, ROUGH)
        return converge(YearSolver(e, rules), years, weights, 3e-4, self._tick)

    def _before_reform(self, count: int) -> Carried:
        """Return ends of years after which the reform may come: period −1, and `count` others."""
        first = self._origins[0][0].p
        found = [steady_start(before_start(first), first)]
        for problem, fitted in self._origins:
            lived = wander(YearSolver(problem.e, fitted.rules), _start(problem), 6, 150, self._rng)
            years = lived.sound_years(problem.e)
            rows = self._rng.permutation(len(years.phases))[: count // len(self._origins)]
            found.append(carry(problem.e, years.take(rows)))
        return Carried.join(found)

    def _stage(
        self, problem: Problem, rules: Rules, form: RuleForm, histories: int, length: int,
        tolerance: float,
    ) -> tuple[Rules, Years] | None:  # fmt: skip
        """Simulate under the old `rules`, and fit new ones on states from that simulation."""
        e, starts, rng = problem.e, [_start(problem)], self._rng
        solver, patterns = YearSolver(e, rules), CashPatterns.of(problem.p, form.sums)
        met = sampling.explore(solver, starts[0], histories, length, rng)
        if self._origins and problem == self._problem:
            starts.append(before := self._before_reform(4 * histories))
            way = wander(solver, before, len(before.phases), WAY, rng)
            met = Years.join([met, way.sound_years(e)])
        met = sampling.without_outliers(e, met, form.hinged)
        pool = Carried.join([*starts, carry(e, met)])
        edge = find_edge(solver, met, rng) if form.squared else None
        more = form.squared and (edge or problem.p.crashes_in_part)
        count = form.states * (MORE_STATES[problem.phases] if more else 1)
        try:
            at_edge = edge if form.hinged else None
            years = sampling.choose_states(problem, solver, pool, at_edge, patterns, count, rng)
            if years is None:
                return None
            weights = edge.weights(e, years) if edge else np.ones(len(years.phases))
            rules = refit(e, patterns, form, years, weights, paired_by(rules, years))
            fitted = converge(YearSolver(e, rules), years, weights, tolerance, self._tick)
        except np.linalg.LinAlgError:
            return None
        return None if fitted is None else (fitted, years)

    def _measured(
        self, solver: YearSolver, years: Years, outgrows_in: int | None
    ) -> FittedRules | None:
        errors, rng = measure(solver, _start(self._problem), self._rng), self._rng
        on_the_way = measure_way(solver, self._before_reform(WAYS), rng) if self._origins else {}
        if errors is None or on_the_way is None:
            return None
        return FittedRules.on(years, solver.rules, errors, outgrows_in, on_the_way)

    def _polish(self, rules: Rules) -> FittedRules | EquilibriumError:
        """Fit the curved rules, again while they are poor, and keep the most accurate."""
        problem, precision, best, outgrew = self._problem, self._problem.p.precision, None, False
        form, histories, enough = PRECISIONS[precision]
        if problem.p.crashes_in_part:  # a boom passes quickly through its largest sizes
            histories *= 2
        for attempt in range(MAX_POLISHES):
            self._goal = 100 - 20 / 2**attempt
            fitted = self._stage(problem, rules, form, histories, 250, 4e-5 / precision**2)
            if fitted is None:
                form = form._replace(squared=form.squared // 2, cubed=0, hinged=False)
                continue
            rules, years = fitted
            solver = YearSolver(problem.e, rules)
            outgrows_in = _outgrows_in(solver, _start(problem))
            if outgrows_in and outgrows_in <= SAFE_BOOM:
                if outgrew:
                    break
                outgrew = True
                continue
            found = self._measured(solver, years, outgrows_in)
            if found and (not best or found.worst_mean < best.worst_mean):
                best = found
            if best and best.worst_mean <= enough:
                break
        if best is None:
            return self._failure(
                rules, 1, "under which every year of a fresh history could be solved"
            )
        if (error := best.worst_mean) > REFUSE_ABOVE:
            return self._failure(
                rules, 1, f"with a mean Euler error below 1% (the best had {error:.1%})"
            )
        return best

    def _failure(self, rules: Rules | None, size: float, which: str) -> EquilibriumError:
        """Say whether the evidence points to the economy or to the method.

        The last `rules` are asked only about the `size` of risks that they were fitted for.
        """
        problem = self._problem.with_risks(size)
        p, year = problem.p, rules and _outgrows_in(YearSolver(problem.e, rules), _start(problem))
        unbounded = p.bubble_creation and p.bubble_ceiling is None
        gain = LifecycleSteadyState(p).bubble_growth - 1 if unbounded else 0.0
        if year and year <= SAFE_BOOM:
            evidence = f"and by year {year} of unbroken optimism it has outgrown it"
        elif rules is None and gain > 0:
            evidence = (
                f"by {gain:.1%} a year near the steady state, and no decision rules were found"
            )
        else:
            return ConvergenceError(
                f"No decision rules for the households were found {which}. No trial boom outgrew "
                "the economy, so the evidence points to the method, and an equilibrium may exist. "
                "Try another precision, smaller shocks, or another setting of allow_borrowing.",
                period=0,
            )
        return BubbleOutgrewError(
            "The evidence is that no equilibrium exists under rational expectations. To find "
            f"buyers in a boom the bubble must grow faster than the economy, {evidence}. "
            "Households who foresee a bubble that cannot last never buy it. A higher "
            "optimism_persistence lowers the return that it must pay.",
            period=0,
        )
