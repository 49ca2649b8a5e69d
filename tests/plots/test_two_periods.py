"""Figures of the textbooks' economies speak of young and old, and of periods."""

import re

import numpy as np
import pytest

from olgagents.cli.saved import open_saved
from tests.plots.legibility import assert_fit_for_a_paper, drawn_texts

BURSTS = "diamond --set bubble_creation=0.002 --set optimism_persistence=0.8 --periods 60"
# Each with the number of its panels that have an axis of ages.
COMMANDS = {
    "run tirole": 4,
    "run diamond --set retired_years=2": 4,
    f"run {BURSTS} --set public_spending=0.01": 7,
    "inspect run": 2,
    "inspect run --age 1": 2,
    "irf diamond --shock tfp --periods 4": 0,
    "irf diamond --shock tfp --periods 4 --by-age": 4,
    "reform diamond --change population_growth=0.3 --at 2": 2,
    "welfare diamond --change pension_tax=0.05 --histories 2": 0,
    "accuracy diamond --samples 1": 1,
    "forecast run --years 2 --histories 3 --workers 1": 1,
}


@pytest.mark.parametrize(("words", "by_age"), COMMANDS.items())
def test_a_saved_result_is_drawn_without_years(cli, tmp_path, words, by_age):
    cli("run", *BURSTS.split(), "--no-figures", "--out", "run")
    assert cli(*words.split(), "--no-figures", "--out", "out").exit_code == 0
    stages = ["young", *["middle-aged"] * ("retired_years" in words), "old"]
    found = 0
    for figure in open_saved(tmp_path / "out").draw().values():
        assert_fit_for_a_paper(figure)
        texts = " ".join(text.get_text() for text in drawn_texts(figure))
        assert not re.search(r"year|retirement|business\scycle", texts, re.IGNORECASE)
        for axis in (axis for panel in figure.axes for axis in (panel.xaxis, panel.yaxis)):
            if axis.label.get_text() == "age":
                found += 1
                assert [tick.get_text() for tick in axis.get_ticklabels()] == stages
                for line in axis.axes.lines:
                    of_ages = np.min(line.get_xdata()) >= 21  # and not the line at zero
                    assert (line.get_marker() != "None") == of_ages
    assert found == by_age
