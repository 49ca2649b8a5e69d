"""Invented files in the shapes of real downloads that were once misread or refused.

The survival figures were worked out from the files' own columns, apart from the reader.
"""

from contextlib import suppress
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from statsmodels.tsa.filters.hp_filter import hpfilter

import olgagents as olg

FILES = Path(__file__).with_name("downloads")
BY_Q = [0.999289, 0.98684, 0.952954]
BY_L = [0.99929129, 0.98684644, 0.952956649]
BY_FIVES = [0.99926642, 0.9841193, 0.960505809]
BY_TENS = [0.999196812, 0.986973947, 0.96772996]
ANNUAL = ("annual", 12, ("2001", 819.9), ("2012", 1027.5))
QUARTERLY = ("quarterly", 16, ("2001Q1", 525.3), ("2004Q4", 586.6))


@pytest.mark.parametrize(
    ("name", "choices", "expected"),
    [
        ("death-rates.txt", {}, np.exp([-0.001423, -0.02632, -0.094092])),
        ("years-lived.csv", {}, BY_L),
        ("deep-header.csv", {"column": "Alive lx"}, BY_TENS),
        (
            "deep-header.csv",
            {"sex": "women"},
            [(b / a) ** 0.1 for a, b in ((99071, 98436), (91470, 82374), (82374, 63420))],
        ),
        ("title-words.txt", {}, BY_FIVES),
        ("abridged.csv", {}, BY_FIVES),
        ("german.csv", {}, [0.999286231, 0.986923877, 0.953945106]),
        ("german.csv", {"year": "2020/22"}, [0.999286231, 0.986923877, 0.953945106]),
        ("unknown-heading.csv", {"year": 2021, "holds": "q"}, BY_Q),
        ("blank-age.csv", {}, BY_Q),
        ("two-blocks.csv", {}, BY_L),
        ("stray-age-word.csv", {}, BY_TENS),
        ("from-one.csv", {}, BY_Q),
    ],
)
def test_survival(name, choices, expected):
    survival = olg.Parameters(survival={"table": FILES / name, **choices}).survival
    assert [survival[age] for age in (0, 44, 58)] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "choices", "expected"),
    [
        ("pay-word.csv", {}, [0.594633793, 1.116751269, 0.94271211]),
        ("number-key.csv", {}, [0.396975425, 1.153119093, 0.982986767]),
        ("number-key.csv", {"column": "VALUE"}, [0.396975425, 1.153119093, 0.982986767]),
        ("number-key.csv", {"ref_date": 2020}, [18 / 49.9, 58 / 49.9, 49 / 49.9]),
    ],
)
def test_earnings(name, choices, expected):
    earnings = olg.Parameters(earnings={"table": FILES / name, **choices}).earnings
    assert [earnings[age] for age in (0, 20, 39)] == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize(
    ("name", "columns", "series", "expected"),
    [
        ("add-in-names.xlsx", None, "zzgdp zzcon", QUARTERLY),
        ("add-in-names.xlsx", ["ZZGDP"], "zzgdp", QUARTERLY),
        ("add-in-names.xlsx", ["value_column_2"], "value_column_2", QUARTERLY),
        ("flag-columns.xlsx", None, "aland borduria", ANNUAL),
        ("r-row-names.csv", None, "gdp consumption", QUARTERLY),
        ("rownames.csv", None, "gdp", ANNUAL),
        ("year-letter.csv", None, "gdp c", ANNUAL),
        ("title-updated.csv", ["P"], "p", ("monthly", 26, ("1990-01", 300), ("1992-02", 351))),
    ],
)
def test_time_series(name, columns, series, expected):
    data = olg.read_data(FILES / name, columns)
    frame = data.frame
    assert frame.columns[1:] == series.split()
    assert (data.frequency, frame.height, frame.row(0)[:2], frame.row(-1)[:2]) == expected


@pytest.mark.parametrize("sector", ["01", 1, "Whole economy"])
def test_a_key_is_found_by_its_code_or_its_label(sector):
    data = olg.read_data(FILES / "key-spelling.csv", ["Value"], where={"sector": sector})
    assert data.frame["value"].to_list() == [100, 104, 106, 110, 112, 116]


def test_a_header_with_more_cells_than_the_lines_is_refused():
    with pytest.raises(
        olg.InputError, match=r"line 1 .* has 7 cells, but the lines below it have 6"
    ):
        olg.read_data(FILES / "short-rows.csv", {"wealth": "Net worth"})


def test_a_column_of_unknown_meaning_is_asked_about():
    with pytest.raises(olg.InputError, match='holds = "q"'):
        olg.Parameters(survival={"table": FILES / "unknown-heading.csv", "year": 2021})


def test_the_feds_own_code_is_in_current_prices():
    table = pl.read_csv(FILES / "fed-code.csv")
    cycle, _ = hpfilter(np.log((table["FL152090005.A"] / table["GDPCTPI"]).to_numpy()), 100)
    run = olg.infer_history(FILES / "fed-code.csv", columns={"wealth": "FL152090005.A"})
    assert run.tables["history"]["wealth_data"].to_numpy() == pytest.approx(cycle)
    assert "Wealth is divided by gdpctpi." in run.settings["history"]["notes"]


def test_a_list_of_earnings_in_dollars_is_warned_of(cli):
    result = cli("steady-state", FILES / "list-unit.toml")
    assert result.exit_code == 0
    assert result.stderr.count("earnings has a mean of 47,200") == 1


@settings(max_examples=300)
@given(
    path=st.sampled_from(sorted([*FILES.glob("*.csv"), *FILES.glob("*.txt")])),
    edits=st.lists(
        st.tuples(st.integers(0, 300), st.integers(0, 40), st.text('012,;."\n -', max_size=4)),
        max_size=3,
    ),
    column=st.sampled_from([None, 1, 2, "line 1", "age", "date"]),
    rows=st.sampled_from([None, 1, 2, "1-3", "2-40"]),
)
def test_damage_and_wrong_choices_never_give_a_traceback(
    tmp_path_factory, path, edits, column, rows
):
    content, damaged = path.read_bytes(), tmp_path_factory.getbasetemp() / "download.csv"
    for place, cut, insert in edits:
        content = content[:place] + insert.encode() + content[place + cut :]
    damaged.write_bytes(content)
    with suppress(olg.InputError):
        assert olg.read_data(damaged, period_column=column, header_rows=rows).frame.width > 1
    choices = {"table": damaged, "age_column": column, "header_rows": rows}
    for name in ("survival", "earnings"):
        with suppress(olg.InputError):
            assert len(getattr(olg.Parameters(**{name: choices}), name)) >= 40
