"""What one set of rules is for, and the economy as the kernels take it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import Fundamentals
from olgagents.lifecycle.expectations.rational.kernels.states import prices_at
from olgagents.lifecycle.expectations.steady import ceiling_in_goods
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.policy import policy_of
from olgagents.lifecycle.population import Population
from olgagents.lifecycle.schedule import Schedule


@dataclass(frozen=True)
class Problem:
    """Parameters that households take to last, and what else their rules must allow for.

    A bubble or a debt may be left over from earlier parameters.
    """

    p: Parameters
    bubble_ceiling: float  # in goods
    has_bubble: bool
    has_debt: bool
    own_payments: bool  # by a user's government, which can add much to the debt

    @classmethod
    def of_stages(cls, schedule: Schedule) -> list["Problem"]:
        """Return one for the first parameters, and one for each reform."""
        ceiling, pays = ceiling_in_goods(schedule.initial), schedule.own_payments
        problems, bubble, debt = [], False, pays
        for _, p in schedule.stages:
            bubble, debt = bubble or p.bubble_creation > 0, debt or p.public_debt + p.bailout > 0
            problems.append(cls(p, ceiling, bubble, debt, pays))
        return problems

    def __deepcopy__(self, memo: object) -> "Problem":
        return self  # it never changes, so branches share it

    def with_risks(self, size: float) -> "Problem":
        """Scale the TFP shocks, and the bubble with its ceiling."""
        p = self.p
        p = p.replace(
            bubble_creation=size * p.bubble_creation, tfp_volatility=size * p.tfp_volatility
        )
        return replace(self, p=p, bubble_ceiling=size * self.bubble_ceiling)

    @property
    def phases(self) -> int:
        """How many need rules of their own.

        After a total loss a boom's first years are unlike the rest. Otherwise the sentiment matters
        only if it tells something of next year's.
        """
        p = self.p
        if self.has_bubble and p.crash_size == 1:
            return layout.LONG_BOOM + 1
        return 1 + (self.has_bubble and not math.isclose(*self.e.optimism_after))

    @cached_property
    def e(self) -> Fundamentals:
        p, people = self.p, Population.of(self.p)
        earnings, survived = (
            np.roll(np.tile(x, 2), -1) for x in (people.earnings, people.survived)
        )
        borrowers = p.working_years * p.has_credit
        e = Fundamentals(
            policy=policy_of(p),
            weights=people.saver_weights.flatten(),
            survival=survived,
            earnings=earnings,
            sales=np.empty(0),
            technology_growth=people.technology_growth,
            growth=p.growth,
            labour=people.labour,
            creators=people.creators,
            retirees=people.retirees,
            discount_factor=p.discount_factor,
            risk_aversion=p.risk_aversion,
            allow_borrowing=p.allow_borrowing,
            tfp_volatility=p.tfp_volatility,
            optimism_after=(p.chance_of_optimism(False), p.chance_of_optimism(True)),
            crash_size=p.crash_size,
            bubble_ceiling=self.bubble_ceiling,
            obliged=0 if p.chosen_credit else borrowers,
            choosers=borrowers if p.chosen_credit else 0,
        )
        # Sales are linear in Q, so any other prices will do to find their slope.
        opening: Any = np.zeros(2, layout.OPENING).view(np.recarray)
        opening.capital_services, opening.bubble_return = 1.0, (0.0, 1.0)
        prices = prices_at(e, opening)
        incomes = [prices.terms(h < p.ages, bool(works))[3] for h, works in enumerate(earnings)]
        return e._replace(sales=np.diff(incomes).ravel())
