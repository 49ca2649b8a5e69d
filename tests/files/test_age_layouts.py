"""Tables by age in many shapes, and the choices that refusals advise. All figures are invented."""

import math
import re
import tomllib
import warnings

import pytest

import olgagents as olg
from tests.files.lives import both, chances, men, women

FORMS = ["commas", "semicolons", "tabs", "xlsx"]
AGES = range(101)
STARTS = [0, 1, *range(5, 100, 5)]
BANDS = ["20-24", "25-34", "35-44", "45-54", "55-64"]
PAY = [700, 1042, 1234, 1260, 1197]
PAID = [pay for pay, years in zip(PAY, [4, 10, 10, 10, 6], strict=True) for _ in range(years)]
EARNINGS = pytest.approx([40 * pay / sum(PAID) for pay in PAID])


def q(alive, age, years=1):
    return round(1 - alive(age + years) / alive(age), 12)


def m(alive, age, years=1):
    return round(math.log(alive(age) / alive(age + years)) / years, 12)


def lived(age):
    return (men(age) + men(age + 1)) // 2


def table(header, row, ages=AGES):
    """Return rows under a header, whose own rows are parted by a slash and cells by a bar."""
    return [*(line.split("|") for line in header.split(" / ")), *(row(x) for x in ages)]


def step(age):
    return {0: 1, 1: 4}.get(age, 5)


def paid(header, row):
    return table(header, lambda n: [BANDS[n], *row(n)], range(5))


def survival(path, **choices):
    return olg.Parameters(survival={"table": path, **choices}).survival


def earnings(path, **choices):
    return olg.Parameters(earnings={"table": path, **choices}).earnings[:40]


def by_sex(x):
    return [x, women(x), 90 - x / 2, men(x), 80 - x / 2]


def sections(*parts):
    return [
        ["Alter", "lx"],
        *(row for name, alive in parts for row in [[name], *([x, alive(x)] for x in AGES)]),
    ]


