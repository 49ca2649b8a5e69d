"""Yearly deviations of output and wealth from their trends, from a user's data or ours."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.errors import InputError, unknown_name, warn
from olgagents.core.moments import SHORTEST_SERIES, hp_cycle
from olgagents.files.data import GDP_NAMES, Data, read_data
from olgagents.files.series import MissingSeriesError
from olgagents.files.tables.formats.source import Source
from olgagents.files.tables.grid import plain_name
from olgagents.files.tables.periods import MONTHS_APART, PERIODS_A_YEAR

US_DATA = Path(__file__).with_name("us_wealth.csv")
US_SOURCE = "US real GDP and household net worth"
US_DEFLATED = "Wealth is deflated already, by the GDP price index."
US_CREDIT = (
    "The data are the BEA's and the Federal Reserve Board's, from FRED-QD (McCracken and Ng; "
    "© Federal Reserve Bank of St. Louis; modified ODC Attribution License 1.0)."
)
# What the agencies publish under these names is in current dollars.
NOMINAL_GDP = ("gdp", "gdpa", "gross_domestic_product")
NOMINAL_WEALTH = (
    *("tnwbshno", "bogz1fl152090005q", "bogz1fl152090005a"),
    *("fl152090005_q", "fl152090005_a", "fl152090005"),
)
# So is every level in the Financial Accounts (Z.1), under the Fed's own code or FRED's.
_FINANCIAL_ACCOUNTS = re.compile(r"(^|_|bogz1)(fl|lm)\d{9}")
_SAYS_NOMINAL = re.compile(r"nominal|current_(price|dollar|us)")
NAMES = {
    "output": ("output", *sorted(GDP_NAMES.difference(NOMINAL_GDP)), *NOMINAL_GDP),
    "wealth": ("wealth", "real_wealth", "net_worth", "tnwbshnox", *NOMINAL_WEALTH),
    "prices": ("gdpctpi", "gdpdef"),
}
NOT_DEFLATED = (
    "Wealth is taken as real, and is not deflated. If it is in current prices, name an index to "
    "divide it by with --column prices=NAME (columns= in Python)."
)
PARTS_OF_A_YEAR = {"semiannual": "half-year", "quarterly": "quarter", "monthly": "month"}
BY_YEAR = {
    "output": "A year's output is the mean over its {}s.",
    "wealth": "A year's wealth is taken from its last {}.",
    "prices": "A year's prices are taken from its last {}.",
}
# In logs. Numbers this large are more likely percentages, ratios or levels.
LARGE_DEVIATION, IMPOSSIBLE_DEVIATION = 0.75, 3.0


@dataclass(frozen=True)
class Observations:
    """`frame` has `year`, `output` and `wealth`, in log deviations. `notes` say how they came."""

    frame: pl.DataFrame
    source: str
    notes: list[str]


def observe(
    data: Data | Source | None,
    smoothing: float | None,
    start: int | None,
    end: int | None,
    columns: Mapping[str, str] | None,
    reading: Mapping[str, Any],
) -> Observations:
    """Read the years from `start` to `end`. Without `smoothing` they are deviations already."""
    if data is None and (given := [*(["columns"] if columns else []), *reading]):
        raise InputError(f"{', '.join(given)} can only apply to data of your own; give a file.")
    if data is None and smoothing is None:
        raise InputError("The US data have their trend. detrended is for data of your own.")
    reading = {**reading, "in_logs": True} if smoothing is None else reading
    reader = _Reader(US_DATA if data is None else data, columns or {}, reading)
    years = _unbroken(
        reader.yearly_logs(), start, end, US_SOURCE if data is None else reader.source
    )
    logs = years.select("output", "wealth").to_numpy()
    if smoothing is None:
        _require_deviations(years)
    elif len(logs) < SHORTEST_SERIES:
        raise InputError(f"The trend needs {SHORTEST_SERIES} years of data, not {len(logs)}.")
    else:
        logs = hp_cycle(logs, smoothing)
    frame = years.select("year", output=logs[:, 0], wealth=logs[:, 1])
    if data is None:
        return Observations(frame, US_SOURCE, [US_DEFLATED, US_CREDIT])
    return Observations(frame, reader.source, list(dict.fromkeys(reader.notes)))


class _Reader:
    """Reads each series by itself, since each may have a frequency of its own."""

    def __init__(
        self, data: Data | Source, columns: Mapping[str, str], reading: Mapping[str, Any]
    ) -> None:
        if not isinstance(columns, Mapping):
            raise InputError(f'columns must be like {{"wealth": "net_worth"}}, not {columns!r}.')
        for role in columns.keys() - NAMES:
            raise unknown_name("series of a history", role, NAMES)
        self._data, self._columns, self._reading = data, columns, reading
        self.source = ""
        self.notes: list[str] = []

    def yearly_logs(self) -> pl.DataFrame:
        """Return `year`, `output` and `wealth`, null where a year lacks some of its parts."""
        (output_name, output), (wealth_name, wealth) = map(self._series, ("output", "wealth"))
        if output_name in NOMINAL_GDP:
            warn(
                f"Output must be real. If {output_name} is in current prices, as the BEA's series "
                "of that name is, inflation will be taken for TFP."
            )
        nominal = wealth_name in NOMINAL_WEALTH or _FINANCIAL_ACCOUNTS.search(wealth_name)
        if "prices" in self._columns or nominal:
            prices_name, prices = self._series("prices")
            self.notes.append(f"Wealth is divided by {prices_name}.")
            wealth = wealth.join(prices, on="year", how="left")
            wealth = wealth.select("year", wealth=pl.col("wealth") - pl.col("prices"))
        else:
            self.notes.append(NOT_DEFLATED)
            if _SAYS_NOMINAL.search(wealth_name):
                warn(f"{wealth_name} is named as if it were not real. {NOT_DEFLATED}")
        return output.join(wealth, on="year", how="full", coalesce=True).sort("year")

    def _series(self, role: str) -> tuple[str, pl.DataFrame]:
        wanted = [self._columns[role]] if role in self._columns else NAMES[role]
        name, data = self._find(role, wanted)
        self.source = data.source
        self.notes += data.notes
        if name != role and role != "prices":
            self.notes.append(f"{name} is taken as {role}.")
        if data.frequency not in MONTHS_APART:
            raise InputError(
                f"{name} in {data.source} is {data.frequency}, but a history needs annual, "
                "quarterly or monthly data."
            )
        if part := PARTS_OF_A_YEAR.get(data.frequency):
            self.notes.append(BY_YEAR[role].format(part))
        column = name if data is self._data else role
        in_logs = data.in_logs or bool(self._reading.get("in_logs"))
        return name, _by_year(data, column, role, in_logs)

    def _find(self, role: str, wanted: Sequence[str]) -> tuple[str, Data]:
        names = [plain_name(name) for name in wanted]
        if isinstance(self._data, Data):
            source, known = self._data.source, self._data.frame.columns[1:]
        else:
            try:
                return names[0], read_data(self._data, {role: wanted[0]}, **self._reading)
            except MissingSeriesError as error:
                source, known = error.source, list(error.known)
        if (name := next((name for name in names if name in known), None)) is None:
            named = role in self._columns
            why = "Its wealth is in current prices. " * (role == "prices" and not named)
            raise InputError(
                f"{source} has no series {wanted[0] if named else 'of ' + role}. "
                f"{why}It has: {', '.join(known)}. Say which to take with --column {role}=NAME "
                "(columns= in Python)."
            )
        if isinstance(self._data, Data):
            return name, self._data
        return name, read_data(self._data, {role: name}, **self._reading)


def _by_year(data: Data, column: str, role: str, in_logs: bool) -> pl.DataFrame:
    """Output is a flow, so a year has its mean. Wealth is that at the year's end, at its prices."""
    value, period, parts = pl.col(column), pl.col("period"), PERIODS_A_YEAR[data.frequency]
    if parts == 1:
        yearly = value.first()
    elif role == "output":
        mean = value.exp().mean().log() if in_logs else value.mean()
        yearly = pl.when(value.count() == parts).then(mean).otherwise(None)
    else:
        yearly = value.filter(period.str.ends_with(str(parts))).first()
    years = data.frame.group_by(year=period.str.head(4).cast(pl.Int64)).agg(yearly.alias(role))
    # What has no logarithm becomes NaN or infinite, and matters only in the years that are used.
    return years if in_logs else years.with_columns(pl.col(role).log())


