"""The command `inspect`."""

from typing import TYPE_CHECKING, Annotated

from typer import Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import say, show_json, show_table, wants_json
from olgagents.cli.output import Output, marked_as_mean
from olgagents.core.errors import InputError

if TYPE_CHECKING:
    import polars as pl

    from olgagents.lifecycle.inspection.life import Life

Tables = dict[str, "pl.DataFrame"]


def inspect(
    folder: options.RunFolder,
    kind: Annotated[str | None, Option(help="productive or unproductive (the default).")] = None,
    age: Annotated[
        int | None, Option(help="Pick a household by its age; 1 is 21 years old.")
    ] = None,
    born: Annotated[int | None, Option(help="Pick a household by its period of birth.")] = None,
    period: Annotated[
        int | None, Option(help="The period to look at; the last by default.")
    ] = None,
    year: Annotated[int | None, Option(help="The year to look at, in a run with dates.")] = None,
    birth_year: Annotated[
        int | None, Option(help="Pick a household by its year of birth, 21 years before age 1.")
    ] = None,
    since: Annotated[int | None, Option(help="Judge surprises by this period's plan.")] = None,
    *,
    output: Output,
) -> None:
    """Look inside a saved run, or at one of its households.

    With --age, --born or --birth-year: that household's budget, history, plan and surprises.
    Without: the bubble episodes, the market's ledger, inequality and the expected path.

    Example: olgagents inspect runs/baseline --kind unproductive --age 45
    """
    from olgagents.cli.drawings import Drawing, aggregates_only
    from olgagents.lifecycle.inspection.forecasts import planned_as
    from olgagents.lifecycle.inspection.households import period_or_year
    from olgagents.lifecycle.inspection.life import inspect_household, life_in_frames

    run = olg.load_run(folder)
    period = period_or_year(run, period, year)
    output.reserve_unless_json(f"{folder.resolve().name}-inspect")
    if age is None and born is None and birth_year is None:
        if kind is not None or since is not None:
            raise InputError("Say which household: add --age, --born or --birth-year.")
        tables, show = _economy_tables(run, period), lambda: _show_economy(run, tables)
        life = None
    else:
        life = inspect_household(
            run, kind or "unproductive", age, born=born, period=period, birth_year=birth_year
        )
        born = born if age else life.born
        tables, show = _household_tables(life, since), lambda: _show_household(life, tables)
    planned = ("expected_path", "plan", "surprises") if planned_as(run) else ()
    marked = {name: marked_as_mean(x) if name in planned else x for name, x in tables.items()}
    if wants_json():
        show_json(marked)
    else:
        show()
    if output.folder:
        about = {"run": str(folder), "kind": kind, "age": age, "born": born, "period": period}
        if life is None:
            drawing = Drawing("economy", run=run, period=period)
        else:
            drawing = Drawing("life", run=aggregates_only(run), **life_in_frames(life, since))
        output.save(about, marked, drawing)


def _economy_tables(run: "olg.Run", period: int | None) -> Tables:
    from olgagents.lifecycle.inspection import distribution, ledger

    return {
        "episodes": ledger.bubble_episodes(run),
        "ledger": ledger.bubble_ledger(run),
        "burst_losses": ledger.burst_losses(run),
        "event_study": olg.event_study(run),
        "by_age": distribution.by_age(run),
        "gini": distribution.gini(run),
        "lorenz_wealth": distribution.lorenz_curve(run, "wealth", period),
        "lorenz_consumption": distribution.lorenz_curve(run, "consumption", period),
        "expected_path": olg.expected_path(run, period),
    }


def _show_economy(run: "olg.Run", tables: Tables) -> None:
    from olgagents.core.run import timeline_of
    from olgagents.lifecycle.inspection.forecasts import planned_as

    path, timeline = tables["expected_path"], timeline_of(run)
    period = path["period"][0]
    ends = ", each up to a crash" * ("fall" in tables["episodes"].columns)
    title = f"Bubble episodes{ends} (output_fall is a fraction, and negative if output rose)"
    show_table(tables["episodes"], title)
    show_table(
        tables["ledger"].filter(period=period), f"\nThe bubble market in {timeline.name(period)}"
    )
    show_table(tables["gini"].filter(period=period), "\nGini coefficients")
    columns = ("period", "output", "consumption", "investment", "capital", "bubble", "regime")
    title = run.parameters.worded(f"\nThe first years of the expected path{planned_as(run)}")
    show_table(timeline.stamp(path.select(columns).head(10)), title)
    say(f"\nFor one household, add --kind with --age or --{'birth-year' if timeline else 'born'}.")


def _household_tables(life: "Life", since: int | None) -> Tables:
    tables = {"budget": life.budget(), "plan": life.plan()}
    if life.run.agents is not None:
        tables |= {"history": life.history(), "surprises": life.surprises(since)}
    return tables


def _show_household(life: "Life", tables: Tables) -> None:
    from olgagents.core.run import timeline_of
    from olgagents.lifecycle.inspection.forecasts import planned_as
    from olgagents.lifecycle.inspection.life import who_and_when

    note, timeline = planned_as(life.run), timeline_of(life.run)
    say(f"The {life.kind} household {who_and_when(life)}")
    show_table(tables["budget"], f"\nIts budget in {timeline.name(life.period)}")
    if "history" in tables:
        loan = ["loan"] * ("loan_taken" in tables["budget"]["item"])
        columns = ("period", "age", "consumption", "hours", "capital", "bubble", *loan, "wealth")
        show_table(timeline.stamp(tables["history"].select(columns)), "\nIts history")
        surprises = tables["surprises"].select("period", "age", "^.*consumption.*$", "^.*wealth.*$")
        title = (
            f"\nWhat happened, against its plan of {timeline.name(surprises['period'][0])}{note}"
        )
        show_table(timeline.stamp(surprises), title)
    else:
        say("\nIts history was not recorded (--no-agents).")
    show_table(tables["plan"], f"\nIts plan for the rest of its life{note}")
