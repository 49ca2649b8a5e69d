"""What fan does the model draw from 2006, and what then happened?

A history is a cycle around a trend, and the trend at the end of the data is a guess. So the fan is
drawn twice: from data up to 2006 alone, with that trend carried on, and with the trend of all the
years. The parameters are the same in both, and were chosen with the later years in view.
"""

import warnings
from importlib.resources import files
from pathlib import Path

import numpy as np
import polars as pl

import olgagents as olg

START, YEARS, FUTURES = 2006, 10, 2000
DATA = pl.read_csv(files("olgagents").joinpath("studies/history/us_wealth.csv").read_bytes())
HELD = pl.sum_horizontal("productive_capital", "unproductive_capital", "bubble") - pl.col("credit")
IN_THE_MODEL = {"output": pl.col("output"), "wealth": HELD}
warnings.filterwarnings("ignore", "The history's trend")  # hindsight is the second row's point


def cycle(history: olg.Run, name: str) -> pl.DataFrame:
    """Return the data in % from the history's trend, which goes on in a line where it ends."""
    logs, known = np.log(DATA[name].to_numpy()), history.tables["history"][f"{name}_data"]
    trend = logs[: len(known)] - known.to_numpy()
    ahead = trend[-1] + (trend[-1] - trend[-2]) * np.arange(1, len(logs) - len(trend) + 1)
    return DATA.select("year", gap=100 * (logs - np.r_[trend, ahead]))


def futures(history: olg.Run, paths: pl.DataFrame, name: str) -> pl.DataFrame:
    """Return each future in the same units. The model matches the data in its last known year."""
    last = history.aggregates.filter(year=START).select(IN_THE_MODEL[name]).item()
    known = cycle(history, name).filter(year=START)["gap"].item()
    gap = known + (IN_THE_MODEL[name] / last).log() * 100
    return pl.concat(
        t.select("year", gap=gap) for t in (history.aggregates.filter(year=START), paths)
    )


histories = {
    f"data to {START} alone": olg.infer_history(scenario="us-credit", end=START),
    "the trend of all years": olg.infer_history(scenario="us-credit"),
}
title = f"The fan of us-credit from {START}, and what then happened"
figure, axes = olg.plots.panels(title, 4)
for row, (source, history) in enumerate(histories.items()):
    outlook = olg.forecast(history, YEARS, FUTURES, start=START)
    bubble = history.tables["history"].filter(year=START)["bubble_to_output"].item()
    risks = outlook.risks.filter(year=2009).row(0, named=True)
    print(f"With {source}, the bubble of {START} is {bubble:.0%} of output.")
    print(f"  By 2009: a crash {risks['crash_by_then']:.0%}, a fall {risks['fall_by_then']:.0%}")
    for panel, name in zip(axes[2 * row :], IN_THE_MODEL, strict=False):
        data, drawn = cycle(history, name), futures(history, outlook.paths, name)
        gap = pl.col("gap")
        band = (
            drawn.join(data.rename({"gap": "data"}), on="year")
            .group_by("year")
            .agg(
                pl.col("data").first(),
                below=(gap < pl.col("data")).mean(),
                **{f"q{q}": gap.quantile(q / 100, "linear") for q in (5, 25, 50, 75, 95)},
            )
            .sort("year")
        )
        inside = band["data"].is_between(band["q5"], band["q95"])[1:].sum()
        then = band.filter(year=2009).row(0, named=True)
        print(
            f"  {name} in 2009: {then['data']:+.1f}%, against a band of {then['q5']:+.1f}% to "
            f"{then['q95']:+.1f}%; {then['below']:.1%} of futures are lower. "
            f"Within the band in {inside} of {YEARS} years."
        )
        for low, high, share, alpha in (("q5", "q95", 90, 0.2), ("q25", "q75", 50, 0.4)):
            look = {"color": "#0072B2", "alpha": alpha, "lw": 0, "label": f"{share}% of futures"}
            panel.fill_between(band["year"], band[low], band[high], **look)
        panel.plot(band["year"], band["q50"], label="median")
        shown = data.filter(pl.col("year").is_between(1990, START + YEARS))
        panel.plot(shown["year"], shown["gap"], color="black", label="US data")
        panel.axvline(START, color="grey", linestyle=":", linewidth=1)
        olg.plots.label(panel, f"{name.capitalize()}, with {source}", "year", "% from that trend")

olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/fan_from_2006.png")
