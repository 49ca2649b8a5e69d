"""Write log-linear equations by name, solve them, and hold the solution."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np

from olgagents.core.compiled import Array
from olgagents.solvers.qz import NoStableSolutionError, solve_qz

# Each equation's name, with its left and right sides.
Equations = Mapping[str, tuple[Array, Array | float]]

LARGEST_STATIONARY_ROOT = 1 - 1e-9


@dataclass(frozen=True, kw_only=True, eq=False)
class StateSpace:
    """A solved model: x = transition @ x₋ + impact @ innovations.

    Attributes
    ----------
    volatilities : mapping
        The standard deviation of each shock's innovation, in the order of `impact`'s columns.
    readouts : mapping
        For each variable, the row that turns the states into its log deviation.
    cumulated : tuple of str
        Variables with a stochastic trend. Their rows give the change in the log level.
    """

    transition: Array
    impact: Array
    volatilities: Mapping[str, float]
    readouts: Mapping[str, Array]
    cumulated: tuple[str, ...] = ()

    @property
    def active_shocks(self) -> list[str]:
        return [shock for shock, volatility in self.volatilities.items() if volatility > 0]

    @property
    def standard_impact(self) -> Array:
        """The effect on the states of one standard deviation of each active shock."""
        sizes = np.array(list(self.volatilities.values()))
        return (self.impact * sizes)[:, sizes > 0]

    def rows(self, variables: Sequence[str]) -> Array:
        return np.array([self.readouts[name] for name in variables])

    def levels(self, states: Array, variables: Sequence[str]) -> Array:
        """Turn states, (periods, ..., states), into log levels, (periods, ..., variables)."""
        # Unlike BLAS, einsum adds in one order, so a longer run repeats a shorter one to the bit.
        values = np.einsum("...s,vs->...v", states, self.rows(variables))
        trending = [name in self.cumulated for name in variables]
        values[..., trending] = values[..., trending].cumsum(axis=0)
        return values


class LinearSystem:
    """The variables of a model, as terms to write equations with.

    `now.Y`, `ahead.Y` (its expectation) and `last.Y` are rows of coefficients, so sums and
    multiples of them are rows too. Only variables listed in `lagged` have a `last`.
    """

    def __init__(
        self, states: Sequence[str], controls: Sequence[str], lagged: Sequence[str] = ()
    ) -> None:
        self._states = len(lagged) + len(states)
        self._size = self._states + len(controls)
        today, tomorrow = np.split(np.eye(2 * self._size), 2)
        names, lags = [*states, *controls], len(lagged)
        self.now = SimpleNamespace(**dict(zip(names, today[lags:], strict=True)))
        self.ahead = SimpleNamespace(**dict(zip(names, tomorrow[lags:], strict=True)))
        self.last = SimpleNamespace(**dict(zip(lagged, today[:lags], strict=True)))
        self._lag_identities = [tomorrow[i] - vars(self.now)[v] for i, v in enumerate(lagged)]

    def solve(
        self,
        equations: Equations,
        shocks: Mapping[str, tuple[Array, float]],
        readouts: Mapping[str, Array],
        cumulated: tuple[str, ...] = (),
    ) -> StateSpace:
        """Find the stationary solution.

        `shocks` gives the states that each innovation moves, and its standard deviation.
        `readouts` are the variables to report, in terms of `now` and `last`.
        """
        rows = np.array([*self._lag_identities, *(a - b for a, b in equations.values())])
        solution = solve_qz(rows[:, self._size :], -rows[:, : self._size], self._states)
        if solution.roots[self._states - 1] > LARGEST_STATIONARY_ROOT:
            raise NoStableSolutionError(
                "The linear system has a unit root, so it never returns to its steady state. "
                "Keep every persistence below 1."
            )
        rule = np.vstack([np.eye(self._states), solution.policy])
        return StateSpace(
            transition=solution.transition,
            impact=np.array([moved[: self._states] for moved, _ in shocks.values()]).T,
            volatilities={name: volatility for name, (_, volatility) in shocks.items()},
            readouts={name: term[: self._size] @ rule for name, term in readouts.items()},
            cumulated=cumulated,
        )
