import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from olgagents import InputError, ModelWarning, load_scenario, plots, sweep
from olgagents.registry import models

GROWTH = "stochastic-growth"


@pytest.fixture(scope="module")
def growth():
    grid = {"tfp_volatility": np.array([0.01, 0.02]), "tfp_persistence": [0.5, 0.7, 0.9]}
    scenario = load_scenario(GROWTH, government_volatility=0)
    return sweep(scenario, grid, replications=7, periods=80, burn_in=10, seed=3, workers=1)


def test_a_row_is_the_run_that_its_seed_gives(growth):
    row = growth.runs.row(25, named=True)
    assert (row["tfp_volatility"], row["tfp_persistence"], row["replication"]) == (0.02, 0.5, 4)
    run = growth.scenario.replace(tfp_volatility=0.02).run(80, seed=row["seed"])
    for moments in run.moments(burn_in=10).iter_rows(named=True):
        variable = moments.pop("variable")
        assert moments == {name: row[f"{variable}.{name}"] for name in moments}
    assert row["capital.mean"] == pytest.approx(run.aggregates["capital"][10:].mean(), rel=1e-14)


def test_points_share_their_luck_and_replications_do_not(growth):
    sds = growth.runs["output.sd"].to_numpy().reshape(2, 3, 7)
    assert sds[1] == pytest.approx(2 * sds[0], rel=1e-9)  # the model is linear in its shocks
    assert len(set(sds[0, 0])) == 7
    other = sweep(GROWTH, replications=7, periods=10, seed=4, workers=1)
    assert not set(other.runs["seed"]) & set(growth.runs["seed"])


def test_the_summary_has_numpys_means_and_quantiles(growth):
    table = growth.summary(band=0.8).filter(variable="consumption", statistic="autocorrelation")
    values = growth.runs["consumption.autocorrelation"].to_numpy().reshape(6, 7)
    assert table["tfp_persistence"].to_list() == [0.5, 0.7, 0.9] * 2
    assert table["runs"].to_list() == [7] * 6
    expected = [
        values.mean(axis=1),
        values.std(axis=1, ddof=1) / np.sqrt(7),
        *np.quantile(values, [0.1, 0.9], axis=1),
    ]
    found = table.select("mean", "standard_error", "lower", "upper").to_numpy().T
    np.testing.assert_allclose(found, expected, rtol=1e-12)


def test_two_workers_give_the_same_bits_as_one():
    design = {"grid": {"risk_aversion": [4, 2]}, "replications": 3, "periods": 12}
    one, two = (sweep("baseline", **design, workers=workers) for workers in (1, 2))
    assert one.runs["outcome"].to_list() == ["finished"] * 6
    assert_frame_equal(one.runs, two.runs, check_exact=True)
    assert_frame_equal(one.summary(), two.summary(), check_exact=True)


def test_a_point_without_equilibrium_or_with_values_that_clash_is_a_row_with_its_reason():
    scenario = load_scenario("baseline", investment_efficiency=1)
    with pytest.warns(ModelWarning, match="2 of 4 runs did not finish"):
        result = sweep(
            scenario, {"bubble_creation": [0.1, 0]}, replications=2, periods=6, workers=1
        )
    failed, *others = result.summary().iter_rows(named=True)
    assert (failed["mean"], failed["runs"], failed["failed"]) == (None, 0, 2)
    assert "No bubbly steady state" in failed["reason"]
    assert others and all(row["runs"] == 2 and row["reason"] is None for row in others)

    grid = {"leisure_weight": [0, 2], "risk_aversion": [4, 0.5]}
    runs = sweep("no-bubble", grid, replications=1, periods=4, workers=1).runs
    assert runs["outcome"][3] == "invalid parameters" and "not concave" in runs["reason"][3]


