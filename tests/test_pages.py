"""The README's example and the scenario scripts show what they say they show."""

import re
import runpy
from pathlib import Path

import pytest

import olgagents as olg

PROJECT = Path(__file__).parents[1]


def test_the_readmes_crash_bursts_a_bubble(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    readme = (PROJECT / "README.md").read_text(encoding="utf-8")
    (example,) = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)
    exec(example, {})
    crash = olg.load_run("runs/crash")
    before, after = crash.aggregates["bubble"][-21:-19]
    assert before > 0 and after == 0
    assert not crash.warnings


@pytest.fixture(scope="module")
def pension():
    return runpy.run_path(PROJECT / "scenarios" / "pension_ends_bubbles.py")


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
    assert not pension["all_finish"](scenario.replace(pension_tax=0.1))
