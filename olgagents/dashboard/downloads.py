"""What a visitor can keep: the figures, the data, and the run as a zipped folder."""

import io
import re
import tempfile
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import polars as pl

from olgagents.core.folders.csv import write_csv
from olgagents.core.naming import scenario_title
from olgagents.core.run import Run
from olgagents.core.text.ages import for_life_of
from olgagents.dashboard.charts import AggregatesChart, Canvas, WealthChart
from olgagents.dashboard.session import Session
from olgagents.dashboard.view import Look, forced_periods, reforms_in_words, year_name
from olgagents.lifecycle.inspection.households import households_in
from olgagents.lifecycle.records.state import lifecycle_parameters


def download(session: Session, look: Look, what: str) -> tuple[str, bytes]:
    """Return the name and the content of one of the `FILES`."""
    return f"{_stem(session)}-{what}", FILES[what](session, look)


def _aggregates_figure(session: Session, look: Look) -> bytes:
    heading = _heading(session, "Aggregates by year")
    return AggregatesChart().png(_run(session), look.life(session).period, Canvas(), heading)


def _wealth_figure(session: Session, look: Look) -> bytes:
    life = look.life(session)
    heading = _heading(session, f"Wealth by age in {year_name(life.run, life.period)}")
    canvas = Canvas(height=800)
    return WealthChart().png(life.run, life.period, life.kind, life.age, canvas, heading)


def _aggregates_table(session: Session, look: Look) -> bytes:
    run, period = _run(session), pl.col("period")
    policies: dict[int, str] = {}
    for start, text in reforms_in_words(run):
        policies[start] = f"{policies[start]}; {text}" if start in policies else text
    new_policy = pl.Series([policies.get(t) for t in range(run.periods)], dtype=pl.String)
    forced = period.is_in(forced_periods(run))
    return _csv(run.aggregates.with_columns(forced=forced, new_policy=new_policy))


def _households_table(session: Session, look: Look) -> bytes:
    life = look.life(session)
    return _csv(households_in(life.run, life.period))


def _zipped_run(session: Session, look: Look) -> bytes:
    buffer = io.BytesIO()
    with tempfile.TemporaryDirectory() as parent, zipfile.ZipFile(buffer, "w") as archive:
        folder = _run(session).save(Path(parent, f"{_stem(session)}-run"))
        for path in sorted(folder.iterdir()):
            archive.write(path, path.relative_to(parent))
    return buffer.getvalue()


FILES: dict[str, Callable[[Session, Look], bytes]] = {
    "aggregates.png": _aggregates_figure,
    "wealth.png": _wealth_figure,
    "aggregates.csv": _aggregates_table,
    "households.csv": _households_table,
    "run.zip": _zipped_run,
}


def _run(session: Session) -> Run:
    assert session.run
    return session.run


def _stem(session: Session) -> str:
    return re.sub(r"[^\w-]+", "-", session.source.name).strip("-") or "dashboard"


def _heading(session: Session, subject: str) -> str:
    p = lifecycle_parameters(_run(session))
    changed = p.changes_from(session.source.parameters)
    title = scenario_title(replace(session.source, parameters=p), changed)
    return f"{for_life_of(p.ages, subject)}: {title}"


def _csv(table: pl.DataFrame) -> bytes:
    buffer = io.BytesIO()
    write_csv(table, buffer, for_excel=True)
    return buffer.getvalue()
