"""The manual defines every name, and its examples show what they say they show."""

import re
import runpy
from pathlib import Path

import pytest

import olgagents as olg
from olgagents.cli import tables
from olgagents.core.naming import heading
from olgagents.registry import models

PROJECT = Path(__file__).parents[1]


def test_the_readmes_household_departs_from_its_advice(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    readme = (PROJECT / "README.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)
    exec(example.replace(", 100,", ", 5,"), names := {})
    workers = names["run"].agents.filter(age=20)
    assert (workers["consumption"] / workers["advice"]).to_list() == pytest.approx([0.95] * 10)
    assert Path("cautious.pdf").exists()


@pytest.fixture(scope="module")
def defined():
    """The names in the manual's code type, but for the pages that only repeat the code."""
    pages = [p for p in (PROJECT / "docs").glob("*.md") if p.stem not in ("api", "commands")]
    prose = re.sub(r"```.*?```", "", "".join(p.read_text("utf-8") for p in pages), flags=re.DOTALL)
    return set(re.findall(r"`([^`\n]+)`", prose))


def undefined(names, defined):
    return {n for n in names if not {n, re.sub("^(foreign|published)_", "", n)} & defined}


@pytest.mark.parametrize("model", [model.name for model in models()])
def test_every_name_of_a_model_is_defined(defined, model):
    scenario = olg.load_scenario(model)
    run = scenario.run(2)
    names = {*scenario.steady_state().to_dict(), *run.aggregates.columns, *run.moments().columns}
    names |= set(() if run.agents is None else run.agents.columns)
    assert not undefined(names, defined)


def test_every_heading_that_a_study_prints_or_saves_is_defined(cli, defined, monkeypatch):
    names, table = set(), tables.text_table
    monkeypatch.setattr(tables, "text_table", lambda f, *a: names.update(f.columns) or table(f, *a))
    grid = (
        "--grid bubble_tax=0,0.01 --grid pension_tax=0,0.01 --histories 1 --periods 4 --workers 1"
    )
    drawing = [
        f"inspect {PROJECT}/tests/samples/run-v2-history",
        f"inspect {PROJECT}/tests/samples/run-v2-history --age 2",
        "welfare us --change bubble_tax=0.01 --periods 60 --histories 2",
        "reform us --change bubble_tax=0.01 --periods 60",
        f"reform {PROJECT}/tests/samples/run-v2-history --change bubble_tax=0.01 --histories 2",
        f"forecast {PROJECT}/tests/samples/run-v2-history --years 2 --histories 2 --stress crash",
        "irf us --shock tfp --by-age --periods 2",
        "accuracy us --periods 2 --samples 1 --nodes 1",
        "history --to 1965",
        "irf stock-bubble --shock sentiment",
        f"existence us {grid}",
    ]
    others = [
        "steady-state",
        "population-moments",
        f"verify {PROJECT}/tests/samples/run-v2",
        "calibrate us --free discount_factor=0.9:1.1 --target capital_to_output=3.01",
    ]
    for words in [f"{words} --no-figures" for words in drawing] + others:
        assert cli(*words.split()).exit_code == 0
    for path in Path("runs").glob("*/*.csv"):
        names |= set(path.read_text().partition("\n")[0].split(","))
    assert not [name for name in names if name.islower() and heading(name) == name]  # for LaTeX
    estimate = olg.load_estimate(PROJECT / "tests" / "samples" / "estimate-v2")
    names |= {*estimate.summary().columns, *estimate.decomposition().columns}
    assert len(names) > 140 and not undefined(names, defined)


@pytest.fixture(scope="module")
def pension():
    return runpy.run_path(PROJECT / "scenarios" / "pension_ends_bubbles.py")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("preset", "borrowing", "own", "every"),
    [
        ("baseline", True, 0.104, 0.151),
        ("baseline", False, 0.155, 0.267),
        ("us", True, 0.071, 0.166),
    ],
)
def test_a_larger_pension_ends_every_bubble_than_the_presets(
    pension, preset, borrowing, own, every
):
    scenario = olg.load_scenario(preset, allow_borrowing=borrowing)
    smallest = scenario.replace(bubble_creation=pension["TINY"])
    limits = [pension["steady_limit"](economy) for economy in (scenario, smallest)]
    assert limits == pytest.approx([own, every], abs=5e-4)
    if borrowing:  # the other route: without a bubble, savers then earn the economy's growth
        plain = scenario.replace(bubble_creation=0, pension_tax=limits[1]).steady_state()
        assert plain.saver_return == pytest.approx(1.03, abs=1e-4)


def test_runs_fail_at_a_pension_that_still_has_a_steady_state(pension):
    scenario = olg.load_scenario("baseline")
    assert pension["bubble"](scenario, 0.1) > 0
    assert not pension["all_finish"](scenario.replace(pension_tax=0.1), pension["ORDINARY"])
