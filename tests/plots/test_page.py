"""Every figure has texts of 8 points at a page's width, none cut off or in another's way."""

from pathlib import Path
from unittest.mock import Mock

import polars as pl
import pytest

import olgagents as olg
from olgagents import plots
from olgagents.cli.saved import open_saved
from tests.plots.legibility import assert_fit_for_a_paper

SAMPLES = Path(__file__).parents[1] / "samples"
SMALL = {"working_years": 12, "retired_years": 6, "bubble_creation": 0.01}
CRASHES = {"tfp_innovation": [0.01, -0.01] * 12, "optimistic": [1, 1, 1, 1, 1, 0] * 4}


def of_a_run():
    run = olg.simulate("us-credit", shocks=CRASHES | {"year": range(1990, 2014)}, bailout=0.1)
    inside = plots.distributions, plots.expectations, plots.ledger, plots.episodes, plots.crash_risk
    yield from plots.figures(run).values()
    yield from (draw(run) for draw in inside)
    yield plots.life(olg.inspect_household(run, "productive", 30))
    yield plots.forecast(olg.forecast(run, years=3, histories=3, stress="crash", workers=1))


def of_studies():
    small = olg.load_scenario(**SMALL)
    yield plots.welfare(olg.welfare(small, small.replace(bubble_tax=0.01), periods=20, histories=2))
    yield plots.accuracy(olg.accuracy(small, periods=2, samples=1, nodes=1))
    changes = {"population_growth": 0.02, "public_debt": 0.001}  # for the most panels
    yield plots.reform(olg.reform(small, changes, at=3, notice=1, histories=2, workers=1))
    yield plots.impulse_response(olg.load_scenario("us-credit").impulse_response("burst", 5))
    yield plots.impulse_response(small.impulse_response("tfp", 5, by_age=True))
    grid = {"risk_aversion": [2, 4], "pension_tax": [0, 0.01]}
    yield plots.existence_map(olg.existence_map("us", grid, replications=1, periods=4, workers=1))


def of_other_models():
    for name in ("blanchard", "two-country", "risk-sharing", "stochastic-growth", "stock-bubble"):
        yield from plots.figures(olg.simulate(name, 60)).values()


def of_sweeps():
    def drawn(scenario, grid, *statistics):
        result = olg.sweep(scenario, grid, replications=2, periods=8, workers=1)
        return plots.sweep(result, statistics or None)

    for values in (3, 7):  # lines, and heat maps
        grid = {
            "investment_technology_volatility": [0.0005, 0.001],
            "investment_technology_persistence": [n / 10 for n in range(values)],
        }
        yield drawn("stock-bubble", grid)
    yield drawn("stock-bubble", {}, "consumption.corr_with_output")
    yield drawn("us", {"balanced_by": ["public_transfers", "labour_tax", "consumption_tax"]})


def of_an_estimate():
    result = olg.load_estimate(SAMPLES / "estimate-v2")
    figures = plots.estimate(result)
    names = "shocks", "decomposition", "posterior", "traces", "responses_sentiment"
    yield from (figures[name] for name in names)


def of_older_releases():
    for name in ("run-v2-history", "results-v2-drawing"):
        yield from open_saved(SAMPLES / name).draw().values()


@pytest.mark.filterwarnings("ignore::olgagents.ModelWarning")
@pytest.mark.parametrize(
    "figures", [of_a_run, of_studies, of_other_models, of_sweeps, of_an_estimate, of_older_releases]
)
@pytest.mark.slow
def test_figures_are_fit_for_a_paper(figures):
    for figure in figures():
        assert_fit_for_a_paper(figure)


def test_more_parameters_than_fit_a_page_go_on_to_another():
    result, names = olg.load_estimate(SAMPLES / "estimate-v2"), [f"trait_{n}" for n in range(25)]
    summary = result.summary().filter(parameter="habit").drop("parameter")
    many = Mock(wraps=result, scenario=Mock(**{"model.responses": ()}), converged=False)
    many.priors = dict.fromkeys(names, result.priors["habit"])
    many.draws = result.draws.with_columns(**dict.fromkeys(names, "habit"))
    many.summary = lambda: summary.join(pl.DataFrame({"parameter": names}), how="cross")
    figures = plots.estimate(many)
    assert [len(figures[name].axes) for name in ("posterior", "posterior_2")] == [13, 12]
    assert_fit_for_a_paper(figures["traces_2"])


def test_long_numbers_get_fewer_ticks_in_a_narrow_panel():
    figure, axes = plots.panels("A user's own", 3, 3)
    for panel, end in zip(axes, (0.00009, 90_000, -0.009), strict=True):
        panel.plot([0, end], [0, 1e-7])
        plots.label(panel, "Title", "x", "y")
    assert_fit_for_a_paper(figure)


def test_a_wide_figure_is_found_out():
    with pytest.raises(AssertionError):
        assert_fit_for_a_paper(plots.panels("As given", 2, size=(4, 2))[0])
