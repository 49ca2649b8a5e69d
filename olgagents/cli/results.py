"""Reserve the place for a command's results, and save tables and figures that are not a run."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING

from olgagents.cli.console import tell
from olgagents.core.folders.layout import Format
from olgagents.core.folders.reserving import reserve, reserve_first, unused_places

if TYPE_CHECKING:
    import polars as pl
    from matplotlib.figure import Figure

RESULTS_FORMAT = Format("results.json", 2)
# What the running command has reserved. It is released when the command ends.
RESERVATIONS = ExitStack()


def results_folder(
    out: Path | None, name: str, overwrite: bool, kind: Format = RESULTS_FORMAT
) -> Path:
    """Reserve `out`, or else a new folder under runs/. A bad one is refused before the work."""
    if out is not None:
        return RESERVATIONS.enter_context(reserve(out, kind, overwrite))
    return reserve_first(RESERVATIONS, unused_places(name), lambda new: reserve(new, kind, False))


def optional_folder(out: Path | None, name: str, overwrite: bool, as_json: bool) -> Path | None:
    """Reserve the folder for the results, unless they are only to be printed."""
    return results_folder(out, name, overwrite) if out or not as_json else None


def folder_to_resume(folder: Path, kind: Format) -> Path:
    """Reserve a folder of saved results. It is opened first, so that a mistake creates nothing."""
    from olgagents.core.folders.reading import read_folder

    read_folder(folder, kind, lambda _: None)
    return RESERVATIONS.enter_context(reserve(folder, kind, True))


def save_results(
    folder: Path,
    overwrite: bool,
    about: Mapping[str, object],
    tables: Mapping[str, pl.DataFrame],
    figures: Mapping[str, Figure],
) -> None:
    """Write NAME.csv and NAME.png, and `about`, which says what produced them."""
    from olgagents.core.folders.writing import write_folder

    files = {f"{name}.csv": table for name, table in tables.items()}
    write_folder(folder, RESULTS_FORMAT, about, files, figures, overwrite)
    tell(saved_to(folder, RESULTS_FORMAT))


def saved_to(folder: Path, kind: Format) -> str:
    from olgagents.core.folders.reading import read_folder

    names = read_folder(folder, kind, lambda save: [*save.header["files"], kind.manifest])
    return f"Saved to {folder}: {', '.join(sorted(names))}"
