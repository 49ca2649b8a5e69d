"""What a calibration found, and its scenario file."""

import os
from dataclasses import dataclass
from pathlib import Path
from textwrap import wrap

import polars as pl

from olgagents.core.errors import InputError
from olgagents.core.folders.writing import write_file
from olgagents.core.scenario import Scenario
from olgagents.core.text.display import Described, as_text, numbered
from olgagents.files.scenarios import scenario_text
from olgagents.files.toml import require_readable

MET, WITHIN_NOISE, MISSED = "met", "within noise", "missed"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Calibration(Described):
    """The result of `calibrate`.

    Attributes
    ----------
    scenario : Scenario
        The scenario at the best values found.
    targets : polars.DataFrame
        Each `target`, what was `wanted` and `reached`, and a `verdict`: "met", "within noise"
        or "missed". For a moment of the data, `noise` is its standard deviation over simulated
        histories of the data's length, and "within noise" means within two of those.
    parameters : polars.DataFrame
        Each free `parameter`, its `value`, its `lower` and `upper` bound, and whether it is
        `at_bound` and `pinned_down` by the targets.
    notes : tuple of str
        In words: what is out of reach, what is not pinned down, and what the search ran into.
    warnings : tuple of str
        Why the scenario may have no equilibrium, though it has a steady state.
    """

    scenario: Scenario
    targets: pl.DataFrame
    parameters: pl.DataFrame
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()

    @property
    def met(self) -> bool:
        """Whether no target was missed."""
        return MISSED not in self.targets["verdict"]

    def save(self, path: str | Path, *, overwrite: bool = False) -> Path:
        """Write the scenario to a TOML file that `olgagents run` accepts, and return its path."""
        path = Path(path)
        check_scenario_path(path)
        comments = [f"# {name}: {text}" for name, text in self._reached().items()]
        comments += [f"# {line}" for text in self.warnings for line in wrap(f"Warning: {text}", 98)]
        text = "\n".join(
            ["# Calibrated to these targets:", *comments, scenario_text(self.scenario)]
        )
        require_readable(text)
        write_file(path, text, overwrite)
        return path

    def _reached(self) -> dict[str, str]:
        return {
            name: f"{as_text(reached)} for {as_text(wanted)} ({verdict})"
            for name, wanted, reached, _, verdict in self.targets.rows()
        }

    def _describe(self) -> tuple[str, dict[str, object]]:
        values = {f"{name} =": value for name, value, *_ in self.parameters.rows()}
        notes = numbered("note", self.notes) | numbered("warning", self.warnings)
        return f"Calibration of {self.scenario.name}", {**values, **self._reached(), **notes}


def check_scenario_path(path: Path) -> None:
    if path.suffix.lower() != ".toml" or os.path.isdir(path):  # noqa: PTH112  it never raises
        raise InputError(f"The scenario is saved as a file whose name ends in .toml, not {path}.")