DEEP = "Alter|Frauen||Männer| / |Überlebende|Lebens-|Überlebende|Lebens- / ||erwartung||erwartung"
ANY_WAY = {
    "four rows of header": (table(f"{DEEP} / |l(x)|e(x)|l(x)|e(x)", by_sex), {}, chances(both)),
    "five, and a sex": (
        table(f"{DEEP} / ||im Mittel||im Mittel / |lx|ex|lx|ex", by_sex),
        {"sex": "male"},
        chances(men),
    ),
    "a block of ages for each sex": (
        table(
            "Genaues Alter am Geburtstag in Jahren|männliches Geschlecht|"
            "Genaues Alter am Geburtstag in Jahren|Geschlechter zusammen / x|l(x)|x|l(x)",
            lambda x: [x, men(x), x, both(x)],
        ),
        {},
        chances(both),
    ),
    "French": (
        table(
            "|Femmes||Hommes| / |Survivants|E(x)|Survivants|E(x)",
            lambda x: [f"{x} ans", *by_sex(x)[1:]],
        ),
        {"sex": "femmes"},
        chances(women),
    ),
    "Spanish bands": (
        table(
            "Edad|Hombres lx|Mujeres lx|Ambos sexos lx",
            lambda x: [f"De {x} a {x + 4} años", men(x), women(x), both(x)],
            AGES[::5],
        ),
        {},
        chances(both, 5),
    ),
    "German bands": (
        table(
            "Gruppe|lx",
            lambda x: [
                f"{x} bis unter {x + 5} Jahre" if x < 100 else "100 Jahre und älter",
                men(x),
            ],
            AGES[::5],
        ),
        {},
        chances(men, 5),
    ),
    **{
        f"years lived as {name}": (
            table(f"age|{name}|qx", lambda x: [x, lived(x), q(women, x)]),
            {},
            chances(women),
        )
        for name in ("L", "Lx_male", "nLx", "L(x)", "L_x", "LxMale", "Years lived by survivors")
    },
    "a row of dashes": (table("x|lx / -|-", lambda x: [x, men(x)]), {}, chances(men)),
    "a row of units": (
        table("Age|ex|lx / years|years|persons", lambda x: [x, 101 - x, men(x)]),
        {},
        chances(men),
    ),
    "ages known by their unit": (
        table("lx|Gruppe", lambda x: [men(x), f"{x} Jahre"]),
        {},
        chances(men),
    ),
    "capitals": (table("AGE|LX", lambda x: [x, men(x)]), {}, chances(men)),
    **{
        f"rates as {name}": (table(f"age|{name}", lambda x: [x, m(men, x)]), {}, chances(men))
        for name in ("mx", "nMx", "m(x)", "Death rate", "Central mortality rate")
    },
    "chances before rates": (
        table("age|mx|qx", lambda x: [x, m(women, x), q(men, x)]),
        {},
        chances(men),
    ),
    "rates by their key": (
        table("item|age|value", lambda x: ["Death rate", x, m(men, x)]),
        {},
        chances(men),
    ),
    "rates in bands": (
        table("age|nMx", lambda x: [f"{x}-{x + 4}", m(men, x, 5)], AGES[::5]),
        {},
        chances(men, 5),
    ),
    "abridged q": (table("Age|qx", lambda x: [x, q(men, x, step(x))], STARTS), {}, chances(men, 5)),
    "abridged, oldest first": (
        table("x|lx", lambda x: [x if x < 95 else "95+", men(x)], STARTS[::-1]),
        {},
        chances(men, 5),
    ),
    "every tenth age": (table("age|l", lambda x: [x, men(x)], AGES[20::10]), {}, chances(men, 10)),
    "5qx": (table("age|5qx", lambda x: [x, q(men, x, 5)], AGES[20::5]), {}, chances(men, 5)),
    "from one": (table("Alter|lx", lambda x: [x, men(x)], AGES[1:]), {}, chances(men)),
    "three blocks": (
        table(
            "x|qx|x|qx|x|qx",
            lambda x: [c for y in (x, x + 35, x + 70) if y < 101 for c in (y, q(men, y))],
            range(35),
        ),
        {},
        chances(men),
    ),
    "blocks with keys, from pandas": (
        table(
            "Year|Age|lx|Year.1|Age.1|lx.1",
            lambda x: [2020, x, men(x), 2020, x + 50, men(x + 50)],
            range(50),
        ),
        {"year": 2020},
        chances(men),
    ),
    "blocks for each sex": (
        table(
            "Males||||Females / Age|lx|Age|lx|Age|lx|Age|lx",
            lambda x: [c for f in (men, women) for y in (x, x + 50) for c in (y, f(y))],
            range(50),
        ),
        {},
        chances(both),
    ),
    "a year under any name": (
        [
            ["Jahr", "Alter", "lx"],
            *([y, x, f(x)] for y, f in ((2021, men), (2020, women)) for x in AGES),
        ],
        {},
        chances(men),
    ),
    "a code with decimals": (
        [
            ["land", "age", "lx"],
            *([f"{n}.000", x, f(x)] for n, f in ((50, men), (60, women)) for x in AGES),
        ],
        {"land": 50},
        chances(men),
    ),
    "codes and labels": (
        [
            ["GEO", "Geo", "age", "lx"],
            *(
                [c, n, x, f(x)]
                for c, n, f in (("A", "Aland", men), ("B", "Borduria", women))
                for x in AGES
            ),
        ],
        {"geo": "B"},
        chances(women),
    ),
    "the age word in every row": (
        table("Kind|Group|lx|n", lambda x: ["Age", f"{x}-{x + 4}", men(x), 5], AGES[::5]),
        {},
        chances(men, 5),
    ),
}
DOWN = {
    "rates by the title": (
        table("Aland: central death rates / Age|Women|Men", lambda x: [x, m(women, x), m(men, x)]),
        {"sex": "men"},
        chances(men),
    ),
    "rates by a remark": (
        table("# Sterberaten / Alter|2020", lambda x: [x, m(men, x)]),
        {},
        chances(men),
    ),
    "rates by a title that a choice skips": (
        table("Death rates / Age|2020", lambda x: [x, m(men, x)]),
        {"header_rows": 2},
        chances(men),
    ),
    "a title cut at its commas": (
        table(
            "Life table|survivors|males / Age|ex|qx|dx", lambda x: [x, 101 - x, q(men, x), 9 + x]
        ),
        {"sex": "male"},
        chances(men),
    ),
    "a title as wide as the table": (
        table(
            "Aland|death rates|total /  / Age|Female|Male", lambda x: [x, m(women, x), m(men, x)]
        ),
        {"sex": "female"},
        chances(women),
    ),
    "ages under no heading": (table("|lx", lambda x: [x, men(x)]), {}, chances(men)),
    "row names beside ages": (
        table("rownames|age|value", lambda x: [x + 1, x, q(men, x)]),
        {"holds": "q"},
        chances(men),
    ),
    "numbered columns": (
        [["Age", "qx", "lx"], [1, 2, 3], *([x, q(men, x), men(x)] for x in AGES)],
        {},
        chances(men),
    ),
    "years one below another": (sections(("2020/22", men), ("2019/21", women)), {}, chances(men)),
    "one of those years": (
        sections(("2020/22", men), ("2019/21", women)),
        {"year": "2019/21"},
        chances(women),
    ),
    "sexes one below another": (sections(("Männer", men), ("Frauen", women)), {}, chances(both)),
}


