"""A model's moments beside those of data."""

import polars as pl

from olgagents.core.errors import InputError
from olgagents.core.moments import MOMENT_SCHEMA, check_smoothing
from olgagents.core.run import Run
from olgagents.files.data import Data, as_data
from olgagents.files.data_moments import series_moments
from olgagents.files.tables.formats.source import Source
from olgagents.files.tables.periods import MODEL_FREQUENCIES
from olgagents.registry import model_named


def compare_moments(run: Run, data: Data | Source, smoothing: float | None = None) -> pl.DataFrame:
    """Return a run's moments beside those of data, for the variables that both have.

    Parameters
    ----------
    run : Run
        A run of any model whose period is as long as the data's.
    data : Data, str, Path or DataFrame
        The result of `read_data`, or something for it to read.
    smoothing : float, optional
        The λ for both. By default the data's.

    Returns
    -------
    polars.DataFrame
        `variable`, `statistic` (a column of `Run.moments`), `model` and `data`.
    """
    data = as_data(data)
    period, rule = model_named(run.model).period, run.moment_rule
    if MODEL_FREQUENCIES.get(period, data.frequency) != data.frequency:
        raise InputError(
            f"A period of {run.model} is a {period}, but {data.source} is {data.frequency}, so "
            f"their moments cannot be compared. Give {MODEL_FREQUENCIES[period]} data."
        )
    smoothing = data.smoothing if smoothing is None else check_smoothing(smoothing)
    frame = data.frame.rename({data.output: "output"} if data.output else {})
    shared = [name for name in rule.variables if name in frame.columns]
    if not shared:
        raise InputError(
            f"{data.source} has none of the model's variables "
            f"({', '.join(rule.variables)}). Say which series is which, as in "
            f"--column {rule.variables[0]}={frame.columns[1]} (columns= in Python)."
        )
    output = "output" if data.output else None
    frame = frame.select("period", *dict.fromkeys([*shared, output or shared[0]]))
    unlogged = frame.columns if data.in_logs else rule.unlogged
    sides = run.moments(smoothing), series_moments(frame, output, smoothing, unlogged)
    model, observed = (side.rows_by_key("variable", named=True, unique=True) for side in sides)
    rows = [
        (name, statistic, model[name][statistic], observed[name][statistic])
        for name in shared
        for statistic in MOMENT_SCHEMA.names()[1:]
    ]
    schema = {
        "variable": pl.String,
        "statistic": pl.String,
        "model": pl.Float64,
        "data": pl.Float64,
    }
    return pl.DataFrame(rows, schema, orient="row")
