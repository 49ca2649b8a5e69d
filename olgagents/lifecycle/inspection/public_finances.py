"""The government's budget over a run."""

import polars as pl

from olgagents.core.run import Run
from olgagents.lifecycle.agents.government import TAXES
from olgagents.lifecycle.economics import government
from olgagents.lifecycle.records.state import read_schedule, year_before, years_of

ROUNDING = 1e-10  # of output; a line that never exceeds it is not in use
SIDES = dict.fromkeys(TAXES, "income") | dict.fromkeys(
    ("primary_deficit", "interest", "debt"), "balance"
)


def instruments_of(run: Run) -> list[str]:
    """Return the instruments that balance its budget at some time, which are also columns."""
    return list(dict.fromkeys(p.balanced_by for _, p in read_schedule(run).stages))


def budget_shares(run: Run) -> pl.DataFrame:
    """Return each line of the budget that is in use, and the debt, as shares of output."""
    schedule, rows, before = read_schedule(run), [], year_before(run, 0)
    for year in years_of(run).iter_rows(named=True):
        p, output, labour = schedule.at(year["period"]), year["output"], year["labour"]
        creators = schedule.population(year["period"]).creators
        bases = government.tax_bases(
            p, year["capital_services"] / labour, output / labour, labour, year["consumption"],
            year["bubble_return"], creators, year["capital"] - year["capital_services"],
        )  # fmt: skip
        chosen = government.Instruments(
            purchases=year["government_purchases"],
            transfer=year["public_transfers"] * output,
            labour_tax=year["labour_tax"],
            consumption_tax=year["consumption_tax"],
            debt=year["debt"],
        )
        lines = government.budget(chosen, bases, year["extraordinary_payments"])._asdict()
        lines["primary_deficit"] = year["primary_deficit"]
        lines["interest"], lines["debt"] = (
            (year["loan_rate"] - 1) * before["debt"],
            year["debt"],
        )
        rows.append({name: amount / output for name, amount in lines.items()})
        before = year
    shares = pl.DataFrame(rows)
    table = [
        (SIDES.get(line.name, "spending"), line.name, line.mean(), line.min(), line.max(), line[-1])
        for line in shares
        if line.abs().gt(ROUNDING).any()
    ]
    return pl.DataFrame(table, ["side", "item", "mean", "lowest", "highest", "last"], orient="row")
