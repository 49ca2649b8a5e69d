"""Governments that the tests share. Workers import them by name."""

import olgagents as olg


class Rescue(olg.Government):
    def transfer(self, household):
        return 0.6 * max(household.bubble_loss, 0)


class Austere(olg.Government):
    """Pays at random, counts the bursts, and raises the capital tax after the second."""

    bursts = 0

    def transfer(self, household):
        return 1e-3 * self.rng.random() * household.working

    def step(self):
        self.model.seen = self.model.past.height
        if not self.model.past["optimistic"][-1]:
            self.bursts += 1
            if self.bursts == 2:
                self.model.reform(1, capital_tax=0.3, borrow_for=2)
