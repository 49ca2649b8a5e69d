import numpy as np
import polars as pl
import pytest

from olgagents import BubbleEconomy, load_scenario, simulate
from olgagents.dashboard.charts import AggregatesChart, Canvas, WealthChart
from olgagents.dashboard.series import ALWAYS, WINDOW, series_of, window

SMALL = Canvas(330, 200, 15)


def test_aggregates_show_the_latest_years_and_shade_only_their_episodes():
    chart, run = AggregatesChart(), simulate("baseline", WINDOW + 20, seed=1)
    chart.png(simulate("baseline", 40, seed=2))
    assert chart.png(run, 50).startswith(b"\x89PNG")
    recent = run.aggregates.filter(pl.col("period") >= 20)
    for panel, name in zip(chart.figure.axes, ["bubble", *ALWAYS], strict=True):
        np.testing.assert_allclose(panel.lines[0].get_xydata(), recent["period", name], atol=1e-9)
        assert recent["period"][panel.lines[0].get_markevery()].to_list() == [50]
        low, high = panel.get_ylim()
        assert low < recent[name].min() < recent[name].max() < high
        spans = [path for shading in panel.collections for path in shading.get_paths()]
        shaded = [any(span.contains_point((t, 0.5)) for span in spans) for t in recent["period"]]
        assert shaded == (recent["bubble"] > 0).to_list()


def test_the_window_goes_back_with_the_year_on_show():
    run = simulate("baseline", 230)
    firsts = {229: 130, 130: 130, 129: 30, 29: -1, -1: -1}
    for period, first in firsts.items():
        assert window(run, period) == range(first, first + WINDOW)


def test_a_burst_in_year_0_falls_from_the_steady_state_which_a_reform_moves():
    economy, chart = BubbleEconomy(), AggregatesChart()
    economy.force(optimistic=False)
    economy.step()
    economy.reform(2, bubble_creation=0.05)
    chart.png(economy.to_run())
    old, new = (load_scenario(bubble_creation=x).steady_state().bubble for x in (0.15, 0.05))
    path, level, marks = chart.figure.axes[0].lines
    np.testing.assert_allclose(path.get_xydata(), [[-1, old], [0, 0]], atol=1e-9)
    np.testing.assert_allclose(level.get_ydata()[:6], [old] * 4 + [new] * 2, atol=1e-9)
    assert set(marks.get_xdata()) == {2.5}


@pytest.mark.parametrize(
    ("preset", "changes", "further"),
    [
        ("no-bubble", {}, []),
        ("no-bubble", {"public_spending": 0.05, "balanced_by": "labour_tax"}, ["Labour tax"]),
        ("tirole", {}, ["Bubble"]),
        ("us-credit", {}, ["Bubble", "Credit", "Public debt", "Labour tax"]),
    ],
)
def test_a_feature_that_is_switched_off_has_no_panel(preset, changes, further):
    titles = series_of(BubbleEconomy(load_scenario(preset, **changes)).to_run())
    assert [title.split(",")[0] for title in titles if title not in ALWAYS.values()] == further


def test_wealth_is_the_agents_own_and_one_is_marked():
    economy, chart = BubbleEconomy(), WealthChart()
    economy.force(optimistic=True)
    economy.step()
    later = economy.branch().simulate(2)
    chart.png(later, 2, "productive", 5, SMALL)
    chart.png(later, 0, "unproductive", 45, SMALL)
    productive, unproductive = chart.figure.axes
    savers = [economy.household("unproductive", age) for age in range(1, 61)]
    wealth, bubble, dot, _ = unproductive.lines
    assert list(wealth.get_ydata()) == [saver.wealth for saver in savers]
    assert list(bubble.get_ydata()) == [saver.bubble for saver in savers]
    assert dot.get_xydata().tolist() == [[65, savers[44].wealth]]
    assert productive.lines[2].get_xydata().size == 0


def test_ticks_have_the_size_of_the_pages_text_and_the_legend_covers_no_panel():
    run, aggregates, wealth = simulate("us-credit", 30), AggregatesChart(), WealthChart()
    aggregates.png(run, canvas=Canvas(730, 430, 15))
    wealth.png(run, 29, "productive", 5, SMALL)
    for figure in (aggregates.figure, wealth.figure):
        key = figure.legends[0].get_window_extent()
        assert 0 <= key.x0 < key.x1 <= figure.bbox.width
        for panel in figure.axes:
            assert not key.overlaps(panel.get_tightbbox())
            assert panel.get_yticklabels()[0].get_size() * figure.dpi / 72 == pytest.approx(15)


def test_text_shrinks_where_the_panels_would_have_no_room():
    chart = AggregatesChart()
    chart.png(simulate("us-credit", 3), canvas=SMALL)
    assert min(panel.bbox.height for panel in chart.figure.axes) > 15
