"""Earnings and survival from users' tables. All figures are invented."""

import json

import openpyxl
import pytest

import olgagents as olg
from olgagents.core.errors import InputError, ModelWarning
from tests.files.lives import both, chances, men, women

AGES = range(101)
YEARS = [(age, 1) for age in AGES]
FIVES = [(0, 1), (1, 4), *((age, 5) for age in range(5, 100, 5))]
BANDS = ["20 to 24 years", "25 to 34 years", "35 to 44 years", "45 to 54 years", "55 to 64 years"]
PAY = [700, 1042, 1234, 1260, 1197]
BY_AGE = [pay for pay, years in zip(PAY, [4, 10, 10, 10, 6], strict=True) for _ in range(years)]


def q(alive, age, years=1):
    return f"{1 - alive(age + years) / alive(age):.12f}"


def plain(heading, value, ages=AGES):
    return [f"age,{heading}", *(f"{age},{value(age)}" for age in ages)]


def paid(labels, heading="Age,Wage", cell="{}"):
    return [heading, *(f"{x},{cell.format(pay)}" for x, pay in zip(labels, PAY, strict=True))]


def hmd(bands):
    lines = ["Aland, Life tables (period), Females\tLast modified: 17 Mar 2021", ""]
    lines.append("  Year    Age     mx    qx    lx    Lx")
    for year, alive in ((2016, men), (2017, women)):
        for x, n in bands:
            label = x if n == 1 else f"{x}-{x + n - 1}"
            lines.append(f"  {year}  {label}  0.005  {q(alive, x, n)}  {alive(x)}  {9000 - x}")
        lines.append(f"  {year}  110+  0.7  1.00000  0  0")
    return lines


def cdc(bands):
    return [
        "Table 1. Life table for the total population,,,",
        ",Probability of dying,Number surviving to age x,Person-years lived",
        "Age (years),qx,lx,Lx",
        *(f'{x}–{x + n},{q(both, x, n)},"{both(x):,}",{9000 - x}' for x, n in bands),
        "105 and over,1.000000,0,0",
        "SOURCE: invented.",
    ]


SSA = ["Exact age,Male,,Female,", "," + ",".join(["Death probability,Number of lives"] * 2)] + [
    f'{x},{q(men, x)},"{men(x):,}",{q(women, x)},"{women(x):,}"' for x in range(110)
]
EUROSTAT = [
    (measure, sex, f"Y{x}" if x else "Y_LT1", geo, q(alive, x) if "PROB" in measure else 101 - x)
    for measure in ("LIFEXP", "PROBDEATH")
    for sex, geo, alive in (("F", "DE", women), ("T", "DE", both), ("T", "FR", men))
    for x in sorted(AGES, key=str)
]
LONG = ["freq,indic_de,sex,age,geo,TIME_PERIOD,OBS_VALUE"] + [
    "A,{},{},{},{},{year},{}".format(*row, year=year) for row in EUROSTAT for year in (2016, 2017)
]
PACKED = ["indic_de,sex,age,geo\\TIME_PERIOD\t2016\t2017"] + [
    "{},{},{},{}\t:\t{}".format(*row) for row in EUROSTAT
]
WHO = ["Indicator,Dim1,Dim2,Value"] + [
    f"{measure},{sex},{f'{x}-{x + n - 1} years' if x else '<1 year'},{value}"
    for sex, alive in (("Male", men), ("Female", women))
    for x, n in FIVES
    for measure, value in (("nMx - death rate", x / 1000), ("nqx - probability", q(alive, x, n)))
]
SIDE_BY_SIDE = ["Males,,Females,", "age,qx,age,qx"] + [
    f"{x},{q(men, x)},{x},{q(women, x)}" for x in AGES
]
ACROSS = [",".join(map(str, row)) for row in (["age", *AGES], ["lx", *map(men, AGES)])]
DYING = plain("q", lambda x: q(men, x))


@pytest.fixture
def read(tmp_path):
    def read(name, lines, **choices):
        (path := tmp_path / "table.csv").write_text("\n".join(lines), encoding="utf-8")
        return getattr(olg.Parameters(**{name: {"table": path, **choices}}), name)

    return read


@pytest.mark.parametrize(
    ("lines", "choices", "expected"),
    [
        (DYING, {}, chances(men)),
        (DYING[1:], {}, chances(men)),
        (["age,q", "0,NA", *DYING[2:]], {}, chances(men)),
        (plain("survival", lambda x: men(x + 1) / men(x)), {}, chances(men)),
        (ACROSS, {}, chances(men)),
        (SIDE_BY_SIDE, {}, chances(both)),
        (SSA, {}, chances(both)),
        (SSA, {"sex": "F", "column": "probability"}, chances(women)),
        (hmd(YEARS), {}, chances(women)),
        (hmd(FIVES), {"year": 2016}, chances(men, 5)),
        (cdc(YEARS), {}, chances(both)),
        (cdc(FIVES), {"column": "qx"}, chances(both, 5)),
        (LONG, {"geo": "DE", "year": 2016}, chances(both)),
        (PACKED, {"geo": "DE", "sex": "female"}, chances(women)),
        (WHO, {"sex": "male"}, chances(men, 5)),
    ],
)
def test_life_tables_are_read_as_they_are_published(read, lines, choices, expected):
    assert read("survival", lines, **choices) == expected


