import numpy as np
import polars as pl

from olgagents import BubbleEconomy, simulate
from olgagents.dashboard.charts import SERIES, WINDOW, AggregatesChart, WealthChart


def test_aggregates_show_the_latest_years_and_shade_only_their_episodes():
    chart, run = AggregatesChart(), simulate("baseline", WINDOW + 20, seed=1)
    chart.png(simulate("baseline", 40, seed=2))
    assert chart.png(run).startswith(b"\x89PNG")
    recent = run.aggregates.filter(pl.col("period") >= 20)
    for panel, name in zip(chart.figure.axes, SERIES, strict=True):
        np.testing.assert_allclose(panel.lines[0].get_xydata(), recent["period", name], atol=1e-9)
        low, high = panel.get_ylim()
        assert low < recent[name].min() < recent[name].max() < high
        spans = [path for shading in panel.collections for path in shading.get_paths()]
        shaded = [any(span.contains_point((t, 0.5)) for span in spans) for t in recent["period"]]
        assert shaded == (recent["bubble"] > 0).to_list()


def test_wealth_is_the_agents_own_and_one_is_marked():
    economy, chart = BubbleEconomy(record_agents=False), WealthChart()
    economy.force(optimistic=True)
    economy.step()
    chart.png(economy.to_run(), "productive", 5)
    chart.png(economy.to_run(), "unproductive", 45)
    productive, unproductive = chart.figure.axes
    savers = [economy.household("unproductive", age) for age in range(1, 61)]
    wealth, bubble, dot, _ = unproductive.lines
    assert list(wealth.get_ydata()) == [saver.wealth for saver in savers]
    assert list(bubble.get_ydata()) == [saver.bubble for saver in savers]
    assert dot.get_xydata().tolist() == [[65, savers[44].wealth]]
    assert productive.lines[2].get_xydata().size == 0
