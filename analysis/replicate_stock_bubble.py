"""Tables S1 to S3 of the supplement to Miao, Wang and Xu (2015), cell by cell.

Run as: python analysis/replicate_stock_bubble.py [US_QUARTERLY.csv]

Without data only the model's rows of Table S1 are judged. With data, the estimations are kept
under results/, and a second call continues or reuses them; delete their folders to start anew.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import polars as pl
from verdicts import BY_DEFINITION, PUBLISHED, RESULTS, markdown, reproduces

import olgagents
from olgagents.estimation.result import Estimate
from olgagents.files.scenarios import scenario_text
from olgagents.linear.stock_bubble.published import TABLE_S2, TABLE_S3

SAMPLE = {"start": 1975, "end": 2010}
RUNS, QUARTERS = 200, 20_000  # Table S1 comes from one run of this length
VARIABLES = {
    "Y": "output",
    "C": "consumption",
    "I": "investment",
    "N": "hours",
    "SP": "stock_price",
    "P": "investment_price",
}
STATISTICS = {
    "sd_percent": "sd",
    "relative_sd": "relative_sd",
    "autocorrelation": "autocorrelation",
    "correlation_with_output": "corr_with_output",
}
PUBLISHED_MODES = {"Baseline model": "stock-bubble", "Extended": "stock-bubble-extended"}
# The authors estimated these separately, and did not print the parameters.
REESTIMATED = {
    "No stock price": "stock-bubble-no-stock-price",
    "No sentiment": "stock-bubble-no-sentiment",
    "No bubble": "stock-bubble-no-bubble",
}
HYBRID_DRAWS = 20_000
# A start near a second peak, far from the published one.
CORNER = {"investor_elasticity": 30, "utilisation_cost": 0.05, "nfci_on_capital_price": 0.01}
HYBRID_SHARES = {"stock_price": 0.82, "investment": 0.26, "consumption": 0.38, "output": 0.35}


def cells(moments: pl.DataFrame) -> dict[tuple[str, str], float]:
    """Key a table of moments as Table S1 does."""
    by_name = {row["variable"]: row for row in moments.iter_rows(named=True)}
    return {
        (statistic, symbol): by_name[name][ours] * (100 if ours == "sd" else 1)
        for statistic, ours in STATISTICS.items()
        for symbol, name in VARIABLES.items()
    }


def spreads(preset: str) -> dict[tuple[str, str], float]:
    runs = [cells(olgagents.simulate(preset, QUARTERS, seed=s).moments()) for s in range(RUNS)]
    return {key: float(np.std([run[key] for run in runs], ddof=1)) for key in runs[0]}


def verdict(statistic: str, published: float, ours: float | None, spread: float | None) -> str:
    if ours is None:
        return "needs data"
    if reproduces(published, ours, spread or 0, 0.005):
        return "reproduced"
    limit = 0.08 * published if statistic in ("sd_percent", "relative_sd") else 0.06
    return "close" if abs(ours - published) <= limit else "differs"


def fitted(data: Path, scenario: str | Path, **options: object) -> Estimate:
    folder = RESULTS / Path(scenario).stem
    if not folder.exists():
        print(f"Estimating {scenario} in {folder}", file=sys.stderr)
        return olgagents.estimate(data, scenario, out=folder, **SAMPLE, **options)
    saved = olgagents.load_estimate(folder)
    return saved if saved.finished else saved.resume(out=folder, overwrite=True)


def table_s1(data: Path | None) -> pl.DataFrame:
    ours = {c: cells(olgagents.population_moments(p)) for c, p in PUBLISHED_MODES.items()}
    noise = {column: spreads(preset) for column, preset in PUBLISHED_MODES.items()}
    if data is not None:
        series = olgagents.read_data(data, list(VARIABLES.values()), **SAMPLE)
        ours["U.S. data"] = cells(series.moments())
        for column, preset in REESTIMATED.items():
            ours[column] = cells(
                olgagents.population_moments(fitted(data, preset, draws=0).scenario)
            )
    rows = []
    for _, column, statistic, symbol, published in pl.read_csv(PUBLISHED / "mwx2015.csv").rows():
        value, spread = (side.get(column, {}).get((statistic, symbol)) for side in (ours, noise))
        judged = verdict(statistic, published, value, spread)
        if column in REESTIMATED:
            judged = "parameters unpublished"
        if symbol == "Y" and statistic in ("relative_sd", "correlation_with_output"):
            judged = BY_DEFINITION
        rows.append((column, statistic, symbol, published, value, spread, judged))
    names = ["column", "statistic", "variable", "published", "ours", "spread", "verdict"]
    return pl.DataFrame(rows, names, orient="row", infer_schema_length=None)


def posterior_cells(table: str, summary: pl.DataFrame | None) -> pl.DataFrame:
    """Judge each printed mode, mean and end of an interval.

    The data are not the authors', so no cell can be expected to repeat. A mode or mean agrees if
    ours lies in the published interval, and an end if ours is within half that interval's width.
    """
    estimates = {} if summary is None else {r["parameter"]: r for r in summary.to_dicts()}
    rows = []
    for name, published in {"S2": TABLE_S2, "S3": TABLE_S3}[table].items():
        for statistic, printed in published._asdict().items():
            ours = estimates.get(name, {}).get(statistic)
            if ours is None:
                judged = "needs data" if table == "S3" else "needs the survey"
            elif statistic in ("mode", "mean"):
                judged = "agrees" if published.p05 <= ours <= published.p95 else "differs"
            else:
                near = abs(ours - printed) <= (published.p95 - published.p05) / 2
                judged = "agrees" if near else "differs"
            rows.append((table, name, statistic, printed, ours, judged))
    names = ["table", "parameter", "statistic", "published", "ours", "verdict"]
    return pl.DataFrame(rows, names, orient="row", schema_overrides={"ours": pl.Float64})


def describe(result: Estimate) -> list[str]:
    summary = result.summary()
    shares = result.variance_shares().filter(shock="sentiment").drop("shock")
    return [
        f"## {result.scenario.name}",
        f"```text\n{result!r}\n```",
        f"Converged: {result.converged}. Largest R-hat {summary['r_hat'].max():.4f}; smallest "
        f"effective sample {summary['ess_bulk'].min():.0f} (bulk), "
        f"{summary['ess_tail'].min():.0f} (tail). Proposals: {result.proposals}.",
        markdown(summary.drop("prior"), 4),
        "Sentiment's share of HP-filtered variance:",
        markdown(shares, 3),
    ]


def hybrid_shares(result: Estimate) -> str:
    """The kind of decomposition behind the published shares is unknown, so show several."""
    published = pl.DataFrame({"variable": list(HYBRID_SHARES), "published": HYBRID_SHARES.values()})
    cycle = olgagents.variance_decomposition(result.scenario).select("variable", hp="sentiment")
    forecast = olgagents.variance_decomposition(result.scenario, [1, 4, 20, 40])
    by_horizon = forecast.pivot("horizon", index="variable", values="sentiment")
    table = published.join(cycle, "variable").join(by_horizon, "variable").sort("variable")
    return "Sentiment's share at the mode, filtered and by horizon:\n\n" + markdown(table, 2)


def other_peaks(data: Path) -> str:
    """Set the modes of the variants, and the baseline's from a distant start, side by side."""
    corner = RESULTS / "stock-bubble-corner.toml"
    corner.write_text(scenario_text(olgagents.load_scenario("stock-bubble", **CORNER)), "utf-8")
    rows = []
    for scenario in ("stock-bubble", corner, *REESTIMATED.values()):
        result = fitted(data, scenario, draws=0)
        shares = olgagents.variance_decomposition(result.scenario).rows_by_key(
            "variable", named=True
        )
        rows.append(
            {
                "scenario": result.scenario.name,
                "log_posterior": round(result.log_likelihood + result.log_prior, 1),
                **{name: getattr(result.scenario.parameters, name) for name in CORNER},
                **{f"sentiment_in_{v}": shares[v][0].get("sentiment") for v in HYBRID_SHARES},
                "warnings": " ".join(w for w in result.warnings if "mode" in w) or None,
            }
        )
    return "## Other peaks\n\n" + markdown(pl.DataFrame(rows), 5)


