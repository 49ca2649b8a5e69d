"""What a command's figures are drawn from, which is saved with its tables to draw them again."""

from __future__ import annotations

import inspect
import io
import json
import zipfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, BinaryIO

import polars as pl

import olgagents as olg
from olgagents.core.errors import InputError, unknown_name
from olgagents.core.folders.reading import Save
from olgagents.core.folders.writing import write_content
from olgagents.core.run import Run, run_files, run_header
from olgagents.files.runs import saved_run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DRAWING = "drawing.zip"
_INDEX = "drawing.json"
Figures = Mapping[str, "Figure"]


class Drawing:
    """One of `_DRAWERS` by name, and its arguments: frames, runs and JSON data."""

    def __init__(self, drawer: str, /, **arguments: Any) -> None:
        if drawer not in _DRAWERS:
            raise unknown_name("drawing", drawer, _DRAWERS)
        inspect.signature(_DRAWERS[drawer]).bind(**arguments)
        self._drawer, self._arguments = drawer, arguments

    def figures(self) -> Figures:
        return _DRAWERS[self._drawer](**self._arguments)

    def write(self, file: BinaryIO) -> None:
        index: dict[str, Any] = {"drawer": self._drawer, "values": {}, "frames": [], "runs": {}}
        files: dict[str, Any] = {}
        for name, value in self._arguments.items():
            if isinstance(value, pl.DataFrame):
                index["frames"].append(name)
                files[f"{name}.parquet"] = value
            elif isinstance(value, Run):
                parts = run_files(value)
                index["runs"][name] = run_header(value) | {"files": list(parts)}
                files |= {f"{name}/{part}": content for part, content in parts.items()}
            else:
                index["values"][name] = value
        with zipfile.ZipFile(file, "w") as archive:
            for name, content in (files | {_INDEX: json.dumps(index)}).items():
                packed = io.BytesIO()
                write_content(content, packed, name.rpartition(".")[2])
                archive.writestr(zipfile.ZipInfo(name), packed.getvalue())

    @classmethod
    def read(cls, save: Save) -> Drawing:
        try:
            archive = zipfile.ZipFile(io.BytesIO(save.content(DRAWING)))
            if any(entry.compress_type != zipfile.ZIP_STORED for entry in archive.infolist()):
                raise zipfile.BadZipFile("it is compressed, and could unpack to any size")
            packed = _Packed(save.folder, save.place, {}, archive)
            index = packed.json(_INDEX)
            frames = {name: packed.frame(f"{name}.parquet") for name in index["frames"]}
            runs = {
                name: saved_run(replace(packed, header=header, prefix=f"{name}/"))
                for name, header in index["runs"].items()
            }
        except zipfile.BadZipFile as error:
            raise InputError(f"cannot read {DRAWING} ({error})") from error
        return cls(index["drawer"], **index["values"], **frames, **runs)


@dataclass(frozen=True)
class _Packed(Save):
    """The files within an archive, whose own checksum has been checked."""

    archive: zipfile.ZipFile
    prefix: str = ""

    def content(self, name: str) -> bytes:
        return self.archive.read(self.prefix + name)


def aggregates_only(run: Run) -> Run:
    return replace(run, agents=None, state=None, arrays={}, tables={})


def _irf(response: pl.DataFrame, title: str, period: str, in_logs: bool) -> Figures:
    return {"irf": olg.plots.impulse_response(response, title, period, in_logs=in_logs)}


def _existence(table: pl.DataFrame, title: str) -> Figures:
    return {"existence": olg.plots.existence_map(table, title)}


def _welfare(title: str, **parts: Any) -> Figures:
    from olgagents.studies.welfare import Welfare

    return {"welfare": olg.plots.welfare(Welfare(**parts), title)}


def _reform(**parts: Any) -> Figures:
    from olgagents.studies.transition import Transition

    return {"reform": olg.plots.reform(Transition(**parts))}


def _accuracy(title: str, **parts: Any) -> Figures:
    from olgagents.studies.accuracy import Accuracy

    return {"accuracy": olg.plots.accuracy(Accuracy(**parts), title)}


def _economy(run: Run, period: int | None) -> Figures:
    episodes = olg.bubble_episodes(run)
    figures = {
        "distributions": olg.plots.distributions(run, period),
        "expectations": olg.plots.expectations(run, period),
    }
    if not episodes.is_empty():
        figures["ledger"] = olg.plots.ledger(run)
    if episodes["burst"].count():
        figures["episodes"] = olg.plots.episodes(run)
    if len(olg.event_study(run)):
        figures["event_study"] = olg.plots.event_study(run)
    return figures


def _life(**parts: Any) -> Figures:
    from olgagents.plots.households import draw_life

    return {"life": draw_life(**parts)}


_DRAWERS: dict[str, Callable[..., Figures]] = {
    "irf": _irf,
    "existence": _existence,
    "welfare": _welfare,
    "reform": _reform,
    "accuracy": _accuracy,
    "economy": _economy,
    "life": _life,
}
