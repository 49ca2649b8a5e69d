"""The same table gives the same numbers from every kind of file, and from a frame."""

import gzip
import zipfile
from datetime import date

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pytest
import xlwt
from scipy.io import savemat

import olgagents as olg

DAYS = [date(2001, 1, 1), date(2001, 4, 1), date(2001, 7, 1), date(2001, 10, 1)]
SERIES = {"gdp": [987.0, 1.012, None, 1050.5], "hours": [61.5, 61.5, 61.5, 62.1]}
EXPECTED = {"period": ["2001Q1", "2001Q2", "2001Q3", "2001Q4"], **SERIES}
FRAME = pd.DataFrame({"date": pd.to_datetime(DAYS), **SERIES})


def values(source, **options):
    return olg.read_data(source, **options).frame.to_dict(as_series=False)


def write_xls(path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for column, (name, cells) in enumerate({"date": DAYS, **SERIES}.items()):
        style = xlwt.easyxf(num_format_str="yyyy-mm-dd" if name == "date" else "0")
        for row, value in enumerate([name, *cells]):
            sheet.write(row, column, value, style)
    book.save(str(path))


def write_stata(version):
    return lambda path: FRAME.astype({"hours": "float32"}).to_stata(
        path, convert_dates={"date": "tq"}, write_index=False, version=version
    )


WRITERS = {
    "xls": write_xls,
    "xlsx": lambda path: FRAME.to_excel(path, index=False),
    "ods": lambda path: FRAME.to_excel(path, index=False),
    "old.dta": write_stata(114),
    "new.dta": write_stata(118),
    "csv.gz": FRAME.to_csv,
    "dta.gz": write_stata(118),
}


@pytest.mark.parametrize("ending", WRITERS)
def test_a_file_is_known_by_its_content(tmp_path, ending):
    WRITERS[ending](path := tmp_path / f"data.{ending}")
    path = path.rename(tmp_path / "data.txt")
    assert values(path) == EXPECTED
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 3])
    with pytest.raises(olg.InputError, match="damaged"):
        values(path)


@pytest.mark.parametrize(
    "frame",
    [
        pl.DataFrame({"date": DAYS, **SERIES}),
        pl.DataFrame(EXPECTED).fill_null(np.nan),
        FRAME,
        FRAME.convert_dtypes()[::-1],
        FRAME.set_index("date"),
        pd.DataFrame(SERIES, pd.period_range("2001Q1", periods=4, freq="Q")),
        FRAME.assign(land="A").set_index(["land", "date"]),
        FRAME.set_index("date").T,
    ],
)
def test_a_frame_is_read_like_a_file(frame):
    assert values(frame) == EXPECTED


def test_frames_with_years_for_an_index_or_no_dates():
    assert values(pd.DataFrame(SERIES, range(1990, 1994)))["period"][0] == "1990"
    run = olg.simulate("stochastic-growth", 40)
    data = olg.read_data(run.aggregates, ["output"], frequency="quarterly")
    assert data.moments()["sd"][0] == pytest.approx(run.moments()["sd"][0])
    with pytest.raises(olg.InputError, match="not a dict"):
        olg.read_data(SERIES)


def test_statas_labels_find_its_variables(tmp_path):
    FRAME.to_stata(tmp_path / "a.dta", variable_labels={"gdp": "Real output"}, write_index=False)
    assert values(tmp_path / "a.dta") == EXPECTED
    assert values(tmp_path / "a.dta", columns={"y": "real output"})["y"] == SERIES["gdp"]


@pytest.mark.parametrize("version", ["4", "5"])
def test_matlabs_file_is_named(tmp_path, version):
    savemat(tmp_path / "data.mat", {"gdp": [1.0, 2.0]}, format=version)
    with pytest.raises(olg.InputError, match="is a MATLAB file"):
        values(tmp_path / "data.mat")


def test_an_archive_of_files_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "data.zip", "w") as archive:
        archive.writestr("data.csv", FRAME.to_csv())
    with pytest.raises(olg.InputError, match="is a zip archive"):
        values(tmp_path / "data.zip")
    (tmp_path / "empty.gz").write_bytes(gzip.compress(b""))
    with pytest.raises(olg.InputError, match="is empty"):
        values(tmp_path / "empty.gz")


def test_sheets_that_are_passed_over_are_named(tmp_path):
    FRAME.to_excel(path := tmp_path / "data.xlsx", index=False)
    book = openpyxl.load_workbook(path)
    book.copy_worksheet(book.active).sheet_state = "hidden"
    book.create_sheet("sums").append(["total", 12.5])
    book.save(path)
    with (
        pytest.warns(olg.ModelWarning, match="hidden sheets.*Sheet1 Copy"),
        pytest.warns(olg.ModelWarning, match="numbers on sheet 'sums'"),
    ):
        assert values(path) == EXPECTED
    assert values(path, sheet="sheet1 copy") == EXPECTED
