"""A stress: the shocks that every future is given in its first years."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.errors import InputError
from olgagents.core.shocks import check_shocks
from olgagents.core.timeline import Timeline
from olgagents.files.shocks import read_shocks
from olgagents.lifecycle.luck import NAMES, SHOCK_COLUMNS, Luck
from olgagents.lifecycle.parameters import Parameters

CRASH = "crash"
Stress = str | Path | pl.DataFrame | Mapping[str, Any]
Columns = dict[str, list[float]]  # by shock, its values in the first years


def read_stress(stress: Stress, years: int) -> tuple[Columns, Timeline]:
    """Return a checked stress, and any dates of its table."""
    if isinstance(stress, str) and stress.strip().lower() == CRASH:
        stress = {"optimistic": 0}
    if isinstance(stress, str | Path):
        if not (Path(stress).suffix or "{" in str(stress) or Path(stress).exists()):
            raise InputError(
                f"Unknown stress {str(stress)!r}. Give crash, a shock as in tfp_innovation=-0.03 "
                "or bubble_return=0.6, or the file of a table."
            )
        stress = read_shocks(stress, SHOCK_COLUMNS, "year")
    elif not isinstance(stress, pl.DataFrame | Mapping):
        raise InputError(f'A stress is "crash", a dict of shocks or a table, not {stress!r}.')
    if isinstance(stress, pl.DataFrame) or "year" in stress or "period" in stress:
        tables = [check_shocks(stress, SHOCK_COLUMNS)]
    else:  # each shock for as many years as it has values
        tables = [_column(name, values) for name, values in stress.items()]
    columns = {column.name: column.to_list() for table in tables for column in _given(table)}
    if not columns:
        raise InputError(f"The stress has no shock. Give one of {', '.join(NAMES)}.")
    if {"optimistic", "bubble_return"} <= columns.keys():
        raise InputError("A stress takes a crash or the bubble's return, but not both.")
    if (longest := max(map(len, columns.values()))) > years:
        raise InputError(f"The stress lasts {longest} years, and the forecast only {years}.")
    return columns, Timeline.of_table(tables[0])


def _column(name: str, given: Any) -> pl.DataFrame:
    values = [given] if np.ndim(given) == 0 else list(given)
    places = [f"year {year} of the stress" for year in range(1, len(values) + 1)]
    return check_shocks({name: values}, SHOCK_COLUMNS, places)


def _given(table: pl.DataFrame) -> list[pl.Series]:
    """A checked table has `optimistic` beside a return, though that only follows from it."""
    follows = "optimistic" if "bubble_return" in table.columns else None
    return [column for column in table if column.name in NAMES and column.name != follows]


def stress_warnings(columns: Columns, p: Parameters) -> Iterator[str]:
    """Refuse what these households cannot have, and warn as of any table of shocks."""
    for name, values in columns.items():
        luck = Luck(0)
        luck.follow({name: values}, 1, p)
        yield from (text for _, text in luck.warnings(p))


def by_year(columns: Columns) -> list[dict[str, float]]:
    years = range(max(map(len, columns.values()), default=0))
    return [{name: x[year] for name, x in columns.items() if year < len(x)} for year in years]


def stress_in_words(columns: Columns) -> str:
    if (years := len(by_year(columns))) > 1:
        return f"given shocks for {years} years"
    first = {name: values[0] for name, values in columns.items()}
    parts = [("a crash", "a year of optimism")[int(first[n])] for n in first if n == "optimistic"]
    parts += [f"a return of {first[n] - 1:+.0%} on the bubble" for n in first if n == NAMES[2]]
    parts += [f"a TFP shock of {first[n]:+.1%}" for n in first if n == "tfp_innovation"]
    return " and ".join(parts)
