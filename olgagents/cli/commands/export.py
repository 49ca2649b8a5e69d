"""The command `export`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import say, tell
from olgagents.cli.options import TableFormats, Texts, repeated
from olgagents.cli.output import reserved_file, results_folder, saved_to
from olgagents.core.errors import InputError, unknown_name
from olgagents.core.folders.layout import FigureFormats, Format, is_folder

if TYPE_CHECKING:
    import polars as pl

    from olgagents.cli.saved import Saved
    from olgagents.core.folders.writing import Content

# A manifest of its own, so that an export into a folder of results cannot replace them.
EXPORT_FORMAT = Format("export.json", 2)
PAPER_COLUMNS = 12


def export(
    folder: Annotated[Path, Argument(metavar="RUN", help="The folder of any saved result.")],
    to: Annotated[
        TableFormats | None,
        Option(case_sensitive=False, help="The format; by default that of --out's ending."),
    ] = None,
    tables: Annotated[Texts, repeated("--table", "NAME", "Export only this table")] = None,
    figure_format: Annotated[
        FigureFormats | None,
        Option(case_sensitive=False, help="Also draw the figures again, in this format."),
    ] = None,
    out: Annotated[
        Path | None,
        Option(metavar="PATH", help="A folder, or a file for a workbook or for one table."),
    ] = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Write a saved result for Excel, Stata or LaTeX.

    csv, dta and tex give a file for each table, and xlsx one workbook. tex takes the tables that
    fit a page, unless --table names others.

    Example: olgagents export runs/us --to tex --figure-format pdf --out paper
    """
    from olgagents.cli.saved import open_saved
    from olgagents.core.folders.reserving import storage_errors
    from olgagents.core.folders.writing import write_file, write_folder

    ending = out.suffix[1:].lower() if out and not is_folder(out) else ""
    lone = ending in TableFormats.__members__
    if not (target := to or (TableFormats(ending) if lone else None)):
        raise InputError(f"Say which format to write: --to {', '.join(TableFormats)}.")
    if lone and ending != target:
        raise InputError(f"--to {target} cannot be written to {out}, which ends in .{ending}.")
    saved = open_saved(folder)
    chosen = _chosen_tables(saved, tables, target)
    if figure_format and lone:
        raise InputError(f"Figures need a folder, and {out} is a file.")
    if lone or (target == TableFormats.xlsx and not (out or figure_format)):
        if target != TableFormats.xlsx and len(chosen) > 1:
            raise InputError(
                f"{out} can hold one table. Name it with --table ({', '.join(chosen)}), or give "
                "--out a folder."
            )
        path = reserved_file(out, saved.name, f".{target}", overwrite)
        with storage_errors(path):  # a workbook is put together in temporary files
            (content,) = _files(saved, chosen, target).values()
        write_file(path, content, overwrite)
        say(f"Saved to {path}: {', '.join(chosen)}")
        return
    place = results_folder(out, f"{saved.name}-{target}", overwrite, EXPORT_FORMAT)
    figures = saved.draw() if figure_format and saved.draw else None
    with storage_errors(place):
        files = _files(saved, chosen, target)
    about = {"source": saved.name}
    write_folder(place, EXPORT_FORMAT, about, files, figures, overwrite, figure_format or "png")
    say(saved_to(place, EXPORT_FORMAT))
    if figure_format and saved.draw is None:
        raise InputError(
            f"The tables are saved, but the figures of {folder} cannot be drawn again: its command "
            "failed, or an older version kept too little. Repeat the command that made it, with "
            f"--figure-format {figure_format}."
        )


def _chosen_tables(saved: Saved, names: list[str] | None, to: TableFormats) -> dict[str, Any]:
    """Return frames by name. For LaTeX, a run's parameters are among them as they are."""
    import polars as pl

    from olgagents.core.text.display import without_empty_columns
    from olgagents.files.export.latex import PAGE_ROWS

    tables: dict[str, Any] = saved.tables
    if to == TableFormats.tex:
        tables = {name: without_empty_columns(table) for name, table in tables.items()}
        tables |= saved.for_a_paper
    for name in names or ():
        if name not in tables:
            raise unknown_name("table", name, tables)
    if names or to != TableFormats.tex:
        return {name: tables[name] for name in names or tables}
    tables.pop("about", None)
    frames = {name: table for name, table in tables.items() if isinstance(table, pl.DataFrame)}
    large = [n for n, t in frames.items() if t.height > PAGE_ROWS or t.width > PAPER_COLUMNS]
    small = {name: table for name, table in tables.items() if name not in large}
    if not small:
        raise InputError(f"No table fits a page. Ask for one with --table: {', '.join(large)}.")
    if large:
        tell(f"Left out as too large for a page, unless --table names them: {', '.join(large)}.")
    return small


def _files(
    saved: Saved, tables: Mapping[str, pl.DataFrame], to: TableFormats
) -> dict[str, Content]:
    from olgagents.core.folders.csv import write_csv
    from olgagents.files.export.stata import data_set
    from olgagents.files.export.workbook import workbook

    if to == TableFormats.xlsx:
        if (cells := sum(table.height * table.width for table in tables.values())) > 10**6:
            tell(f"Writing {cells:,} cells. --table chooses fewer, and csv or dta is quicker.")
        return {f"{saved.name}.xlsx": workbook(tables)}
    if to == TableFormats.csv:
        return {
            f"{n}.csv": partial(write_csv, table, for_excel=True) for n, table in tables.items()
        }
    if to == TableFormats.dta:
        return {f"{name}.dta": data_set(name, table) for name, table in tables.items()}
    return {
        f"{name}.tex": olg.to_latex(
            table,
            caption=saved.caption(name),
            label="tab:" + re.sub(r"\W", "-", f"{saved.name}-{name}", flags=re.A),
        )
        for name, table in tables.items()
    }
