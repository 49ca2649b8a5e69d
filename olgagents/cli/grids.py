"""What the commands over a grid of parameters share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

from olgagents.cli import options
from olgagents.cli.console import say
from olgagents.cli.options import Texts, repeated
from olgagents.core.errors import InputError

if TYPE_CHECKING:
    import polars as pl

GridTexts = Annotated[
    Texts,
    repeated("--grid", "NAME=VALUES", "A parameter's values, as 0,0.1,0.2 or as FIRST:LAST:COUNT"),
]


def chosen_grid(texts: list[str] | None, settings: list[str] | None) -> dict[str, list[Any]]:
    from olgagents.sweeps.grid import check_grid_size

    axes = options.assignments(texts, "--grid")
    if len(axes) < len(texts or []):
        raise InputError("--grid names a parameter twice. Give all its values at once: NAME=1,2,3.")
    for name in axes.keys() & options.assignments(settings).keys():
        raise InputError(f"{name} is in both --grid and --set.")
    chosen: dict[str, list[Any]] = {}
    for name, text in axes.items():
        chosen[name] = _values(name, text)
        check_grid_size(chosen)
    return chosen


def _values(name: str, text: str) -> list[Any]:
    from olgagents.sweeps.grid import MAX_POINTS

    if ":" not in text:
        return [value.strip() for value in text.split(",")]
    try:
        *ends, counted = text.split(":")
        (first, last), count = map(float, ends), int(counted)
    except ValueError:
        count = 0
    if not 2 <= count <= MAX_POINTS:
        raise InputError(
            f"A range is FIRST:LAST:COUNT, with a whole COUNT from 2 to {MAX_POINTS:,}, as in "
            f"{name}=0:0.3:4. Got {text!r}."
        )
    # Rounded, so that 0:0.3:4 gives 0.1 and not 0.09999999999999999.
    steps = [(first * (count - 1 - n) + last * n) / (count - 1) for n in range(count)]
    return [float(f"{value:.14g}") for value in steps]


def print_reasons(failures: pl.DataFrame, grid: list[str], unit: str) -> None:
    for (outcome,), rows in failures.group_by("outcome", maintain_order=True):
        first = rows.row(0, named=True)
        place = "".join(f", {name} = {first[name]}" for name in grid).replace(",", " at", 1)
        say(f"\n{str(outcome).capitalize()}, in {rows.height:,} of the {unit}. The first{place}:")
        say(f"  {first['reason']}")
