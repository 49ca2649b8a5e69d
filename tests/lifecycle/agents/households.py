"""Households of a user's own, for the tests to share."""

from typing import ClassVar

from olgagents import Household


class Cautious(Household):
    def choose_consumption(self, advice):
        return 0.95 * advice if self.working and advice > 0 else advice

    def bubble_appetite(self, usual):
        return usual * self.age


class Learner(Household):
    """It has every kind of state that must survive: of the class, from birth, and random."""

    PACE = 0.5
    school: ClassVar[int] = 3
    memory: float = 1.0
    years = 0
    burnt = False

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.thrift = self.random.uniform(0, 0.05)

    def choose_consumption(self, advice):
        return advice * (1 - self.thrift * self.rng.random())

    def bubble_appetite(self, usual):
        return usual * (0.1 + self.memory)

    def step(self):
        self.memory += self.PACE * (self.model.prices.bubble_return - self.memory)
        self.years += 1
        self.burnt = self.burnt or self.bubble_in > self.bubble_income == 0