@pytest.mark.parametrize(
    ("name", "form"),
    [
        *((name, form) for name in ANY_WAY | DOWN for form in FORMS),
        *((name, "across") for name in ANY_WAY),
    ],
)
def test_life_tables(saved, name, form):
    rows, choices, expected = (ANY_WAY | DOWN)[name]
    assert survival(saved(rows, form), **choices) == expected


@pytest.mark.parametrize(
    "title",
    ["Aland tables", "Life tables by age for males", "The Free State, Total, 1x1\n", "a b c\n"],
)
def test_a_title_between_blanks_is_no_header(saved, title):
    lines = (f"{year} {x} {f(x)}" for year, f in ((2019, women), (2020, men)) for x in AGES)
    assert survival(saved("\n".join([title, "Year Age lx", *lines]))) == chances(men)


def test_ages_as_the_row_names_of_r(saved):
    lines = (f'"{x}",{q(women, x):.12f},{q(men, x):.12f}' for x in AGES)
    assert survival(saved("\n".join(['"2019","2020"', *lines]))) == chances(men)


@pytest.mark.parametrize("form", [*FORMS, "across"])
@pytest.mark.parametrize(
    "header",
    [
        "Age|Taxpayers|Median",
        "Age|Gender pay gap (%)|Mean",
        "Age|Income tax|Income before tax",
        "Age|Wage growth|Weekly mean (€)",
        "Age|Low pay (%)|Median, per hour",
        "Age|Rent ($)|Wage",
        "Age|Log wage|Wage",
        "Age|Mean hours|Pay",
        "Age|Number of earners|Betrag",
        "Age|Taxpayers|Mean income of taxpayers",
        "Age|Share of income|AnnualPay",
    ],
)
def test_earnings_are_not_whatever_has_a_word_for_pay(saved, header, form):
    assert earnings(saved(paid(header, lambda n: [3.5 + n, PAY[n]]), form)) == EARNINGS


@pytest.mark.parametrize("stray", ["All ages", "Median age", "Age-adjusted"])
def test_a_row_of_the_body_does_not_head_the_ages(saved, stray):
    header, *rows = paid("Description|Hours|Jobs|Pay", lambda n: [30 + n, 9 + n, PAY[n]])
    assert earnings(saved([header, [stray, 37, 41, 99], *rows])) == EARNINGS


def follow_advice(read, path, nth=0):
    """Add the choice that each refusal shows, until the table opens. Return what was added too."""
    choices = {}
    for _ in range(4):
        try:
            return read(path, **choices), set(choices)
        except olg.InputError as error:
            shown = re.findall(r'\{table = "…", .*?\}', str(error))
            assert shown, f"No choice is advised: {error}"
            choices |= tomllib.loads(f"x = {shown[min(nth, len(shown) - 1)]}")["x"]
            del choices["table"]
    raise AssertionError(f"The advice {choices} does not open the table.")


def long(heading, *values):
    pairs = zip(values, (men, women), strict=True)
    return [[heading, "age", "lx"], *([value, x, f(x)] for value, f in pairs for x in AGES)]


