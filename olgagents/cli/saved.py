"""Any folder of saved results, as its tables and figures."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import polars as pl

import olgagents as olg
from olgagents.cli.console import tell
from olgagents.cli.drawings import DRAWING, Drawing
from olgagents.cli.output import RESULTS_FORMAT
from olgagents.core.errors import InputError
from olgagents.core.folders.layout import is_folder
from olgagents.core.folders.reading import Save, read_folder
from olgagents.core.moments import moments_title
from olgagents.core.naming import with_names_in_words, words
from olgagents.core.parameters import ModelParameters
from olgagents.core.run import RUN_FORMAT
from olgagents.estimation.folder import ESTIMATE_FORMAT
from olgagents.studies.forecast.outlook import FORECAST_FORMAT, SUMMARIES
from olgagents.sweeps.result import SWEEP_FORMAT

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Of a manifest, what only the package itself can use.
INTERNAL = ("files", "checksum", "format_version", "mode", "captions", "figure_format")


@dataclass(frozen=True)
class Saved:
    """`tables` holds every number. `for_a_paper` has shorter ones, and `captions` their units."""

    name: str
    tables: dict[str, pl.DataFrame]
    captions: Mapping[str, str] = field(default_factory=dict)
    for_a_paper: Mapping[str, pl.DataFrame | ModelParameters] = field(default_factory=dict)
    draw: Callable[[], Mapping[str, Figure]] | None = None

    def caption(self, table: str) -> str:
        return with_names_in_words(self.captions.get(table, "")) or words(table)


def open_saved(path: Path) -> Saved:
    """Open a folder, or the one of a manifest. The table `about` has what that manifest says."""
    readers = {
        RUN_FORMAT: _run,
        SWEEP_FORMAT: _sweep,
        ESTIMATE_FORMAT: _estimate,
        FORECAST_FORMAT: _forecast,
        RESULTS_FORMAT: _results,
    }
    named = [kind for kind in readers if kind.manifest == path.name and not is_folder(path)]
    folder = path.parent if named else path
    found = named or [kind for kind in readers if kind.last_save(folder)]
    if len(found) > 1:
        choices = " or ".join(str(folder / kind.manifest) for kind in found)
        raise InputError(f"{folder} holds results of {len(found)} kinds. Name one: {choices}.")
    if not found:
        manifests = ", ".join(kind.manifest for kind in readers)
        why = f"it has none of {manifests}" if is_folder(folder) else "it is not a folder"
        raise InputError(f"Cannot open {folder} as saved results: {why}.")
    header = read_folder(folder, found[0], lambda save: save.header)
    if header.get("status", "complete") != "complete" or "failure" in header:
        tell(f"Warning: {folder} is not complete. These are the results so far.")
    saved = readers[found[0]](folder, folder.resolve().name)
    facts = _flattened({key: value for key, value in header.items() if key not in INTERNAL})
    about = pl.DataFrame(list(facts), {"name": pl.String, "value": pl.String}, orient="row")
    saved.tables["about" + "_run" * ("about" in saved.tables)] = about
    return saved


def _flattened(values: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str | None]]:
    """Yield a row for each value, and for each item of a list, which no cell might hold whole."""
    for key, value in values.items():
        if isinstance(value, list):
            value = {str(number): item for number, item in enumerate(value, 1)}
        if isinstance(value, Mapping):
            yield from _flattened(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value if isinstance(value, str | None) else json.dumps(value)


def _run(folder: Path, name: str) -> Saved:
    run = olg.load_run(folder)
    tables = {"moments": run.moments(), "aggregates": run.aggregates}
    if run.agents is not None:
        tables["agents"] = run.agents
    for own, table in run.tables.items():
        tables[own + "_table" * (own.lower() in tables)] = table
    caption = moments_title(run.moment_rule.smoothing, run.moment_rule.unlogged)
    captions = {"moments": caption}
    if run.settings.get("reforms"):
        captions["parameters"] = "Parameters, before any reform"
    parameters = {"parameters": run.parameters}
    return Saved(name, tables, captions, parameters, lambda: olg.plots.figures(run))


def _sweep(folder: Path, name: str) -> Saved:
    from olgagents.sweeps.result import MEANS, chosen_statistics, point_means

    result = olg.load_sweep(folder)
    return Saved(
        name,
        {"summary": result.summary(), "runs": result.runs},
        {"means": MEANS},
        {"means": point_means(result, chosen_statistics(result, None))},
        lambda: {"sweep": olg.plots.sweep(result)},
    )


def _estimate(folder: Path, name: str) -> Saved:
    from olgagents.estimation.report import short_tables
    from olgagents.estimation.result import saved_tables

    result = olg.load_estimate(folder)
    tables = {**saved_tables(result), "draws": result.draws, "observables": result.observables}
    short = short_tables(result)
    return _with_short(name, tables, short, result.warnings, lambda: olg.plots.estimate(result))


def _forecast(folder: Path, name: str) -> Saved:
    from olgagents.studies.forecast.report import in_short

    result = olg.load_forecast(folder)
    tables, short = result.tables(*SUMMARIES, "paths"), in_short(result)
    return _with_short(
        name, tables, short, result.warnings, lambda: {"forecast": olg.plots.forecast(result)}
    )


def _with_short(
    name: str, tables: dict[str, pl.DataFrame], short: Mapping[str, tuple[str, pl.DataFrame]],
    warnings: tuple[str, ...], draw: Callable[[], Mapping[str, Figure]],
) -> Saved:  # fmt: skip
    for warning in warnings:
        tell(f"Warning: {warning}")
    captions = {key: caption for key, (caption, _) in short.items()}
    return Saved(name, tables, captions, {key: table for key, (_, table) in short.items()}, draw)


def _results(folder: Path, name: str) -> Saved:
    def build(save: Save) -> Saved:
        files = [file for file in save.header["files"] if file.endswith(".csv")]
        if any(Path(file).name != file for file in files):
            raise InputError("it lists a table outside the folder")
        tables = {
            file.removesuffix(".csv"): pl.read_csv(save.content(file), infer_schema_length=None)
            for file in files
        }
        captions = {key: str(text) for key, text in save.header.get("captions", {}).items()}
        for warning in save.header.get("warnings", ()):
            tell(f"Warning: {warning}")
        return Saved(name, tables, captions, draw=draw if save.has(DRAWING) else None)

    def draw() -> Mapping[str, Figure]:
        return read_folder(folder, RESULTS_FORMAT, Drawing.read).figures()

    return read_folder(folder, RESULTS_FORMAT, build)