def counts(table: pl.DataFrame, *by: str) -> str:
    tally = table.group_by(*by, "verdict", maintain_order=True).len()
    return markdown(tally.pivot("verdict", index=by, values="len"))


def main(data: Path | None) -> None:
    RESULTS.mkdir(exist_ok=True)
    warnings.simplefilter("ignore", olgagents.ModelWarning)  # the report has each one
    s1, summaries, sections = table_s1(data), {}, []
    if data is not None:
        presets = {"S3": "stock-bubble", "hybrid": "stock-bubble-hybrid"}
        if "consumer_sentiment" in olgagents.read_data(data).frame:
            presets["S2"] = "stock-bubble-extended"
        for table, preset in presets.items():
            result = fitted(data, preset, **({"draws": HYBRID_DRAWS} if table == "hybrid" else {}))
            summaries[table] = result.summary()
            sections += describe(result) + ([hybrid_shares(result)] if table == "hybrid" else [])
        sections.append(other_peaks(data))
    posteriors = pl.concat(posterior_cells(table, summaries.get(table)) for table in ("S2", "S3"))
    s1.write_csv(RESULTS / "mwx-table-s1.csv")
    posteriors.write_csv(RESULTS / "mwx-tables-s2-s3.csv")
    tallies = ["## Verdicts", counts(s1, "column"), counts(posteriors, "table", "statistic")]
    report = "\n\n".join([*tallies, *sections])
    print(report)
    every_cell = ["## Table S1", markdown(s1), "## Tables S2 and S3", markdown(posteriors)]
    (RESULTS / "mwx.md").write_text("\n\n".join([report, *every_cell]) + "\n", encoding="utf-8")
    print(f"\nEvery cell is in {RESULTS / 'mwx.md'}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else None)