@pytest.mark.parametrize("form", ["commas", "xlsx", "across"])
@pytest.mark.parametrize(
    ("rows", "needed", "expected"),
    [
        (table("age|value", lambda x: [x, q(men, x)]), "holds", chances(men)),
        (table("age|m", lambda x: [x, q(men, x)]), "holds", chances(men)),
        (table("age|survival", lambda x: [x, men(x) / men(0)]), "holds", chances(men)),
        (table("age|qx", lambda x: [x, round(1000 * q(men, x), 9)]), "holds", chances(men)),
        (table("age|mx", lambda x: [x, round(1000 * m(men, x), 9)]), "holds", chances(men)),
        (table("age|qx", lambda x: [x, q(men, x, 5)], AGES[20::5]), "holds", chances(men, 5)),
        (
            table("age|mortality", lambda x: [f"{x}-{x + 4}", q(men, x, 5)], AGES[::5]),
            "holds",
            chances(men, 5),
        ),
        (table("qx|wiek", lambda x: [q(men, x), x]), "age_column", chances(men)),
        (table("wiek|qx", lambda x: [x, q(men, x)], AGES[1:]), "age_column", chances(men)),
        (table("|qx", lambda x: [x, q(men, x)], AGES[:81]), "age_column", chances(men)),
        (table("age|qx", lambda x: [x, q(men, x)], AGES[1:81]), "age_column", chances(men)),
        (
            table("age now|age next|qx", lambda x: [x, x + 1, q(men, x)]),
            "age_column",
            chances(men),
        ),
        (table("age|lx|lx", lambda x: [x, men(x), women(x)]), "column", chances(men)),
        (table("age|a|b", lambda x: [x, q(men, x), q(women, x)]), "column holds", chances(men)),
        (
            table(
                "age|a men lx|a women lx|b men lx|b women lx",
                lambda x: [x, men(x), women(x), 999 - x, 998 - x],
            ),
            "column",
            chances(both),
        ),
        (table("Alter|qx|qy", lambda x: [x, q(men, x), q(women, x)]), "column", chances(men)),
        (
            table("Age|Age group|lx", lambda x: [x, f"{x - x % 5}-{x - x % 5 + 4}", men(x)]),
            "age_column",
            chances(men),
        ),
        (table("age|insured lives", lambda x: [x, q(men, x)]), "holds", chances(men)),
        (table("age|2020|2021", lambda x: [x, q(men, x), ":"]), "year", chances(men)),
        (long("year", 2020, 2021)[:-50], "year", chances(men)),
        (long("code", 111, 134), "code", chances(men)),
        (long("Région", "A+", "A-"), "région", chances(men)),
        (long("percentile", 0.25, 0.75), "percentile", chances(men)),
        (
            [["sex", "age", "lx"], *([n, x, men(x)] for n in (1, 2, 9) for x in AGES)],
            "sex",
            chances(men),
        ),
    ],
)
def test_the_advice_of_a_refusal_opens_the_table(saved, rows, needed, expected, form):
    assert follow_advice(survival, saved(rows, form)) == (expected, set(needed.split()))


def test_row_numbers_beside_ages_in_another_language_are_asked_about(saved):
    path = saved(table("|wiek|qx", lambda x: [x - 10, x, q(men, x)], AGES[10:]))
    assert follow_advice(survival, path, nth=1) == (chances(men), {"age_column"})


@pytest.mark.parametrize(
    "header",
    ["Age|Median|Mean pay", "Age|Betrag|Pay gap", "Age|Betrag|Repayments", "Age|Wage|Income"],
)
def test_two_plausible_columns_of_earnings_are_asked_about(saved, header):
    path = saved(paid(header, lambda n: [PAY[n], 3.5 + n]))
    assert follow_advice(earnings, path) == (EARNINGS, {"column"})


def test_names_that_slide_are_refused_and_another_line_is_advised(saved):
    rows = (f"{x},{men(x)},{women(x)}" for x in AGES)
    path = saved("\n".join(["age,male lx,other", "age,Alive, men,Alive, women", *rows]))
    assert follow_advice(survival, path) == (chances(men), {"header_rows"})


@pytest.mark.parametrize("rows", [2, "2-3", [2, 3]])
def test_the_chosen_rows_alone_are_the_header(saved, rows):
    content = table("Age|qx|ex / Age|ex|lx / |years|persons", lambda x: [x, 101 - x, men(x)])
    assert survival(saved(content), header_rows=rows) == chances(men)


@pytest.mark.parametrize("place", ["Wiek", "wiek", 2, "2", "column 2"])
def test_the_ages_are_chosen_by_heading_or_place(saved, place):
    content = table("age|Wiek|lx", lambda x: [x + 7, x, men(x)])
    assert survival(saved(content), age_column=place) == chances(men)


@pytest.mark.parametrize(
    ("holds", "value"),
    [
        ("l", men),
        ("p", lambda x: men(x + 1) / men(x)),
        ("qx", lambda x: q(men, x)),
        ("death rates", lambda x: m(men, x)),
        ("m per 100,000", lambda x: 100_000 * m(men, x)),
    ],
)
def test_the_user_overrules_a_heading(saved, holds, value):
    assert survival(saved(table("age|mortality", lambda x: [x, value(x)])), holds=holds) == chances(
        men
    )


@pytest.mark.parametrize(
    ("name", "values"),
    [("holds", "qp"), ("measure", "ab"), ("Age column", "ab"), ("header_rows", (2, 3))],
)
def test_a_key_with_the_name_of_a_choice_still_chooses_rows(saved, name, values):
    assert survival(saved(long(name, *values)), **{name: values[1]}) == chances(women)


