"""Reserve the place for a command's results, and save tables and figures that are not a run."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from olgagents.cli.console import tell
from olgagents.cli.options import TableFormats
from olgagents.core.folders.layout import FigureFormats, Format
from olgagents.core.folders.reserving import reserve, reserve_file, reserve_first, unused_places

if TYPE_CHECKING:
    import polars as pl

    from olgagents.cli.drawings import Drawing
    from olgagents.core.folders.writing import Content

RESULTS_FORMAT = Format("results.json", 2, first_was_unnumbered=True)
# What the running command has reserved. It is released when the command ends.
RESERVATIONS = ExitStack()


def results_folder(
    out: Path | None, name: str, overwrite: bool, kind: Format = RESULTS_FORMAT
) -> Path:
    """Reserve `out`, or else a new folder under runs/. A bad one is refused before the work."""
    if out is None:
        places = unused_places(name)
        return reserve_first(RESERVATIONS, places, lambda new: reserve(new, kind, False))
    RESERVATIONS.enter_context(reserve(out, kind, overwrite))
    ending, note = out.suffix[1:].lower(), f"Note: --out names a folder, so {out} will be one."
    if ending in FigureFormats.__members__:
        tell(f"{note} --figure-format {ending} chooses the format of the figures in it.")
    elif ending in TableFormats.__members__:
        tell(f"{note} `olgagents export {out} --to {ending}` then gives its tables as {ending}.")
    return out


def reserved_file(out: Path | None, name: str, ending: str, overwrite: bool) -> Path:
    """Reserve the file `out`, or else a new one under runs/."""
    if out is None:
        places = unused_places(name, ending)
        return reserve_first(RESERVATIONS, places, lambda new: reserve_file(new, False))
    return RESERVATIONS.enter_context(reserve_file(out, overwrite))


def optional_folder(out: Path | None, name: str, overwrite: bool, as_json: bool) -> Path | None:
    """Reserve the folder for the results, unless they are only to be printed."""
    return results_folder(out, name, overwrite) if out or not as_json else None


def folder_to_resume(folder: Path, kind: Format) -> Path:
    """Reserve a folder of saved results. It is opened first, so that a mistake creates nothing."""
    from olgagents.core.folders.reading import read_folder

    read_folder(folder, kind, lambda _: None)
    return RESERVATIONS.enter_context(reserve(folder, kind, True))


def format_of_figures(folder: Path, kind: Format) -> str:
    """Return the format that was chosen for saved results, which a paper may be counting on."""
    from olgagents.core.folders.reading import read_folder

    header = read_folder(folder, kind, lambda save: save.header)
    # Older versions did not note it, but their figures show it.
    endings = [header.get("figure_format"), *(name.rpartition(".")[2] for name in header["files"])]
    return next((ending for ending in FigureFormats.__members__ if ending in endings), "png")


def save_results(
    folder: Path,
    about: Mapping[str, object],
    tables: Mapping[str, pl.DataFrame],
    drawing: Drawing | None = None,
    drawn_as: str | None = None,
) -> None:
    """Write NAME.csv, the `drawing` and its figures, and `about`, which says what produced them.

    The folder must be reserved. Any `captions` in `about` are those of the tables in a paper.
    """
    from olgagents.cli.drawings import DRAWING
    from olgagents.core.folders.writing import write_folder

    files: dict[str, Content] = {f"{name}.csv": table for name, table in tables.items()}
    files |= {DRAWING: drawing.write} if drawing else {}
    figures = drawing.figures() if drawing and drawn_as else None
    write_folder(folder, RESULTS_FORMAT, about, files, figures, True, drawn_as or "png")
    tell(saved_to(folder, RESULTS_FORMAT))


def saved_to(folder: Path, kind: Format) -> str:
    from olgagents.core.folders.reading import read_folder

    names = read_folder(folder, kind, lambda save: [*save.header["files"], kind.manifest])
    return f"Saved to {folder}: {', '.join(sorted(names))}"
