"""The result of a simulation, for every model."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.display import html_table, text_table
from olgagents.core.folder import Writer, write_folder
from olgagents.core.moments import MomentRule
from olgagents.core.parameters import ModelParameters
from olgagents.core.version import __version__

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FORMAT_VERSION = 1
MANIFEST = "run.json"

Status = Literal["complete", "failed", "interrupted", "checkpoint"]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Run:
    """A simulated history.

    Attributes
    ----------
    model : str
        The model's name, as `olgagents list` shows it.
    parameters : ModelParameters
        The parameters at period 0.
    aggregates : polars.DataFrame
        One row a period, from period 0.
    agents : polars.DataFrame or None
        One row for each household and period, where households were recorded.
    seed : int or None
        None if the shocks came from a table.
    settings : mapping
        The solver's settings.
    status : {"complete", "failed", "interrupted", "checkpoint"}
        A "checkpoint" was saved while its run was still going.
    message : str or None
        Why the run failed.
    warnings : tuple of str
        Every warning that the run raised.
    """

    model: str
    parameters: ModelParameters
    aggregates: pl.DataFrame
    agents: pl.DataFrame | None = None
    seed: int | None
    settings: Mapping[str, Any] = field(default_factory=dict)
    status: Status = "complete"
    message: str | None = None
    warnings: tuple[str, ...] = ()
    # For the model's own use: how to summarise the run, and (as JSON data) how to continue it.
    moment_rule: MomentRule
    state: Mapping[str, Any] | None = None

    @property
    def periods(self) -> int:
        """The number of finished periods."""
        return self.aggregates.height

    def moments(self, smoothing: float | None = None, burn_in: int = 0) -> pl.DataFrame:
        """Return business-cycle statistics of the logged, HP-filtered aggregates.

        Parameters
        ----------
        smoothing : float, optional
            The filter's λ. By default 6.25 for annual models and 1600 for quarterly ones.
        burn_in : int
            How many periods to drop from the start.

        Returns
        -------
        polars.DataFrame
            `variable`, `sd` (a fraction), `relative_sd`, `autocorrelation` and
            `corr_with_output`. A statistic that is undefined is null.
        """
        burn_in = whole_number("burn_in", burn_in, 0, max(self.periods - 1, 0))
        return self.moment_rule.apply(self.aggregates.slice(burn_in), smoothing)

    def save(
        self,
        folder: str | Path,
        *,
        overwrite: bool = False,
        figures: Mapping[str, Figure] | None = None,
    ) -> Path:
        """Write the run to a folder, whole or not at all, and return the folder's path.

        `figures`, such as those of `olgagents.plots.figures(run)`, are saved as NAME.png.
        """
        files: dict[str, Writer] = {
            "aggregates.parquet": partial(write_frame, self.aggregates.write_parquet),
            "moments.csv": partial(write_frame, self.moments().write_csv),
        }
        if self.agents is not None:
            files["agents.parquet"] = partial(write_frame, self.agents.write_parquet)
        if self.state is not None:
            state = json.dumps(self.state, allow_nan=False)
            files["state.json"] = lambda path: path.write_text(state, encoding="utf-8")
        files |= {f"{name}.png": figure.savefig for name, figure in (figures or {}).items()}
        write_folder(Path(folder), MANIFEST, self._header(), files, overwrite)
        return Path(folder)

    def _header(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "package_version": __version__,
            "model": self.model,
            "parameters": self.parameters.model_dump(mode="json"),
            "seed": self.seed,
            "periods": self.periods,
            "settings": dict(self.settings),
            "status": self.status,
            "message": self.message,
            "warnings": list(self.warnings),
        }

    def _facts(self) -> dict[str, object]:
        facts: dict[str, object] = {
            "parameters": repr(self.parameters),
            "periods": self.periods,
            "shocks": "from a table" if self.seed is None else f"seed {self.seed}",
            "status": f"{self.status}: {self.message}" if self.message else self.status,
        }
        return facts | {f"warning {n}": text for n, text in enumerate(self.warnings, 1)}

    def __repr__(self) -> str:
        return text_table(f"Run of {self.model}", self._facts())

    def _repr_html_(self) -> str:
        return html_table(f"Run of {self.model}", self._facts().items())


def write_frame(write: Callable[[Path], object], path: Path) -> None:
    """Call a polars writer. It reports a full disk in errors of its own, which become OSError."""
    try:
        write(path)
    except pl.exceptions.PolarsError as error:
        raise OSError(str(error)) from error
