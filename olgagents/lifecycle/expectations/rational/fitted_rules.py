"""Rules that have been found, with what is known of them, and the arrays they are saved as."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.lifecycle.expectations.rational.errors import WARN_ABOVE, Size, worst_mean
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import Rules
from olgagents.lifecycle.expectations.rational.years import Years
from olgagents.lifecycle.kernels.packs import aligned_copy

MARGIN = 1.0  # beyond the fitted states, in their standard deviations

BUBBLE = "the bubble"

_FACTS = TypeAdapter(tuple[dict[str, Size], int | None])


@dataclass(frozen=True, eq=False)
class FittedRules:
    """`reach`, (2, Z, L), has the least and most of each linear summary among the fitted states.

    `outgrows_in` is the year of unbroken optimism that has no equilibrium, if one was met.
    """

    rules: Rules
    reach: Array
    errors: dict[str, Size]
    outgrows_in: int | None = None

    @classmethod
    def on(cls, years: Years, rules: Rules, errors: dict[str, Size]) -> "FittedRules":
        linear = 1 + rules.terms[rules.terms[:, 1] == 0].max()
        summaries = years.by_phase().states @ rules.directions[:, :linear].transpose(0, 2, 1)
        return cls(rules, np.array([summaries.min(axis=1), summaries.max(axis=1)]), errors)

    def __deepcopy__(self, memo: object) -> "FittedRules":
        return self  # it never changes, so branches share it

    def beyond(self, phase: int, state: Array) -> str | None:
        """Name what takes a `state` away from those that the rules were fitted on, if anything."""
        summaries = self.rules.directions[phase, : self.reach.shape[2]] @ state
        excess = np.maximum(self.reach[0, phase] - summaries, summaries - self.reach[1, phase])
        if excess.max() <= MARGIN:
            return None
        tfp, supply = excess[1 + layout.LOG_TFP], excess[1 + layout.SUPPLY]
        return "TFP" if tfp > MARGIN else BUBBLE if supply > MARGIN else "households' wealth"

    def largest_bubble(self) -> float:
        """Return the largest that the rules were fitted on."""
        scale = self.rules.directions[-1, 1 + layout.SUPPLY, layout.SUPPLY]
        return float(self.reach[1, -1, 1 + layout.SUPPLY] / scale)

    def doubts(self) -> Iterator[tuple[str, str]]:
        """Yield the key and text of each warning that the rules call for."""
        if (error := worst_mean(self.errors)) > WARN_ABOVE:
            yield (
                "euler",
                f"The households' rules are rough: their true Euler errors have a mean of up to "
                f"{error:.2%} of consumption, above {WARN_ABOVE:.1%}. A higher precision may help.",
            )
        if self.outgrows_in:
            yield (
                "unbounded",
                f"By the households' rules the bubble outgrows the economy after about "
                f"{self.outgrows_in} years of unbroken optimism. Strictly there is then no "
                "equilibrium, and the results hold for households who ignore so long a boom.",
            )

    def settings(self) -> dict[str, Any]:
        errors = {name: size._asdict() for name, size in self.errors.items()}
        return {"euler_errors": errors, "outgrows_in": self.outgrows_in}

    def arrays(self) -> dict[str, Array]:
        """Return views that cannot be written to, since other runs share these rules."""
        arrays = self.rules._asdict() | {"reach": self.reach}
        return {name: np.broadcast_to(values, values.shape) for name, values in arrays.items()}

    @classmethod
    def from_saved(
        cls, arrays: Mapping[str, Array], settings: Mapping[str, Any], households: int
    ) -> "FittedRules":
        """The kernels check no index, so every shape is checked here."""
        rules = Rules(*(np.array(arrays[name], float) for name in Rules._fields))
        (phases, summaries), terms, points = rules.centres.shape, len(rules.terms), len(rules.grid)
        reach = np.array(arrays["reach"], float)
        _, _, linear = reach.shape
        shapes = (
            (phases, summaries, layout.CASH + households),
            (phases, summaries),
            (terms, 3),
            (points, households),
            (phases, terms, points * households),
            (phases, layout.HOLDINGS + 2 * households),
            (2, phases, linear),
        )
        parts = *rules, reach
        if not (
            tuple(part.shape for part in parts) == shapes
            and all(part.size and np.isfinite(part).all() for part in parts)
            and points % 3 == terms % 4 == 0
            and layout.CASH < linear <= summaries
            and np.isin(rules.terms, range(summaries)).all()
        ):
            raise InputError("The run is damaged: its rules do not fit one another or its ages.")
        rules = rules._replace(
            terms=rules.terms.astype(int), coefficients=aligned_copy(rules.coefficients)
        )
        facts = _FACTS.validate_python((settings["euler_errors"], settings["outgrows_in"]))
        return cls(rules, reach, *facts)
