"""A forecast in a few short tables, for the terminal and for a paper."""

import polars as pl

from olgagents.core.text.ages import for_life_of, with_stages, years_old
from olgagents.studies.forecast.outlook import Outlook
from olgagents.studies.forecast.statistics import LEVELS

AHEAD = (1, 2, 3, 5, 10, 20, 50, 100, 200, 500)
SHOWN = ("output", "consumption", "bubble_to_output", "debt_to_output")
BAND = ("q05", "median", "q95")
COHORT_YEARS = 10


def in_short(outlook: Outlook) -> dict[str, tuple[str, pl.DataFrame]]:
    """Return a caption and a table by name. All figures are in percent."""
    setting, time = outlook.setting, "year" if outlook.timeline else "period"
    periods = [setting.first_period + n - 1 for n in (*AHEAD, setting.years)]
    soon = pl.col("period").is_in(periods)
    chosen = soon & pl.col("variable").is_in(SHOWN)
    steady = pl.col("variable").replace_strict(setting.steady, return_dtype=pl.Float64)
    is_level = pl.col("variable").is_in(LEVELS)
    fan = outlook.quantiles.filter(chosen).select(
        "variable",
        time,
        *(_percent(pl.when(is_level).then(x / steady - 1).otherwise(x)) for x in map(pl.col, BAND)),
    )
    risks = outlook.tables("risks")["risks"].filter(soon).drop("fall", "crash", "below_start")
    unused = ["no_equilibrium"] * (not risks["no_equilibrium"].sum())
    unused += ["crash_by_then"] * ("bubble" not in setting.variables)
    risks = risks.drop(*unused, *["period"] * bool(outlook.timeline))
    tables = {
        "fan": ("The 90% band, in % from the steady state; ratios in % of output", fan),
        "chances": (
            "Chances in % of a crash and of a fall in output per person by each year, and how far "
            "output's 5% quantile is from its median",
            risks.with_columns(_percent(pl.col(pl.Float64))),
        ),
        "spread_by_age": _spread_by_age(outlook),
    }
    if outlook.effects is not None:
        numbers = _percent(pl.col("mean", "standard_error", "q05", "q95"), 3)
        tables["effect"] = (
            f"The {outlook.compared} against the same futures without it, in %; ratios in points",
            outlook.effects.filter(chosen).select("variable", time, numbers),
        )
    return {n: (for_life_of(setting.ages, text), table) for n, (text, table) in tables.items()}


def cohort_period(outlook: Outlook) -> int:
    """Return the period in which to show the cohorts: ten years on, if enough are alive then."""
    ages, last = outlook.cohorts.select(pl.col("age", "period").max()).row(0)
    return int(min(outlook.setting.first_period + min(COHORT_YEARS, max(ages // 4, 1)) - 1, last))


def _spread_by_age(outlook: Outlook) -> tuple[str, pl.DataFrame]:
    period = cohort_period(outlook)
    rows = outlook.cohorts.filter(period=period)
    some = rows.filter(pl.col("age") % 10 == 1) if rows.height > 24 else rows
    table = some.select(
        "kind", years_old=years_old(pl.col("age")), spread=_percent(pl.col("spread"))
    )
    return (
        f"The width of the 90% band of consumption in {outlook.timeline.name(period)}, in % of its "
        "median",
        with_stages(table.pivot("kind", index="years_old", values="spread"), outlook.setting.ages),
    )


def _percent(fraction: pl.Expr, decimals: int = 2) -> pl.Expr:
    return (fraction * 100).round(decimals) + 0.0
