"""Who lives in each year, worked out from the parameters alone."""

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.schedule import Schedule


class Demography:
    """The `years` from period `first`. Arrays are by year and then, where it matters, by age.

    Attributes
    ----------
    shares, earnings, survived : ndarray (years, S)
        Of the population; the labour in an hour, 0 if retired; the share alive of last year's.
    growth, technology_growth, retirees : ndarray (years,)
        The first two are gross, into next year.
    """

    def __init__(self, schedule: Schedule, first: int, years: int) -> None:
        ages, (starts, stages) = schedule.initial.ages, zip(*schedule.stages, strict=True)
        # From the birth of the first year's oldest, to the year after the last.
        periods = np.arange(first - ages, first + years + 1)
        stage = np.maximum(np.searchsorted(starts, periods, side="right") - 1, 0)
        births = np.array([1 + p.population_growth for p in stages])[stage]
        survival = np.array([(1.0, *(p.survival or [1.0] * (ages - 1))) for p in stages])

        # Each cohort against the year's newborn, by its history. In logs, for very long lives.
        logs = np.zeros((len(periods), ages))
        for index in range(1, ages):
            logs[1:, index] = (logs[:, index - 1] + np.log(survival[stage, index] / births))[:-1]
        largest = logs[ages:].max()
        sizes = np.exp(logs[ages:] - largest)
        totals, now = sizes.sum(axis=1), stage[ages:-1]
        self.shares: Array = (sizes / totals[:, None])[:-1]
        self.growth: Array = births[ages:-1] * totals[1:] / totals[:-1]
        self.survived: Array = survival[stage[ages - 1 : -2]]
        self.technology_growth: Array = np.array([1 + p.technology_growth for p in stages])[now]

        earnings = np.zeros((len(stages), ages))
        for own, p in zip(earnings, stages, strict=True):
            own[: p.working_years] = (p.earnings or [1.0] * ages)[: p.working_years]
        self.earnings: Array = earnings[now]
        self.retirees: Array = (self.shares * (self.earnings == 0)).sum(axis=1)