@pytest.mark.parametrize(
    "lines",
    [
        paid(BANDS),
        paid(BANDS, "Age,Number with income,Median income", '12,"${:,}"'),
        [*paid(BANDS), "16 years and over,1", "25 to 54 years,1"],
        paid(["Under 25", "25-35", "35-45", "45-55", "55-65"]),
        paid(["24 and under", "25–34", '"[35,45)"', "Y45-54", "55+"]),
        [",".join(BANDS), ",".join(map(str, PAY))],
        plain("men,women", lambda x: f"{BY_AGE[x - 21] + x},{BY_AGE[x - 21] - x}", range(21, 61)),
    ],
)
def test_earnings_are_spread_over_their_bands_and_scaled(read, lines):
    assert read("earnings", lines)[:40] == pytest.approx([40 * x / sum(BY_AGE) for x in BY_AGE])


@pytest.mark.parametrize(
    ("name", "lines", "choices", "cause"),
    [
        ("survival", DYING[:31] + DYING[33:], {}, "no value at age 30 to 31"),
        ("survival", plain("p", lambda x: "NA"), {}, "no value at age 21 to 79"),
        ("survival", plain("q", lambda x: x / 50), {}, "between 0 and 1, but line 53"),
        ("survival", plain("l", lambda x: x), {}, "can only fall"),
        ("survival", plain("l", lambda x: max(70 - x, 0)), {}, "nobody reaches 70"),
        ("survival", plain("survival", lambda x: men(x) / men(0)), {}, "share still alive"),
        ("survival", plain("male", lambda x: 101 - x), {}, "Cannot tell"),
        ("survival", plain("q", lambda x: 0.01, AGES[1:80]), {}, "start at 1"),
        ("survival", [",q", *DYING[1:81]], {}, "Found no ages"),
        ("survival", ["age,mortality rate", "0-49,0.002", "50-99,0.05"], {}, "yearly rate"),
        ("survival", [*SIDE_BY_SIDE, "101,0.5,100,0.5"], {}, "Age 100 has two values"),
        ("survival", hmd(FIVES), {"column": "Lx"}, "Cannot tell"),
        ("survival", hmd(FIVES), {"year": 2018}, "Unknown year"),
        ("survival", DYING, {"sex": "female"}, "no sexes"),
        ("survival", LONG, {}, "two values.*geo = "),
        ("earnings", [*paid(BANDS)[:3], "16 and over,900"], {}, "no value at age 35 to 60"),
        ("earnings", paid(["20-29", *BANDS[1:]]), {}, "20 to 29 overlap with 25 to 34"),
        ("earnings", paid(BANDS, "Age,Log wage"), {}, "in logs"),
        ("earnings", paid(BANDS, "Age,Mean pay,Median pay", "{0},{0}"), {}, "several columns"),
        ("earnings", plain("wage", lambda x: 1), {}, "start at 0"),
        ("earnings", plain("wage", lambda x: 60 - x, AGES[20:]), {}, "positive, but line 42"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_cause(read, name, lines, choices, cause):
    with pytest.raises(InputError, match=cause):
        read(name, lines, **choices)


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"survival": [0.99] * 60}, "60 values.*needs 59"),
        ({"earnings": [1] * 39}, "39 values.*working_years is 40"),
        ({"survival": [1, 1.2] + [1] * 57}, r"at age 2 \(22 years old\) it is 1.2"),
        ({"survival": [0.01] * 59}, "not that of dying"),
        ({"survival": "usa"}, "\"us\".*'usa' is none of these"),
        ({"survival": "absent.csv"}, "Cannot read absent.csv"),
        ({"survival": "{table=life.csv}"}, "Write it as"),
    ],
)
def test_a_wrong_list_or_name_is_refused_with_the_cause(given, cause):
    with pytest.raises(InputError, match=cause):
        olg.Parameters(**given)


def test_a_warning_says_how_the_table_was_read(read):
    reach = f"{women(80) / women(21):.1%} reach 80"
    with pytest.warns(ModelWarning, match=f"'lx', year 2017, the latest of 2.*survivors.*{reach}"):
        read("survival", hmd(YEARS))


def test_a_workbooks_sheet_is_chosen_as_typed_on_the_command_line(tmp_path):
    book = openpyxl.Workbook()
    for alive in (men, women):
        sheet = book.create_sheet(alive.__name__)
        for row in [("Age", "lx"), *((x, alive(x)) for x in AGES)]:
            sheet.append(row)
    book.save(path := tmp_path / "life.xlsx")
    typed = f"{{table = '{path}', sheet = 'women'}}"
    assert olg.Parameters(survival=typed).survival == chances(women)


def test_the_us_life_table_gives_the_shipped_survival(us_data):
    own = olg.Parameters(survival={"table": us_data / "us_life_tables.csv", "year": 2017})
    assert own.survival == olg.Parameters(survival="us").survival


def test_a_run_saves_the_numbers_and_never_opens_a_table_again(tmp_path, rewrite):
    (table := tmp_path / "life.csv").write_text("\n".join(SSA))
    (scenario := tmp_path / "ageing.toml").write_text(
        'model = "baseline"\nparameters.survival = "life.csv"\n'
        '[[reforms]]\nat = 1\nsurvival = {table = "life.csv", sex = "female"}\n'
    )
    olg.simulate(scenario, 2).save(folder := tmp_path / "run")
    table.unlink()
    run = olg.load_run(folder)
    assert run.parameters.survival == chances(both)
    assert run.settings["reforms"][0]["changes"]["survival"] == chances(women)

    table.write_text("\n".join(SSA))
    saved = json.loads((folder / "run.json").read_text())["parameters"]
    rewrite(folder / "run.json", parameters=saved | {"survival": str(table)})
    with pytest.raises(InputError, match="must be numbers"):
        olg.load_run(folder)
