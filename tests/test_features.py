"""The manual's table of which features work together, cell by cell."""

import re
from pathlib import Path

import polars as pl
import pytest

import olgagents as olg
from tests.lifecycle.economies import PROFILES, SMALL

PAGE = (Path(__file__).parents[1] / "docs" / "presets.md").read_text("utf-8")
SECTION = PAGE.partition("## Which features work together")[2].partition("\n## ")[0]
ROWS = [line.strip("| ").split(" | ") for line in SECTION.splitlines() if line.startswith("| [")]
BASE = SMALL.replace(precision=1, bubble_tax=0, bubble_creation=0.002, discount_factor=1.5)


class Thrifty(olg.Household):
    def choose_consumption(self, advice):
        return 0.99 * advice


class Keen(olg.Household):
    def bubble_appetite(self, usual):
        return usual * self.age


class Generous(olg.Government):
    def transfer(self, household):
        return 1e-4


# By how each row begins: what it adds to a scenario, or does to an economy.
FEATURES = {
    "Earnings": PROFILES,
    "Elastic": {"leisure_weight": 0.2},
    "No borrowing": {"allow_borrowing": False},
    "Equal": {"holdings": "equal"},
    "A pension": {"pension_tax": 0.02, "bubble_tax": 0.1, "foreign_capital": 0.01},
    "Public": dict.fromkeys(("public_spending", "public_debt", "labour_tax", "capital_tax"), 0.01)
    | {"bailout": 0.1},
    "A consumption": {"consumption_tax": 0.05},
    "Credit and": {"bubble_on_credit": 0.2, "crash_size": 0.5},
    "A ceiling": {"bubble_ceiling": 1.0},
    "Credit that": {"chosen_credit": True, "bubble_on_credit": 0.2},
    "An initial": {"initial_bubble": 0.01},
    "A return": lambda economy: economy.force(bubble_return=0.9),
    "A reform that comes": lambda economy: economy.reform(pension_tax=0.02),
    "A reform that is": {"reforms": [{"at": 2, "pension_tax": 0.02}]},
    "Your own choice": {"household_class": Thrifty},
    "Your own appetite": {"household_class": Keen},
    "Your own government": {"government_class": Generous},
}


def simulate(feature, **base):
    economy = olg.BubbleEconomy(
        olg.load_scenario(BASE, **base, **({} if callable(feature) else feature))
    )
    if callable(feature):
        feature(economy)
    economy.force(optimistic=True)
    olg.testing.check_equilibrium(economy.simulate(1))


def reform(feature):
    base = {"expectations": "rational"} if "chosen_credit" in feature else {}
    simulate(lambda economy: economy.reform(**feature), **base)


def infer(feature):
    cycle = [0.0, 0.001, -0.001, 0.0, 0.001, 0.0]
    data = pl.DataFrame({"year": range(2000, 2006), "output": cycle, "wealth": cycle})
    olg.infer_history(data, olg.load_scenario(BASE, **feature), detrended=True)


@pytest.mark.slow
@pytest.mark.parametrize("row", ROWS, ids=lambda row: re.sub(r"\].*|\[", "", row[0]))
def test_what_the_table_allows_runs_and_what_it_denies_is_refused(row):
    (feature,) = (x for start, x in FEATURES.items() if row[0].startswith(f"[{start}"))
    ways = simulate, lambda x: simulate(x, expectations="rational"), reform, infer
    for way, cell in zip(ways, row[1:], strict=True):
        if cell == "no":
            with pytest.raises(olg.InputError):
                way(feature)
        elif cell != "–":
            assert cell.startswith("yes")
            way(feature)


def test_the_table_has_a_row_for_each_feature_and_the_page_names_each_preset():
    assert len(ROWS) == len(FEATURES)
    presets = olg.load_scenario().model.presets
    assert [name for name in presets if f"`{name}`" not in PAGE.partition("\n## ")[0]] == []
