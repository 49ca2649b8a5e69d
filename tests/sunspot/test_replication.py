"""A sample of the published columns, with fewer runs than the full replication."""

from importlib import import_module
from pathlib import Path

import polars as pl
import pytest

SAMPLE = {
    ("2022", "1", "model"),
    ("2022", "2", "3"),
    ("2022", "2", "5"),
    ("2022", "3", "2"),
    ("2022", "4", "5"),
    ("2019", "1", "II_threshold"),
    ("2019", "2", "constant"),
    ("2019", "3", "threshold"),
}


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "analysis")
    return import_module("replicate_kollmann")


@pytest.mark.slow
def test_only_the_known_misprint_differs(script, monkeypatch):
    chosen = [column for column in script.columns() if column[:3] in SAMPLE]
    monkeypatch.setitem(script.PERIODS, "2019", 200_000)
    ours, failures = script.simulate_all(chosen, {"2022": 10, "2019": 5}, script.as_corrected)
    cells = script.judge(ours).filter(pl.col("mean").is_not_null())
    assert failures == []
    assert cells.height == 13 + 17 + 17 + 25 + 27 + 12 + 16 + 10 + 11
    differing = cells.filter(verdict="differs").select(script.KEYS).rows()
    assert differing == [("2022", "2", "3", "mean", "L")]


def test_the_corrections_are_what_makes_their_columns_reproduce(script, monkeypatch):
    affected = {("2022", "2", "1"), ("2019", "1", "I_constant"), ("2019", "3", "threshold")}
    chosen = [column for column in script.columns() if column[:3] in affected]
    monkeypatch.setitem(script.PERIODS, "2019", 100_000)
    cells, _ = script.judge_both(chosen, {"2022": 5, "2019": 5})
    means = cells.filter(pl.col("mean").is_not_null(), statistic="mean")
    means = means.filter(pl.col("variable").is_in(["I", "A"]))
    assert means.select("verdict", "verdict_as_printed").rows() == [("reproduced", "differs")] * 3


def test_cells_that_repeat_others_or_hold_by_definition_are_not_counted(script):
    places = {("2", "1"), ("4", "1"), ("4", "5")}
    chosen = [c for c in script.columns() if c[0] == "2022" and c[1:3] in places]
    ours, _ = script.simulate_all(chosen, {"2022": 2}, script.as_corrected)
    cells = script.judge(ours).filter(pl.col("mean").is_not_null(), paper="2022")
    repeated = cells.filter(verdict="repeated").join(
        cells.filter(table="2"), on=["statistic", "variable"]
    )
    assert repeated.height == 17
    assert repeated["mean"].to_list() == pytest.approx(repeated["mean_right"].to_list(), abs=1e-5)
    assert set(cells.filter(verdict="by definition")["mean"]) == {0, 1}
    tally = script.counts(cells.with_columns(verdict_as_printed="verdict")).row(-1, named=True)
    assert tally["counted"] == 17 + 27
