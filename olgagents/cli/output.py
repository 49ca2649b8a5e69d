"""Where a command's results go: its options for that, their place, and saving them."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from olgagents.cli import options
from olgagents.cli.console import tell, wants_json
from olgagents.core.errors import InputError
from olgagents.core.folders.layout import FigureFormats, Format
from olgagents.core.folders.reserving import reserve, reserve_file, reserve_first, unused_places

if TYPE_CHECKING:
    import polars as pl

    from olgagents.cli.drawings import Drawing

RESULTS_FORMAT = Format("results.json", 2, first_was_unnumbered=True)
# What the running command has reserved. It is released when the command ends.
RESERVATIONS = ExitStack()


def results_folder(out: Path | None, name: str, overwrite: bool, kind: Format) -> Path:
    """Reserve `out`, or else a new folder under runs/. A bad one is refused before the work."""
    if out is None:
        places = unused_places(name)
        return reserve_first(RESERVATIONS, places, lambda new: reserve(new, kind, False))
    RESERVATIONS.enter_context(reserve(out, kind, overwrite))
    ending, note = out.suffix[1:].lower(), f"Note: --out names a folder, so {out} will be one."
    if ending in FigureFormats.__members__:
        tell(f"{note} --figure-format {ending} chooses the format of the figures in it.")
    elif ending in options.TableFormats.__members__:
        tell(f"{note} `olgagents export {out} --to {ending}` then gives its tables as {ending}.")
    return out


def reserved_file(out: Path | None, name: str, ending: str, overwrite: bool) -> Path:
    """Reserve the file `out`, or else a new one under runs/."""
    if out is None:
        places = unused_places(name, ending)
        return reserve_first(RESERVATIONS, places, lambda new: reserve_file(new, False))
    return RESERVATIONS.enter_context(reserve_file(out, overwrite))


@dataclass(kw_only=True)
class Output:
    """The options of a command that saves, and the folder that it has reserved."""

    out: options.Out = None
    overwrite: options.Overwrite = False
    no_figures: options.NoFigures = False
    figure_format: options.FigureFormat = None

    def __post_init__(self) -> None:
        if self.no_figures and self.figure_format:
            raise InputError("--no-figures draws nothing, so it takes no --figure-format.")
        self.folder: Path | None = None
        self.kind, self.ending = RESULTS_FORMAT, str(self.figure_format or "png")

    def reserve(self, name: str, kind: Format = RESULTS_FORMAT) -> Path:
        self.folder, self.kind = results_folder(self.out, name, self.overwrite, kind), kind
        return self.folder

    def reserve_unless_json(self, name: str, kind: Format = RESULTS_FORMAT) -> None:
        """With --json, only --out saves anything."""
        if self.out or not wants_json():
            self.reserve(name, kind)

    def reopen(self, folder: Path, kind: Format) -> Path:
        """Reserve saved results, and keep their figures' format, which a paper may count on."""
        from olgagents.core.folders.reading import read_folder

        read_folder(folder, kind, lambda _: None)  # first, so that a mistake creates nothing
        self.folder, self.kind = RESERVATIONS.enter_context(reserve(folder, kind, True)), kind
        self.ending = str(self.figure_format or read_folder(folder, kind, _format_of_figures))
        return folder

    def add_figures(self, result: Any, draw: Callable[[Any], Any]) -> None:
        """Save a run, a sweep or an estimate again, with its figures, if those are wanted."""
        if not self.no_figures:
            result.save(
                self.folder, overwrite=True, figures=draw(result), figure_format=self.ending
            )

    def save(
        self, about: dict[str, Any], tables: Mapping[str, pl.DataFrame], drawing: Drawing | None
    ) -> None:
        """Write NAME.csv, the `drawing` and its figures, and `about`, if a folder is reserved.

        `about` says what produced them. Any `captions` in it are those of the tables in a paper.
        """
        from olgagents.cli.drawings import DRAWING
        from olgagents.core.folders.writing import write_folder

        if self.folder:
            files: dict[str, Any] = {f"{name}.csv": table for name, table in tables.items()}
            files |= {DRAWING: drawing.write} if drawing else {}
            figures = drawing.figures() if drawing and not self.no_figures else None
            write_folder(self.folder, self.kind, about, files, figures, True, self.ending)
            tell(saved_to(self.folder, self.kind))


def marked_as_mean(table: pl.DataFrame) -> pl.DataFrame:
    """JSON and CSV have no title to say that a plan or a response is a mean, so a column does."""
    return table.with_columns(mean_over_simulated_futures=True)


def _format_of_figures(save: Any) -> str:
    # Older versions did not note it, but their figures show it.
    seen = [save.header.get("figure_format"), *(n.rpartition(".")[2] for n in save.header["files"])]
    return next((ending for ending in FigureFormats.__members__ if ending in seen), "png")


def saved_to(folder: Path, kind: Format) -> str:
    from olgagents.core.folders.reading import read_folder

    names = read_folder(folder, kind, lambda save: [*save.header["files"], kind.manifest])
    return f"Saved to {folder}: {', '.join(sorted(names))}"
