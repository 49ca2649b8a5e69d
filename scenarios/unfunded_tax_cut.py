"""Who pays for ten years of unfunded tax cuts?

The wage tax falls by three points, and the debt takes the strain. Afterwards the tax rises until
the debt is back at its target. The placebo suspends the debt rule for as long, and cuts nothing.
"""

from pathlib import Path

import polars as pl

import olgagents as olg

ECONOMY = olg.load_scenario("us-credit")
CUT, YEARS, HISTORIES = 0.03, 10, 10
TAX = ECONOMY.steady_state().labour_tax


def reforms(cut: float) -> list:
    change = {"labour_tax": TAX - cut}
    return [olg.reform(ECONOMY, change, borrow_for=YEARS, seed=seed) for seed in range(HISTORIES)]


def mean_gains(histories: list) -> pl.DataFrame:
    """Return each cohort's, in percent, by its age in years when the cut begins."""
    gain, every = 100 * pl.col("gain"), pl.concat(history.gains for history in histories)
    table = every.group_by("kind", age=21 - pl.col("born"))
    return table.agg(gain=gain.mean(), error=gain.std() / HISTORIES**0.5).sort("age")


def mean_change(histories: list, value: pl.Expr) -> pl.Series:
    """Return the mean difference from the unreformed economy in the first 80 years, in points."""
    runs = [(history.reformed, history.unreformed) for history in histories]
    gaps = [new.aggregates.select(value) - old.aggregates.select(value) for new, old in runs]
    return 100 * sum(gap.to_series() for gap in gaps).head(80) / HISTORIES


cuts, placebos = reforms(CUT), reforms(0)
gains, noise = mean_gains(cuts), mean_gains(placebos)
debt = mean_change(cuts, pl.col("debt") / pl.col("output"))
tax = mean_change(cuts, pl.col("labour_tax"))
print(
    f"The wage tax falls from {TAX:.1%} to {TAX - CUT:.1%}. Debt rises by {debt.max():.0f} "
    f"points of output, and the tax then jumps to {tax.max():.1f} points above its old level."
)
for kind in ("productive", "unproductive"):
    own = gains.filter(kind=kind).sort("gain")
    for what, row in (("most", own.row(-1, named=True)), ("least", own.row(0, named=True))):
        print(
            f"Of the {kind}, those aged {row['age']} at the cut gain {what}: {row['gain']:+.2f}% "
            f"of consumption (standard error {row['error']:.2f})."
        )
share = sum(history.share_who_gain for history in cuts) / HISTORIES
print(f"{share:.0%} of the adults alive at the cut gain.")
print(f"In the placebo no cohort's mean gain or loss exceeds {noise['gain'].abs().max():.2f}%.")

title = f"Ten years of a wage tax that is {100 * CUT:.0f} points lower, on borrowed money"
figure, axes = olg.plots.panels(title, 3, 3)
for panel, name, change in zip(axes, ("Debt over output", "Wage tax"), (debt, tax), strict=False):
    panel.plot(change, color="C2")
    olg.plots.label(panel, name, "years after the cut", "points from unreformed")
for kind, colour in (("productive", "C1"), ("unproductive", "C0")):
    own, placebo = (table.filter(pl.col("age") > -50, kind=kind) for table in (gains, noise))
    axes[2].plot(own["age"], own["gain"], color=colour, label=kind)
    axes[2].plot(placebo["age"], placebo["gain"], ":", color=colour, label=f"placebo, {kind}")
name = f"Gain, mean of {HISTORIES} runs"
olg.plots.label(axes[2], name, "age at the cut (below 0: unborn)", "% of consumption")
olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/unfunded_tax_cut.png")
