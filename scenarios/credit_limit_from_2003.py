"""What would a limit on credit from 2003 have done to 2008?

The limit halves the share of the bubble that is bought with loans. The bubble's returns are held as
they were, so this cannot tell whether it would have prevented the boom. Two comparisons show what
the result owes to the timing: the same limit only from 2007, and in years without any shock.
"""

from pathlib import Path

import polars as pl

import olgagents as olg

LIMIT, SINCE, FUTURES = {"bubble_on_credit": 0.25}, 2003, 400
history = olg.infer_history(scenario="us-credit")
early = olg.reform(history, LIMIT, at=SINCE, histories=FUTURES)
late = olg.reform(history, LIMIT, at=2007)
until_then = history.tables["shocks"].filter(pl.col("year") < SINCE)
calm = olg.reform(olg.simulate("us-credit", shocks=until_then), LIMIT, at=SINCE)
steady = olg.steady_state("us-credit")


def gaps(run: olg.Run) -> pl.DataFrame:
    """Return output and consumption from 2000 to 2015, in % from the steady state."""
    names = "output", "consumption"
    columns = {name: (pl.col(name) / getattr(steady, name)).log() * 100 for name in names}
    return run.aggregates.filter(pl.col("year").is_between(2000, 2015)).select("year", **columns)


paths = {
    "as it was": gaps(history),
    f"limit from {SINCE}": gaps(early.reformed),
    "limit from 2007": gaps(late.reformed),
}
title = f"2008 in us-credit, had only a quarter of the bubble been on credit from {SINCE}"
figure, (*axes, by_cohort, on_average) = olg.plots.panels(title, 4)
for panel, name in zip(axes, ("output", "consumption"), strict=True):
    print(f"{name.capitalize()}, in % from the steady state")
    for (case, path), colour in zip(paths.items(), ("black", "#009E73", "#CC79A7"), strict=True):
        peak, trough = path.filter(pl.col("year").is_in([2007, 2009]))[name]
        mean = path.filter(pl.col("year") >= SINCE)[name].mean()
        print(
            f"  {case:<16} 2007 {peak:+.1f}  2009 {trough:+.1f}  fall {peak - trough:.1f}  "
            f"mean of {SINCE} to 2015 {mean:+.2f}"
        )
        panel.plot(path["year"], path[name], color=colour, label=case)
    by_itself = (gaps(calm.reformed)[name] - gaps(calm.unreformed)[name]).abs().max()
    print(f"  Without shocks after {SINCE - 1}, the limit moves it by at most {by_itself:.2f}.")
    panel.locator_params(axis="x", integer=True)
    olg.plots.label(panel, name.capitalize(), "year", "% from steady state")

alive = early.gains.drop_nulls("age")
print(f"Of those alive in {SINCE}, {early.share_who_gain:.0%} gain in this history.")
for kind, colour in (("productive", "#D55E00"), ("unproductive", "#0072B2")):
    rows = alive.filter(kind=kind).with_columns(pl.col("gain", "mean_gain", "standard_error") * 100)
    born, mean, margin = rows["birth_year"], rows["mean_gain"], 2 * rows["standard_error"]
    by_cohort.plot(born, rows["gain"], color=colour, label=kind)
    on_average.plot(born, mean, color=colour)
    on_average.fill_between(born, mean - margin, mean + margin, color=colour, alpha=0.25, lw=0)
    for year in (1942, 1962):
        one = rows.filter(birth_year=year).row(0, named=True)
        print(
            f"  {kind:<12} born in {year}: {one['gain']:+.1f}% in this history, "
            f"{one['mean_gain']:+.2f}% ± {one['standard_error']:.2f} over {early.histories} futures"
        )
for panel, heading in (
    (by_cohort, "Gain in this history"),
    (on_average, f"Mean gain as seen from {SINCE}, ± 2 standard errors"),
):
    panel.axhline(0, color="grey", linewidth=0.6)
    olg.plots.label(panel, heading, "year of birth", "% of consumption")

olg.plots.legend(figure, [*axes, by_cohort])
Path("results").mkdir(exist_ok=True)
figure.savefig("results/credit_limit_from_2003.png")
