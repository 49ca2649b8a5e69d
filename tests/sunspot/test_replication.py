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


def test_only_the_known_misprint_differs(script, monkeypatch):
    chosen = [column for column in script.columns() if column[:3] in SAMPLE]
    monkeypatch.setitem(script.PERIODS, "2019", 200_000)
    ours, failures = script.simulate_all(chosen, {"2022": 10, "2019": 5})
    cells = script.judge(ours).filter(pl.col("mean").is_not_null())
    assert failures == []
    assert cells.height == 13 + 17 + 17 + 25 + 27 + 12 + 16 + 10 + 11
    differing = cells.filter(verdict="differs").select(script.KEYS).rows()
    assert differing == [("2022", "2", "3", "mean", "L")]
