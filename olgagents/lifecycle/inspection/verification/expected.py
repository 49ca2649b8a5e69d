"""What rational households expect of next year's returns, from the frames and parameters alone."""

from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.inspection.verification.frames import Frames


def fall_in_a_crash(run: Frames, size: Array, chance: Array, expected_supply: Array) -> Array:
    """Return the crash's `size`, or less where the ceiling leaves too little room for a rise."""
    if run.initial.bubble_ceiling is None:
        return size
    room = np.maximum(run.bubble_ceiling / expected_supply - 1, 0)
    return np.where(chance < 1, np.minimum(size, room * chance / (1 - chance)), size)


class Expected(NamedTuple):
    """By the year in which they are formed, under that year's parameters."""

    payoff: Array  # of the bubble, with any bail-out
    interest: Array  # R′
    capital_per_claim: Array  # σe^u, the loan rate over what a unit of the savers' capital pays
    calls: Array  # whether a surprise in the bubble will bring a margin call

    @classmethod
    def of(cls, run: Frames) -> "Expected":
        p, price = run.parameter, run.aggregate("expected_bubble_return")
        optimistic, sigma = run.aggregate("optimistic") == 1, p("investment_efficiency")
        chance = np.where(optimistic, p("optimism_persistence"), 1 - p("pessimism_persistence"))
        new = p("bubble_creation") * p("productive_share") * (1 - run.retirees)
        grown = price * (run.aggregate("bubble") + new) / run.growth
        fall = fall_in_a_crash(run, p("crash_size"), chance, grown)
        credit, own = run.aggregate("credit"), run.aggregate("productive_capital")
        lent = run.aggregate("debt") + credit - run.aggregate("foreign_loans")
        spare, used = run.aggregate("unproductive_capital") - lent, p("capital_productivity")
        tfp = run.aggregate("tfp") ** p("tfp_persistence") * np.exp(p("tfp_volatility") ** 2 / 2)

        def returns(surprise: Array | float) -> Array:
            """Return what a unit of each kind's capital pays."""
            least = -np.maximum(np.minimum(own / sigma, lent), 0)
            call = (surprise * credit).clip(least, np.maximum(spare, 0))
            services = own + sigma * (used * spare + (1 - used) * call) + p("foreign_capital")
            intensity, alpha = services / run.aggregate("labour"), p("capital_share")
            products = np.array([used**0, used]) * alpha * tfp * intensity ** (alpha - 1)
            return 1 + (1 - p("capital_tax")) * (products - p("depreciation"))

        calm, saver_return = returns(0.0), run.aggregate("saver_return")
        called = chance * returns(fall * (1 - chance) / chance) + (1 - chance) * returns(-fall)
        calls = (used < 1) & (sigma * calm[0] > saver_return / called[1] * calm[1])
        interest, lower = np.where(calls, called, calm)
        payoff = price * (1 + p("bailout") * (1 - chance) * fall)
        return cls(payoff, interest, saver_return / lower, calls)
