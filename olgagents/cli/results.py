"""Save the tables and figures of a command that does not produce a run."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from olgagents.cli.console import tell
from olgagents.cli.options import free_folder
from olgagents.core.folder import Writer, check_destination, write_folder
from olgagents.core.version import __version__

if TYPE_CHECKING:
    import polars as pl
    from matplotlib.figure import Figure

MANIFEST = "results.json"


def results_folder(out: Path | None, name: str, overwrite: bool) -> Path:
    """Choose the folder and refuse a bad one now, before the work is done."""
    folder = out or free_folder(name)
    check_destination(folder, MANIFEST, overwrite)
    return folder


def save_results(
    folder: Path,
    overwrite: bool,
    about: Mapping[str, object],
    tables: Mapping[str, pl.DataFrame],
    figures: Mapping[str, Figure],
) -> None:
    """Write NAME.csv and NAME.png, and `about`, which says what produced them."""
    from olgagents.core.run import write_frame

    files: dict[str, Writer] = {
        f"{name}.csv": partial(write_frame, table.write_csv) for name, table in tables.items()
    }
    files |= {f"{name}.png": figure.savefig for name, figure in figures.items()}
    write_folder(folder, MANIFEST, {"package_version": __version__, **about}, files, overwrite)
    tell(f"Saved to {folder}: {', '.join(files)}")
