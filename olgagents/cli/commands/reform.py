"""The command `reform`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.commands.studies import note_over_saving, with_warnings
from olgagents.cli.console import say, show_json, show_table, wants_json
from olgagents.cli.output import Output
from olgagents.core.errors import EquilibriumError, InputError

if TYPE_CHECKING:
    import polars as pl

    from olgagents.studies.transition import Transition


def reform(
    scenario: Annotated[
        str,
        Argument(
            metavar="SCENARIO", help="A preset, a TOML file, or the folder of a run or a history."
        ),
    ] = "baseline",
    changes: options.Changes = None,
    at: Annotated[
        str | None,
        Option(
            metavar="WHEN",
            help="The period or year in which it takes effect. By default it is announced at a "
            "scenario's start, or at a run's end.",
        ),
    ] = None,
    notice: Annotated[
        str, Option(metavar="YEARS", help="Years it is announced ahead, or the year of that.")
    ] = "0",
    borrow_for: Annotated[
        int | None,
        Option(metavar="N", help="Leave it unfunded for N years: debt takes the strain."),
    ] = None,
    histories: Annotated[
        int | None,
        Option(
            "--histories",
            "--replications",
            metavar="N",
            help="Draw N futures from the announcement, for the mean gains.",
        ),
    ] = None,
    settings: options.Settings = None,
    periods: options.Periods = None,
    seed: options.Seed = None,
    shocks: options.Shocks = None,
    workers: options.Workers = None,
    scheduler: options.Scheduler = None,
    *,
    output: Output,
) -> None:
    """Change parameters for good, and see who gains.

    The unreformed economy runs beside it with the same shocks. --set changes both. Without
    --change, the scenario file's dated reforms are the change. From a saved run or history, it
    asks what would have happened under the same shocks.

    Example: olgagents reform baseline --change foreign_capital=0.1 --at 20 --notice 5
    """
    from olgagents.cli.drawings import Drawing, aggregates_only

    source, name, about = _source(scenario, settings, shocks)
    new = options.assignments(changes, "--change")
    output.reserve_unless_json(f"{name}-reform")
    given: dict[str, Any] = {"at": _date(at), "notice": _date(notice), "seed": seed}
    optional = {"borrow_for": borrow_for, "histories": histories}
    given |= {key: value for key, value in optional.items() if value is not None}
    about |= {"changes": new, **given}
    try:
        result = olg.reform(
            source, new, periods=periods, workers=workers, scheduler=scheduler, **given
        )
    except EquilibriumError as error:
        if error.run is not None and error.run.periods:
            about["failure"] = str(error)
            output.folder = output.folder or output.reserve(f"{name}-reform")
            output.save(about, {"finished": error.run.aggregates}, None)
        raise
    tables = {"paths": result.paths, "gains": result.gains}
    short = _in_short(result)
    if wants_json():
        shares = {key: getattr(result, key) for key in ("share_who_gain", "share_in_favour")}
        show_json(shares | tables | with_warnings(result.warnings))
    else:
        _show(result, short)
    note_over_saving(source if isinstance(source, olg.Scenario) else _scenario_of(source))
    about["captions"] = {name: caption for name, (caption, _) in short.items()}
    tables |= {name: table for name, (_, table) in short.items()}
    runs = {name: aggregates_only(getattr(result, name)) for name in ("reformed", "unreformed")}
    drawing = Drawing("reform", **vars(result) | runs)
    output.save(about | with_warnings(result.warnings), tables, drawing)


def _source(
    name: str, settings: list[str] | None, shocks: Path | None
) -> tuple[olg.Scenario | olg.Run, str, dict[str, Any]]:
    """Return the scenario or the run, a name for the results, and what they should say of it."""
    from olgagents.studies.economies import is_run

    if not is_run(name):
        chosen = options.chosen_scenario(name, settings, shocks)
        return chosen, chosen.name, {"scenario": repr(chosen)}
    if settings or shocks:
        raise InputError(
            "A saved run has its own parameters and shocks, so it takes no --set or --shocks. "
            "--change gives the reform."
        )
    run, name = olg.load_run(name), Path(name).resolve().name
    return run, name, {"run": name, "scenario": repr(run.parameters)}


def _scenario_of(run: olg.Run) -> olg.Scenario:
    from dataclasses import replace

    from olgagents.core.naming import own_changes

    scenario = olg.load_scenario(run.parameters)
    preset, changes = own_changes(scenario.model, run.parameters, "")
    return replace(scenario, name="this economy" if changes else preset)


def _date(text: str | None) -> int | str | None:
    from olgagents.core.dates import Date

    if text is None:
        return None
    date = Date.read("A date", text)
    return text if date.unit else date.number


def _show(result: Transition, short: dict[str, tuple[str, pl.DataFrame]]) -> None:
    from olgagents.core.run import timeline_of
    from olgagents.core.text.ages import with_stages
    from olgagents.lifecycle.inspection.forecasts import planned_as
    from olgagents.lifecycle.records.concerns import errors_after_reforms
    from olgagents.lifecycle.records.state import lifecycle_parameters, read_given_returns

    dates = f"Announced in period {result.announced}, in force from period {result.at}."
    if result.calm_from is not None:
        drawn = ", but for sentiment, which is drawn" * bool(planned_as(result.reformed))
        dates += f" From period {result.calm_from} on, lives are finished without shocks{drawn}."
    say(f"Reform: {result.description}.")
    say(timeline_of(result.reformed).annotate(dates))
    with_shocks = range(result.announced, result.calm_from or result.reformed.periods)
    if any(period in with_shocks for period in read_given_returns(result.reformed)):
        say(
            "The bubble's returns are held as they were, so this cannot tell whether the reform "
            "would have prevented a boom."
        )
    for caption, table in short.values():
        show_table(with_stages(table, lifecycle_parameters(result.reformed).ages), f"\n{caption}")
    did, hoped = (
        "an undefined share" if share is None else f"{share:.1%}"
        for share in (result.share_who_gain, result.share_in_favour)
    )
    say(f"\nOf those alive at the announcement, {did} gain and {hoped} expected to.")
    by = "expected utility" if planned_as(result.reformed) else "plans that ignore risk"
    say(f"The first share is of this one run; the second is by {by}.")
    if result.histories:
        say(_over_histories(result))
    for errors in errors_after_reforms(result.reformed):
        say(errors)
    if result.warnings:
        say("Read them with the warnings above, on whether this is an equilibrium.")


def _over_histories(result: Transition) -> str:
    import polars as pl

    from olgagents.studies.transition import LEAST_GAIN

    mean, margin = pl.col("mean_gain"), 2 * pl.col("standard_error") + LEAST_GAIN
    alive = result.gains.drop_nulls("age")
    gain, loss = (alive.filter(sign * mean > margin)["weight"].sum() for sign in (1, -1))
    return (
        f"Over {result.histories:,} futures drawn from the announcement, {gain:.1%} gain on "
        f"average and {loss:.1%} lose, each by more than two standard errors."
    )


def _in_short(result: Transition) -> dict[str, tuple[str, pl.DataFrame]]:
    import polars as pl

    from olgagents.core.text.ages import stages_of, years_old
    from olgagents.lifecycle.inspection.public_finances import instruments_of
    from olgagents.lifecycle.records.state import has_government, lifecycle_parameters

    names = ["output", "consumption", "capital", "hours", "bubble", "retirees_per_worker"]
    if has_government(result.reformed):
        names += ["debt", "primary_deficit", *instruments_of(result.reformed)]
    later, span = result.paths.filter(pl.col("period") >= result.at), "on"
    if (result.calm_from or 0) > result.at:
        later, span = later.filter(pl.col("period") < result.calm_from), "until the shocks end"
    step = 1 if stages_of(lifecycle_parameters(result.reformed).ages) else 10
    some = result.gains.filter((pl.col("age") - 1) % step == 0).sort("kind", "age")
    gains = ["gain", "expected_gain"] + ["mean_gain", "standard_error"] * bool(result.histories)
    return {
        "means": (
            f"Means from the reform {span}, per person and divided by technology",
            later.group_by("economy", maintain_order=True).agg(pl.col(names).mean()),
        ),
        "gains_by_age": (
            "Gains at some ages, as a fraction of consumption",
            some.select("kind", "age", years_old(pl.col("age")).alias("years_old"), *gains),
        ),
    }