def test_a_run_that_fails_on_the_way_is_left_out_of_the_means_and_said_to_be():
    scenario = load_scenario("baseline", bubble_creation=0.5, pessimism_persistence=0.97)
    with pytest.warns(ModelWarning, match="describe only those"):
        result = sweep(scenario, replications=6, periods=35, workers=1)
    lost, kept = (result.runs.filter(outcome=name) for name in ("insolvency", "finished"))
    assert lost.height + kept.height == 6 and lost["periods"].is_between(1, 34).all()
    row = result.summary().filter(variable="output", statistic="sd").row(0, named=True)
    assert (row["runs"], row["failed"]) == (kept.height, lost.height)
    assert row["mean"] == pytest.approx(kept["output.sd"].mean())


def test_the_warnings_of_runs_are_kept_and_raised_once():
    with pytest.warns(ModelWarning, match="2 of 4 runs warned.*long boom") as raised:
        result = sweep("baseline", {"risk_aversion": [4, 2]}, replications=2, periods=4, workers=1)
    assert len(raised) == 1
    assert result.runs["warnings"].is_null().to_list() == [True, True, False, False]


@pytest.mark.parametrize("model", list(models()), ids=lambda model: model.name)
def test_every_model_can_be_swept(model):
    result = sweep(next(iter(model.presets)), replications=2, periods=30, workers=1)
    assert result.runs["outcome"].to_list() == ["finished"] * 2
    assert result.runs.select("^.*sd$").n_unique() == 2


def test_a_table_of_shocks_allows_one_replication(tmp_path):
    (tmp_path / "shocks.csv").write_text("boom\n0\n1\n1\n0\n1\n1\n")
    (tmp_path / "told.toml").write_text('model = "long-plosser"\nshocks = "shocks.csv"\n')
    scenario = load_scenario(tmp_path / "told.toml")
    result = sweep(scenario, {"bubble": [True, False]}, workers=1)
    assert result.runs["output.sd"].to_list() == [scenario.run().moments()["sd"][0], 0]
    with pytest.raises(InputError, match="would all be the same"):
        sweep(scenario, replications=2)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"grid": {"capital_shar": [0.3]}}, "Did you mean 'capital_share'"),
        ({"grid": {"capital_share": [0.3, 1.2]}}, "capital_share should be less than 1, not 1.2"),
        ({"grid": {"capital_share": [0.3, "0.30"]}}, "same value twice"),
        ({"grid": {"capital_share": 0.3}}, "needs a list"),
        ({"grid": {"capital_share": []}}, "no values"),
        ({"grid": ["capital_share"]}, "must map parameters to values"),
        ({"grid": dict.fromkeys(["capital_share", "depreciation"], [0.1] * 2000)}, "4,000,000"),
        ({"replications": 0}, "replications must be from 1"),
        ({"periods": 20, "burn_in": 19}, "burn_in must be from 0 to 16"),
        ({"smoothing": -1}, "smoothing must be"),
        ({"workers": 0}, "workers must be from 1"),
        ({"workers": 2, "scheduler": ""}, "not both"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        sweep(GROWTH, **options, out=tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_the_figure_draws_the_summarys_means(growth):
    (panel,) = plots.sweep(growth, ["output.sd"]).axes
    means = growth.summary().filter(variable="output", statistic="sd")
    for line, persistence in zip(panel.lines, [0.5, 0.7, 0.9], strict=True):
        assert line.get_label() == f"TFP persistence = {persistence}"
        expected = means.filter(pl.col("tfp_persistence") == persistence)["mean"]
        assert line.get_ydata() == pytest.approx(expected.to_numpy())
    with pytest.raises(InputError, match=r"Did you mean 'output\.sd'"):
        plots.sweep(growth, ["outpt.sd"])


def test_many_values_of_a_second_parameter_make_a_heat_map_and_no_grid_a_histogram():
    grid = {"bubble": [True, False], "capital_share": np.linspace(0.4, 0.2, 7)}
    result = sweep("long-plosser", grid, replications=1, periods=20, workers=1)
    cells = plots.sweep(result, ["capital.mean"]).axes[0].collections[0].get_array()
    expected = result.runs["capital.mean"].to_numpy().reshape(2, 7).T[::-1]
    np.testing.assert_allclose(cells, expected)
    result = sweep("long-plosser", replications=9, periods=20, workers=1)
    assert sum(bar.get_height() for bar in plots.sweep(result).axes[0].patches) == 9
