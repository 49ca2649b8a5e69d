"""Rules that have been found, with what is known of them, and the arrays they are saved as."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import TypeAdapter

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.lifecycle.expectations.rational.errors import WARN_ABOVE, Size, worst_mean
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import Fundamentals, Rules
from olgagents.lifecycle.expectations.rational.years import Years
from olgagents.lifecycle.kernels.packs import aligned_copy

MARGIN = 1.0  # beyond the fitted states, in their standard deviations

BUBBLE = "the bubble"
_SUMMARIES = {layout.LOG_TFP: "TFP", layout.SUPPLY: BUBBLE, layout.DEBT: "the public debt"}

_FACTS = TypeAdapter(tuple[dict[str, Size], int | None, dict[str, Size]])


@dataclass(frozen=True, eq=False)
class FittedRules:
    """`reach`, (2, Z, L), has the least and most of each linear summary among the fitted states.

    `outgrows_in` is the year of unbroken optimism that has no equilibrium, if one was met. Rules
    for a reform also have their errors `on_the_way` from the economy before it.
    """

    rules: Rules
    reach: Array
    errors: dict[str, Size]
    outgrows_in: int | None = None
    on_the_way: dict[str, Size] = field(default_factory=dict)

    @classmethod
    def on(cls, years: Years, rules: Rules, *facts: Any) -> "FittedRules":
        alone = rules.terms[rules.terms[:, 1] == 0, 0]
        linear = 1 + alone[rules.hinged[alone] == 0].max()
        summaries = years.by_phase().states @ rules.directions[:, :linear].transpose(0, 2, 1)
        return cls(rules, np.array([summaries.min(axis=1), summaries.max(axis=1)]), *facts)

    def __deepcopy__(self, memo: object) -> "FittedRules":
        return self  # it never changes, so branches share it

    @property
    def worst_mean(self) -> float:
        return max(worst_mean(self.errors), worst_mean(self.on_the_way))

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(b"".join(part.tobytes() for part in self.rules)).hexdigest()

    def beyond(self, phase: int, state: Array) -> str | None:
        """Name what takes a `state` away from those that the rules were fitted on, if anything."""
        phase = min(phase, len(self.rules.centres) - 1)
        summaries = self.rules.directions[phase, : self.reach.shape[2]] @ state
        excess = np.maximum(self.reach[0, phase] - summaries, summaries - self.reach[1, phase])
        if excess.max() <= MARGIN:
            return None
        named = (name for place, name in _SUMMARIES.items() if excess[1 + place] > MARGIN)
        return next(named, "households' wealth")

    def largest_bubble(self) -> float:
        """Return the largest that the rules were fitted on."""
        scale = self.rules.directions[-1, 1 + layout.SUPPLY, layout.SUPPLY]
        return float(self.reach[1, -1, 1 + layout.SUPPLY] / scale)

    def doubts(self) -> Iterator[tuple[str, str]]:
        """Yield the key and text of each warning that the rules call for."""
        if (error := self.worst_mean) > WARN_ABOVE:
            yield (
                "euler",
                f"The decision rules are rough: their true Euler errors have a mean of up to "
                f"{error:.2%} of consumption, above {WARN_ABOVE:.1%}. A higher precision may help.",
            )
        if self.outgrows_in:
            yield (
                "unbounded",
                f"Under the households' decision rules the bubble outgrows the economy after about "
                f"{self.outgrows_in} years of unbroken optimism. Strictly there is then no "
                "equilibrium, and the results hold for households who ignore so long a boom.",
            )

    def settings(self) -> dict[str, Any]:
        found = {"euler_errors": self.errors, "euler_errors_after_reform": self.on_the_way}
        return {
            key: {name: size._asdict() for name, size in sizes.items()}
            for key, sizes in found.items()
            if sizes or key == "euler_errors"
        } | {"outgrows_in": self.outgrows_in}

    def arrays(self) -> dict[str, Array]:
        """Return views that cannot be written to, since other runs share these rules."""
        arrays = self.rules._asdict() | {"reach": self.reach}
        return {name: np.broadcast_to(values, values.shape) for name, values in arrays.items()}

    @classmethod
    def from_saved(
        cls, arrays: Mapping[str, Array], settings: Mapping[str, Any], e: Fundamentals
    ) -> "FittedRules":
        """The kernels check no index, so every shape is checked here."""
        if "hinged" not in arrays:
            arrays = _with_debt(arrays, e)
        rules = Rules(*(np.array(arrays[name], float) for name in Rules._fields))
        (phases, summaries), terms, points = rules.centres.shape, len(rules.terms), len(rules.grid)
        reach, households = np.array(arrays["reach"], float), len(e.weights)
        _, _, linear = reach.shape
        shapes = (
            (phases, summaries, layout.CASH + households),
            (phases, summaries),
            (summaries,),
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
            raise InputError(
                "The run is damaged: its decision rules do not fit one another or its ages."
            )
        rules = rules._replace(
            hinged=rules.hinged.astype(int),
            terms=rules.terms.astype(int),
            coefficients=aligned_copy(rules.coefficients),
        )
        way = settings.get("euler_errors_after_reform", {})
        facts = _FACTS.validate_python((settings["euler_errors"], settings["outgrows_in"], way))
        return cls(rules, reach, *facts)


def _with_debt(arrays: Mapping[str, Array], e: Fundamentals) -> dict[str, Array]:
    """Older rules had no debt among the state or its summaries, no hinges, and guessed ln Q°."""
    old, debt = {name: np.array(values, float) for name, values in arrays.items()}, 1 + layout.DEBT
    try:
        directions = np.insert(old["directions"], layout.DEBT, 0, axis=2)
        phases = np.arange(len(old["guesses"]))
        old["guesses"][:, layout.LOG_PAYOFF] += np.log(e.chance_of_optimism(phases))
        return old | {
            "directions": np.insert(directions, debt, 0, axis=1),
            "centres": np.insert(old["centres"], debt, 0, axis=1),
            "hinged": np.zeros(directions.shape[1] + 1),
            "terms": old["terms"] + (old["terms"] >= debt),
            "reach": np.insert(old["reach"], debt, 0, axis=2),
        }
    except IndexError as error:
        raise ValueError("its decision rules have the wrong shapes") from error
