"""An estimate's tables, made short enough for a terminal or a paper."""

import polars as pl

from olgagents.core.text.display import without_empty_columns
from olgagents.estimation.result import Estimate


def short_tables(result: Estimate) -> dict[str, tuple[str, pl.DataFrame]]:
    """Return each table with its caption, by name."""
    summary = result.summary()
    caption = "Estimates at a local mode. Priors are (mean, sd), and volatilities are fractions."
    if not (result.draws.is_empty() or result.converged):
        caption += " The chains have not converged."
    estimates = summary.select("parameter", "prior", "mode", "mean", _interval(""))
    tables = {"estimates": (caption, without_empty_columns(estimates))}
    checks = summary.select(
        "parameter",
        "published_mode",
        _interval("published_"),
        pl.col("r_hat").round(3).cast(pl.String),
        ess=pl.min_horizontal("ess_bulk", "ess_tail").cast(pl.Int64),
    )
    if (checks := without_empty_columns(checks)).width > 1:
        tables["checks"] = "The published estimates, and the tests of the chains", checks
    shares = result.variance_shares().filter(shock="sentiment").drop("shock")
    if not shares.is_empty():
        tables["sentiment_shares"] = (
            "Sentiment's share of the variance after the HP filter",
            without_empty_columns(shares.with_columns(pl.col(pl.Float64).round(3))),
        )
    return tables


def _interval(prefix: str) -> pl.Expr:
    ends = (pl.col(f"{prefix}p{end}").round_sig_figs(3) for end in ("05", "95"))
    return pl.format("{} to {}", *ends).alias(f"{prefix}90%")
