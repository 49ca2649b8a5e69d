import openpyxl
import pytest

from olgagents import InputError, ModelWarning
from olgagents.core.shocks import ShockColumn
from olgagents.files.shocks import read_shocks
from olgagents.lifecycle.luck import SHOCK_COLUMNS

CLEAN = {"tfp_innovation": [0.012, -0.004, 0], "optimistic": [1, 0, 1]}
HEADER = "tfp_innovation,optimistic\n"


@pytest.fixture
def read(tmp_path):
    def read(text, columns=SHOCK_COLUMNS):
        (tmp_path / "shocks.csv").write_bytes(text.encode())
        return read_shocks(tmp_path / "shocks.csv", columns).to_dict(as_series=False)

    return read


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "0.012,1\n-0.004,0\n0,1",
        "\ufeffMine, 2024\r\n\r\n Optimistic ;;TFP Innovation\r\n1;;0,012\r\n0;;-0,004\r\n1;;0",
        "period\ttfp_innovation\toptimistic\r0\t1.2%\tTRUE\r1\t-0.4%\tFALSE\r2\t0%\tTRUE\r",
        f",{HEADER}0,0.012,1\n\n1,-0.004,0\n2,0,1\nSource: invented\n",
        f"period,{HEADER}-,-,-\n1,0.012,1\n2,-0.004,0\n3,0,1\n",
        f",period,{HEADER}1000,0,0.012,1\n1002,1,-0.004,0\n1004,2,0,1\n",
        f"note,{HEADER}boom,0.012,1\n,-0.004,0\nsource of the next boom,0,1\n",
        f"# {HEADER}1.2e-02,1.0e+00\n-4.0e-03,0.0e+00\n0.0e+00,1.0e+00\n",
        "A title\nperiod,0,1,2\ntfp_innovation,0.012,-0.004,0\noptimistic,1,0,1\n",
    ],
)
def test_shocks_as_people_save_them(read, text):
    assert read(text) == CLEAN


@pytest.mark.parametrize(
    ("heading", "dates"),
    [
        ("year", ["1954", "1955", "1956"]),
        ("period", ["1954", "1955", "1956"]),
        ("DATE", ["1954-01-01", "1955-01-01", "1956-01-01"]),
        ("period,year", ["0,1954", "1,1955", "2,1956"]),
        ("year,t", ["1954,1", "1955,2", "1956,3"]),
    ],
)
def test_years_are_kept(read, heading, dates):
    rows = map(",".join, zip(dates, ["0.012,1", "-0.004,0", "0,1"], strict=True))
    assert read(f"{heading},{HEADER}" + "\n".join(rows)) == {"year": [1954, 1955, 1956], **CLEAN}


def test_a_return_that_contradicts_the_sentiment_is_refused_with_its_line(read):
    with pytest.raises(
        InputError, match=r"optimistic = 0 contradicts bubble_return = 0.5 .*line 3"
    ):
        read("optimistic,bubble_return\n1,1.1\n0,0.5\n")


def test_shocks_from_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in [list(CLEAN), (0.012, True), (-0.004, False), (0, True)]:
        book.active.append(row)
    book.create_sheet("notes").append(["Three invented years"])
    book.save(tmp_path / "shocks.xlsx")
    assert read_shocks(tmp_path / "shocks.xlsx", SHOCK_COLUMNS).to_dict(as_series=False) == CLEAN


def test_a_single_column_with_an_unused_first_row_and_an_optional_one(read):
    columns = [ShockColumn("size", "", first_row_unused=True), ShockColumn("sign", "", default=1)]
    assert read("size\nanything\n0,5\n-1,25\n", columns) == {
        "size": [0, 0.5, -1.25],
        "sign": [1, 1, 1],
    }
    with pytest.warns(ModelWarning, match="empty lines"):
        assert read("size\n0\n\n2\n", columns)["size"] == [0, 2]
    with pytest.raises(InputError, match="must run 0, 1, 2"):  # or period 1's shock would be lost
        read("period,size\n1,0.5\n2,1\n", columns)
    with pytest.raises(InputError, match=r"line 1.*Did you mean 'sign'"):
        read("sing,1,-1\nsize,0,2\n", columns)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"Title\n\n{HEADER}0.01,1\n\nabc,0\n", "must be a number, but line 6.*'abc'"),
        (HEADER + "0.01,1\n0.01,2\n", "optimistic must be 0 or 1, but line 3"),
        (HEADER + "0.01,1\n0.01\n", "line 3 .* has no value"),
        (HEADER + "0.01,1\nnan,1\n", "line 3 .* has no value"),
        (HEADER + "0.01,1\ninf,1\n", "line 3.*'inf'"),
        (HEADER + "0.01,1\noops\n", "line 3.*'oops'"),
        (HEADER + "0.01,1\n0,01,1\n", "line 3.*more cells than the header"),
        (HEADER + '0.01,1\n"0.01,1\n', "line 3.*never ends"),
        (HEADER, "no rows after its header on line 1"),
        (f"0.02,1\n{HEADER}0.01,1\n", "above the header, on line 1"),
        ("0.01,1\n0.02,0\n", "Expected a header.*line 1"),
        ("tfp_innovation,optimstic\n0.01,1\n", "line 1.*Did you mean 'optimistic'"),
        ("period\n0\n", "none of the columns"),
        (f"year,date,{HEADER}1954,1954-01-01,0.01,1\n", "given twice on line 1"),
        (f"optimistic,{HEADER}1,0.01,1\n", "named twice on line 1"),
        (f"period,{HEADER}0,0.01,1\n2,0.01,1\n", "0, 1, 2.*line 3"),
        (f"year,{HEADER}1954,0.01,1\n1956,0.01,1\n", "without a gap.*line 3"),
    ],
)
def test_a_malformed_file_names_the_line(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)
