"""The rules of a run: one set for each policy that it has had."""

from collections.abc import Mapping
from typing import Any

from olgagents.core.compiled import Array
from olgagents.lifecycle.expectations.rational.cache import find_rules
from olgagents.lifecycle.expectations.rational.fitted_rules import FittedRules
from olgagents.lifecycle.expectations.rational.problem import Problem
from olgagents.lifecycle.expectations.rational.years import YearSolver
from olgagents.lifecycle.schedule import Schedule

REFORMED = "rules_after_reforms"


def _prefix(number: int) -> str:
    """The arrays of a later set have its number before their names, as in `1/grid`."""
    return f"{number}/" if number else ""


class Rulebook:
    """Finds each set when it is first needed, unless it is among those `known` already."""

    def __init__(self, schedule: Schedule, known: Mapping[Problem, FittedRules]) -> None:
        self._schedule, self.known = schedule, dict(known)
        self._first_stages: dict[Problem, int] = {}
        stages = enumerate(Problem.of_stages(schedule))
        firsts = [self._first_stages.setdefault(problem, stage) for stage, problem in stages]
        distinct = {stage: problem for problem, stage in self._first_stages.items()}
        self._problems = [distinct[first] for first in firsts]

    def problem(self, period: int) -> Problem:
        return self._problems[self._schedule.stage_at(period)]

    def fitted(self, period: int) -> FittedRules:
        return self._rules_for(self.problem(period))

    def solver(self, period: int) -> YearSolver:
        return YearSolver(self.problem(period).e, self.fitted(period).rules)

    def find_all(self) -> None:
        for problem in self._first_stages:
            self._rules_for(problem)

    def _rules_for(self, problem: Problem) -> FittedRules:
        if (found := self.known.get(problem)) is None:
            earlier = self._problems[0], self.problem(self._start_of(problem) - 1)
            reformed = problem != earlier[0]
            origins = [(one, self._rules_for(one)) for one in dict.fromkeys(earlier) if reformed]
            found = self.known[problem] = find_rules(problem, tuple(origins))
        return found

    def _start_of(self, problem: Problem) -> int:
        return self._schedule.stages[self._first_stages[problem]][0]

    def _found(self) -> list[tuple[Problem, FittedRules]]:
        return [(one, self.known[one]) for one in self._first_stages if one in self.known]

    def settings(self) -> dict[str, Any]:
        found = self._found()
        later = [{"period": self._start_of(one), **fitted.settings()} for one, fitted in found[1:]]
        return (found[0][1].settings() if found else {}) | ({REFORMED: later} if later else {})

    def arrays(self) -> dict[str, Array]:
        return {
            _prefix(number) + name: values
            for number, (_, fitted) in enumerate(self._found())
            for name, values in fitted.arrays().items()
        }

    def load(self, arrays: Mapping[str, Array], settings: Mapping[str, Any]) -> None:
        facts = [settings, *settings.get(REFORMED, ())]
        for number, (problem, own) in enumerate(zip(self._first_stages, facts, strict=True)):
            prefix = _prefix(number)
            saved = {n.removeprefix(prefix): x for n, x in arrays.items() if n.startswith(prefix)}
            self.known[problem] = FittedRules.from_saved(saved, own, problem.e)