@pytest.mark.parametrize(
    ("rows", "choices", "cause"),
    [
        (table("age|L", lambda x: [x, lived(x)]), {}, "Cannot tell"),
        (table("Person-years lived / age|Male", lambda x: [x, lived(x)]), {}, "Cannot tell"),
        (table("Death rates or qx / age|Male", lambda x: [x, m(men, x)]), {}, "Cannot tell"),
        (
            table("age|lx", lambda x: [x, men(x)], [x for x in STARTS if x != 40]),
            {},
            "age 40 to 44",
        ),
        (table("age|lx", lambda x: [x, men(x)], AGES[2::5]), {}, "no value at age 21"),
        (table('"" |qx', lambda x: [x + 1, q(men, x)]), {}, "Found no ages"),
        (table("Men and women / age|lx", lambda x: [x, both(x)]), {"sex": "male"}, "no sexes"),
        (table("age|qx|ex", lambda x: [x, q(men, x), 101 - x]), {"holds": "l"}, "several columns"),
        (long("land", "A", "B"), {"holds": "Lx"}, "cannot hold 'Lx'"),
        (long("land", "A", "B"), {"age_column": "land"}, "no ages at 'land'"),
        (long("land", "A", "B"), {"age_column": 9}, "no ages at '9'"),
        (long("land", "A", "B"), {"header_rows": 999}, "no header on line 999"),
        (long("land", "A", "B"), {"header_rows": "1-999"}, "no ages below the header"),
        (long("land", "A", "B"), {"header_rows": [1, 3]}, "follow one another"),
        (long("land", "A", "B"), {"header_row": 1}, "Did you mean 'header_rows'"),
    ],
)
def test_near_misses_are_refused(saved, rows, choices, cause):
    with pytest.raises(olg.InputError, match=cause):
        survival(saved(rows), **choices)


def test_earnings_take_no_measure_of_a_life_table(saved):
    with pytest.raises(olg.InputError, match="Leave it out for earnings"):
        earnings(saved(paid("Age|Pay", lambda n: [PAY[n]])), holds="q")


def test_the_choices_work_in_scenario_files_and_on_the_command_line(saved, cli, tmp_path):
    saved([[5, 6], *table("value|wiek", lambda x: [q(men, x), x])])
    choices = '{table = "table.csv", header_rows = 2, age_column = "wiek", holds = "q"}'
    (tmp_path / "mine.toml").write_text(f'model = "baseline"\nparameters.survival = {choices}')
    assert olg.load_scenario(tmp_path / "mine.toml").parameters.survival == chances(men)
    cli("run", "--set", f"survival={choices}", "--periods", 1, "--no-figures", "--out", "run")
    assert olg.load_run("run").parameters.survival == chances(men)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"earnings": PAID}, "mean of 1,133.55 over the working ages"),
        ({"earnings": ",".join(["0.025"] * 40)}, "mean of 0.025"),
        ({"survival": [men(x) / men(21) for x in range(21, 80)]}, "share still alive"),
        ({"survival": [women(x) / women(0) for x in range(22, 81)]}, "share still alive"),
    ],
)
def test_a_list_in_another_unit_is_warned_of(given, said):
    with pytest.warns(olg.ModelWarning, match=said):
        olg.Parameters(**given)


def test_ordinary_lists_are_not():
    usual = [men(x + 1) / men(x) for x in range(21, 80)]
    with warnings.catch_warnings(record=True, action="always") as caught:
        olg.load_scenario("us-lifecycle").replace(risk_aversion=3)
        for chance in (usual, [1] * 59, [1] * 40 + [0.95] * 19, [0.8] * 59):
            olg.Parameters(earnings=[pay / 1000 for pay in PAID], survival=chance)
    assert not caught


@pytest.mark.parametrize("unit", ["歳", " lat", " г."])
def test_ages_with_an_unknown_word_open_once_the_user_vouches_for_them(tmp_path, unit):
    path = tmp_path / "a.csv"
    path.write_text("\n".join(["年齢,qx", *(f"{a}{unit},{a / 1000}" for a in range(101))]), "utf-8")
    with pytest.raises(olg.InputError, match="age_column = 1}"):
        olg.Parameters(survival=path)
    found = olg.Parameters(survival={"table": path, "age_column": 1}).survival
    assert found == pytest.approx([1 - age / 1000 for age in range(21, 80)])
