from importlib import import_module
from pathlib import Path

import pytest

from olgagents import simulate


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "analysis")
    return import_module("replicate_larin")


def test_the_papers_investment_is_ours_less_growth(script):
    run = simulate("larin2016", 10)
    ours, growth = run.aggregates, run.parameters.growth
    expected = ours["investment"][:-1] - (growth - 1) * ours["capital"][1:]
    papers = script.with_paper_investment(run).aggregates["investment"]
    assert papers.to_list() == pytest.approx(expected.to_list())


def test_figure_4_has_the_published_output_and_consumption(script):
    output, consumption, _ = script.response_table()["fixed hours"]
    assert (round(output, 1), round(consumption, 2)) == (1.4, 0.45)


def test_table_3_tells_a_match_from_a_miss(script, us_data):
    cells = script.data_table(us_data / "us_annual.csv", {})
    assert cells.filter(statistic="sd")["verdict"].to_list() == ["yes", "yes", "no", "yes"]
