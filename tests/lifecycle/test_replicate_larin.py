from importlib import import_module
from pathlib import Path

import pytest

from olgagents import load_scenario, simulate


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


def test_output_against_itself_is_not_counted(script):
    cells, _ = script.model_table(4, 2, **script.AS_PRINTED)
    ones = cells.filter(verdict="by definition")
    assert ones["mean"].to_list() == pytest.approx([1] * 6)
    assert " of 30 cells reproduce" in script.count(cells)


def test_the_steady_states_match_at_the_chosen_values_and_not_at_the_printed(script):
    names = ("capital", "hours", "bubble", "interest_rate", "saver_return", "spare_wealth")
    published = {
        "larin2016": ("1.162", None, "0.01201", "1.172", "0.7032", "1.511"),
        "larin2016-elastic": ("0.4338", "0.399", "0.01474", "1.2515", "0.7509", "0.5814"),
    }

    def matches(**values):
        steady = {p: load_scenario(p, **values).steady_state().to_dict() for p in published}
        return sum(
            abs(steady[preset][name] - float(figure)) <= script.last_digit(figure) / 2
            for preset, figures in published.items()
            for name, figure in zip(names, figures, strict=True)
            if figure
        )

    assert (matches(), matches(**script.AS_PRINTED)) == (9, 2)