def _unbroken(years: pl.DataFrame, start: int | None, end: int | None, source: str) -> pl.DataFrame:
    """Cut to the years asked for that have both series, with none lacking between them."""
    whole = years.drop_nulls()["year"]
    if whole.is_empty():
        raise InputError(f"{source} has no whole year with both output and wealth.")
    first = years["year"][0] if start is None else whole_number("The first year", start, 0, 9999)
    last = years["year"][-1] if end is None else whole_number("The last year", end, 0, 9999)
    covered = f"{source} has whole years of output and wealth from {whole[0]} to {whole[-1]}"
    kept = whole.filter(whole.is_between(first, last))
    if kept.is_empty():
        raise InputError(f"No year from {first} to {last} can be used: {covered}.")
    if (first, last) != (kept[0], kept[-1]):
        warn(f"Only {kept[0]} to {kept[-1]} can be used, of {first} to {last}: {covered}.")
    span = pl.DataFrame({"year": range(kept[0], kept[-1] + 1)})
    years = span.join(years, on="year", how="left", maintain_order="left")
    for name in ("output", "wealth"):
        if len(faults := years.filter(~years[name].is_finite().fill_null(False))):
            year, value = faults["year", name].row(0)
            remedy = "Correct it, or choose other years (--from, --to)."
            fault = (
                f"is missing, in whole or in part, in {year}. {remedy}"
                if value is None
                else f"is not positive in {year}. {remedy} For deviations, add --detrended."
            )
            raise InputError(f"In {source}, {name} {fault}")
    return years


def _require_deviations(years: pl.DataFrame) -> None:
    for name in ("output", "wealth"):
        values = years[name].to_numpy()
        text = (
            f"Detrended data are log deviations, so that 0.01 is one percent, but {name} runs from "
            f"{values.min():g} to {values.max():g}. Divide percentages by 100, and take the "
            "logarithm of ratios."
        )
        if np.abs(values).max() > IMPOSSIBLE_DEVIATION or values.min() > LARGE_DEVIATION:
            raise InputError(text)
        if np.abs(values).max() > LARGE_DEVIATION:
            warn(text)
