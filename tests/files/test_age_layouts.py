"""Tables by age in many shapes, which open as they are. All figures are invented."""

import pytest

from tests.files.lives import (
    AGES,
    EARNINGS,
    PAY,
    STARTS,
    both,
    chances,
    earnings,
    lived,
    m,
    men,
    paid,
    q,
    step,
    survival,
    table,
    women,
)

FORMS = ["commas", "semicolons", "tabs", "xlsx"]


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
