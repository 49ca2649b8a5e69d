"""Read a user's table of shocks."""

import io
from collections.abc import Sequence
from pathlib import Path

import polars as pl

from olgagents.core.errors import InputError
from olgagents.core.shocks import ShockColumn, check_shocks
from olgagents.files.text import read_text


def read_shocks(path: Path, columns: Sequence[ShockColumn]) -> pl.DataFrame:
    try:
        frame = pl.read_csv(io.StringIO(read_text(path)), infer_schema=False)
    except pl.exceptions.PolarsError as error:
        raise InputError(f"Cannot read {path}: {error}") from error
    return check_shocks(frame, columns, [f"line {n + 2} of {path}" for n in range(frame.height)])
