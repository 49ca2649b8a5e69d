"""Show how the bubble's US history moves with the trend and with the economy.

    python analysis/history_sensitivity.py

Each changed economy is calibrated again, to as many of the ratios of `us` as it can meet.
"""

from functools import partial

import numpy as np
import polars as pl
from calibrate_us import FREE, TARGETS
from verdicts import RESULTS, markdown

from olgagents import Run, Scenario, calibrate, infer_history, load_scenario, plots
from olgagents.studies.history.summary import bubble_share, placebo_in_words, steady_bubble

LINEAR = 1e10  # at this λ the trend is a straight line
TRENDS = {
    "λ = 6.25": {"smoothing": 6.25},
    "λ = 1600": {"smoothing": 1600},
    "linear trend": {"smoothing": LINEAR},
    "data to 2007": {"end": 2007},
}
YEARS = (1999, 2006, 2021)
PLACEBOS = 5
LEAST_SHIFT = 5  # years; a cycle that is shifted by less still moves with its own


def fitted(scenario: Scenario, free: list[str], targets: dict[str, float]) -> Scenario:
    fit = calibrate(scenario, {name: FREE[name] for name in free}, targets)
    if not fit.met:
        raise SystemExit(f"The targets were missed:\n{fit.targets}")
    return fit.scenario


def with_friction(efficiency: float) -> Scenario:
    """At the same capital and bubble, a lower σ costs savers their return."""
    targets = {name: TARGETS[name] for name in ("capital_to_output", "bubble_to_output")}
    start = load_scenario("us", investment_efficiency=efficiency)
    return fitted(start, ["discount_factor", "bubble_creation"], targets)


def economies() -> dict[str, Scenario]:
    elastic = load_scenario("us", leisure_weight=2, allow_borrowing=False, bubble_creation=0.02)
    return {
        "real lives": load_scenario("us-lifecycle"),
        "with credit": load_scenario("us-credit"),
        "elastic hours": fitted(elastic, list(FREE), TARGETS),
        "σ = 0.85": with_friction(0.85),
        "σ = 0.75": with_friction(0.75),
        "steady bubble of 50%": fitted(
            load_scenario("us"), list(FREE), TARGETS | {"bubble_to_output": 0.5}
        ),
        "Larin's calibration": load_scenario("baseline"),
    }


def row(name: str, run: Run) -> dict[str, object]:
    history = run.tables["history"]
    sizes, effect = (
        dict(history["year", "bubble_to_output"].rows()),
        history["output_due_to_bubble"],
    )
    return {
        "": name,
        "steady": f"{steady_bubble(run):.0%}",
        **{str(year): f"{sizes[year]:.0%}" if year in sizes else None for year in YEARS},
        "years missed": (history["wealth_miss"] > 0).sum(),
        "largest miss": f"{history['wealth_miss'].max():.1%}",
        "largest effect on output": f"{effect.abs().max():.2%}",
        "its sd over output's": f"{effect.std() / history['output_data'].std():.2f}",
        "share of output": f"{bubble_share(history, 'output'):z.0%}",
        "in placebos": placebo_in_words(run),
    }


def placebo(actual: Run) -> str:
    """Give the model white noise for wealth, of the same sd, and see what the bubble takes up."""
    history, shares = actual.tables["history"], []
    for seed in range(PLACEBOS):
        noise = np.random.default_rng(seed).normal(0, history["wealth_data"].std(), len(history))
        data = history.select("year", output="output_data", wealth=noise)
        found = infer_history(data, detrended=True).tables["history"]
        shares.append(bubble_share(found, "wealth"))
    return (
        f"With white noise for wealth, the bubble's share of its variance is {min(shares):.0%} to "
        f"{max(shares):.0%} over {PLACEBOS} draws."
    )


def every_shift(actual: Run) -> str:
    """Shift wealth's cycle by every number of years, where the usual checks try three."""
    data = actual.tables["history"].select("year", output="output_data", wealth="wealth_data")
    shares = []
    for shift in range(LEAST_SHIFT, len(data) - LEAST_SHIFT + 1):
        shifted = data.with_columns(wealth=np.roll(data["wealth"].to_numpy(), shift))
        found = infer_history(shifted, "us-credit", detrended=True).tables["history"]
        shares.append(bubble_share(found, "output"))
    return (
        f"In us-credit, {len(shares)} shifts of wealth give the bubble {min(shares):.0%} to "
        f"{max(shares):.0%} of output's cycle, with a mean of {np.mean(shares):.0%}."
    )


def draw(default: Run, groups: dict[str, dict[str, Run]]) -> None:
    figure, axes = plots.panels("How the inferred bubble moves", len(groups), 1)
    for panel, (title, runs) in zip(axes, groups.items(), strict=True):
        for name, run in {"US calibration, λ = 100": default, **runs}.items():
            history = run.tables["history"]
            look = {"color": "black", "zorder": 3} if run is default else {"linewidth": 1}
            look["linestyle"] = "--" if name == "Larin's calibration" else "-"  # colours repeat
            panel.plot(history["year"], 100 * history["bubble_to_output"], label=name, **look)
        panel.legend(frameon=False, fontsize=8, loc="center left", bbox_to_anchor=(1, 0.5))
        plots.label(panel, title, "year", "% of output")
    RESULTS.mkdir(exist_ok=True)
    figure.savefig(RESULTS / "history-sensitivity.png")


def main() -> None:
    checked = partial(infer_history, checks=True)
    default = checked()
    by_trend = {name: checked(**options) for name, options in TRENDS.items()}
    by_economy = {name: checked(scenario=one) for name, one in economies().items()}
    runs = {"us, λ = 100": default} | by_trend | by_economy
    print(markdown(pl.DataFrame([row(name, run) for name, run in runs.items()])))
    print(placebo(default), every_shift(by_economy["with credit"]), sep="\n")
    draw(default, {"With the trend": by_trend, "With the economy": by_economy})


if __name__ == "__main__":
    main()
