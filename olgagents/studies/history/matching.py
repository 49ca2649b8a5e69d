"""Find the shocks at which one year of an economy has a given output and wealth."""

import warnings
from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import ConvergenceError, EquilibriumError, ModelWarning
from olgagents.lifecycle.economy import BubbleEconomy
from olgagents.lifecycle.population import KINDS
from olgagents.studies.contributions import live_year

TOLERANCE = 1e-9  # in logs. The path's own solver leaves errors of about 1e-11.
MAX_TRIALS = 40
MAX_FAILURES = 8  # trials without an equilibrium, which are slow
NUDGE = 1e-5
OUTPUT, WEALTH = 0, 1


def output_and_wealth(economy: BubbleEconomy) -> Array:
    """Return the logs of last year's output, and of the wealth that households carried out."""
    year = economy.past.row(-1, named=True)
    held = year["productive_capital"] + year["unproductive_capital"] + year["bubble"]
    held -= year["credit"]
    amounts = year["output"], (1 + year["population_growth"]) * held
    if not min(amounts) > 0:
        raise EquilibriumError(f"Households own nothing in all after period {year['period']}.")
    return np.log(amounts)


class Trial(NamedTuple):
    economy: BubbleEconomy  # a year on
    shocks: Array  # the TFP innovation and the bubble's return
    misses: Array  # the model's logs less the target's

    @property
    def settled(self) -> bool:
        """A bubble cannot pay less than nothing, so then wealth may stay too high."""
        output, wealth = self.misses
        return max(abs(output), abs(wealth) if self.shocks[1] else -wealth) <= TOLERANCE


class Matcher:
    """Broyden's method on the two shocks, with the bubble's return held at 0 or above.

    The slopes carry over from year to year. They are steady once the return is scaled by what it
    is paid on, the old and the new bubbles.
    """

    def __init__(self, economy: BubbleEconomy) -> None:
        self.economy = economy
        self._slopes: Array | None = None

    def match(self, target: Array) -> Trial:
        """Take `economy` through the year that comes closest to the `target` logs."""
        self._target, self._failures = target, 0
        scale = np.array([1.0, self._paid_on()])
        now = self._first_trial()
        for _ in range(MAX_TRIALS):
            if now.settled:
                self.economy = now.economy
                return now
            if self._slopes is None:
                self._slopes = self._measured_slopes(now) / scale
            slopes = self._slopes
            before, now = now, self._toward(now, _newton(now, slopes * scale))
            step, change = scale * (now.shocks - before.shocks), now.misses - before.misses
            if np.abs(step).max() > 100 * TOLERANCE:  # a shorter one measures only noise
                slopes += np.outer(change - slopes @ step, step) / (step @ step)
            if not _rising(slopes):
                self._slopes = None
        raise self._gave_up(now)

    def _paid_on(self) -> float:
        economy, people = self.economy, self.economy.population
        ages = range(1, people.ages + 1)
        held = [[economy.household(kind, age).bubble for age in ages] for kind in KINDS]
        new = economy.parameters.bubble_creation * people.creators
        return float((people.saver_weights * held).sum() + new) or 1.0

    def _trial(self, shocks: Array) -> Trial:
        twin = self.economy.branch()
        with warnings.catch_warnings(action="ignore", category=ModelWarning):  # it may never come
            live_year(twin, *shocks.tolist())
        return Trial(twin, shocks, output_and_wealth(twin) - self._target)

    def _first_trial(self) -> Trial:
        try:
            return self._trial(np.array([0.0, self.economy.prices.saver_return]))
        except EquilibriumError:  # the bubble may be too large to go on as expected
            return self._trial(np.zeros(2))

    def _toward(self, now: Trial, shocks: Array) -> Trial:
        """Try `shocks`, or as far toward them as there is an equilibrium."""
        while True:
            try:
                return self._trial(shocks)
            except EquilibriumError:
                self._failures += 1
                if self._failures >= MAX_FAILURES:
                    raise
                shocks = (now.shocks + shocks) / 2

    def _measured_slopes(self, now: Trial) -> Array:
        nudged = [self._trial(now.shocks + nudge).misses for nudge in NUDGE * np.eye(2)]
        slopes = (np.array(nudged) - now.misses).T / NUDGE
        if not _rising(slopes):
            raise self._gave_up(now, "More TFP or a larger bubble no longer raises them. ")
        return slopes

    def _gave_up(self, now: Trial, why: str = "") -> ConvergenceError:
        innovation, paid = now.shocks
        return ConvergenceError(
            f"The search ended with output off by {now.misses[OUTPUT]:.2g} and wealth by "
            f"{now.misses[WEALTH]:.2g}, in logs, against a tolerance of {TOLERANCE:g}. {why}It "
            f"had reached tfp_innovation = {innovation:.3g} and bubble_return = {paid:.3g}."
        )


def _rising(slopes: Array) -> bool:
    """Whether TFP raises output, and the bubble's return raises wealth at a given output."""
    return bool(slopes[OUTPUT, 0] > 0 and np.linalg.det(slopes) > 0)


def _newton(now: Trial, slopes: Array) -> Array:
    shocks = now.shocks - np.linalg.solve(slopes, now.misses)
    if shocks[1] > 0:
        return shocks
    output_miss = now.misses[OUTPUT] - slopes[OUTPUT, 1] * now.shocks[1]
    return np.array([now.shocks[0] - output_miss / slopes[OUTPUT, 0], 0.0])
