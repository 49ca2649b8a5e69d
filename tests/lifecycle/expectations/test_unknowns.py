"""An economy solves for the unknowns that it needs."""

import json
from dataclasses import replace

import pytest

import olgagents as olg
from tests.lifecycle.economies import SMALL

ELASTIC = SMALL.replace(leisure_weight=1, pension_tax=0)
BOTH = ["premium", "log_capital_per_labour"]


@pytest.mark.parametrize(
    ("p", "due"),
    [
        (SMALL, BOTH),
        (ELASTIC, BOTH),
        (ELASTIC.replace(pension_tax=0.01), [*BOTH, "taxed_labour"]),
        (SMALL.replace(public_debt=0.01, capital_tax=0.1, balanced_by="labour_tax"), BOTH),
        (ELASTIC.replace(bailout=0.5), BOTH),
        (SMALL.replace(balanced_by="consumption_tax"), [*BOTH, "taxed_consumption"]),
        (
            ELASTIC.replace(labour_tax=0.02, consumption_tax=0.02),
            [*BOTH, "taxed_labour", "taxed_consumption"],
        ),
    ],
)
def test_a_path_has_only_the_rows_that_it_needs(p, due):
    state = olg.simulate(p, 2).state
    assert (state["unknowns"], len(state["path"])) == (due, len(due))


def test_a_reform_adds_its_row_whether_or_not_the_run_is_saved_in_between(tmp_path):
    economy = olg.BubbleEconomy(ELASTIC)
    economy.simulate(2)
    economy.reform(1, pension_tax=0.01)
    twin = olg.BubbleEconomy.from_run(olg.load_run(economy.to_run().save(tmp_path)))
    for one in (economy, twin):
        one.reform(2, pension_tax=0.02)
    run = economy.simulate(4)
    assert run.state["unknowns"] == [*BOTH, "taxed_labour"]
    assert run.aggregates.equals(twin.simulate(4).aggregates)
    olg.testing.check_equilibrium(run)


@pytest.mark.parametrize("names", [BOTH[:1], 2, [*BOTH, "taxed_labour"]])
def test_names_that_do_not_fit_the_saved_path_are_damage(names):
    run = olg.simulate(SMALL, 2)
    damaged = replace(run, state=json.loads(json.dumps(run.state)) | {"unknowns": names})
    with pytest.raises(olg.InputError, match="damaged"):
        olg.resume(damaged, 1)
