"""The choices that refusals of a table by age advise, and that overrule the reader."""

import re
import tomllib

import pytest

import olgagents as olg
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
    survival,
    table,
    women,
)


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


@pytest.mark.parametrize("unit", ["歳", " lat", " г."])
def test_ages_with_an_unknown_word_open_once_the_user_vouches_for_them(tmp_path, unit):
    path = tmp_path / "a.csv"
    path.write_text("\n".join(["年齢,qx", *(f"{a}{unit},{a / 1000}" for a in range(101))]), "utf-8")
    with pytest.raises(olg.InputError, match="age_column = 1}"):
        olg.Parameters(survival=path)
    found = olg.Parameters(survival={"table": path, "age_column": 1}).survival
    assert found == pytest.approx([1 - age / 1000 for age in range(21, 80)])
