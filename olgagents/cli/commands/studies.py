"""The commands `welfare`, `reform` and `accuracy`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import progress, say, show_json, show_table, wants_json
from olgagents.cli.options import Texts, repeated
from olgagents.cli.output import Output
from olgagents.core.errors import EquilibriumError

if TYPE_CHECKING:
    import polars as pl

    from olgagents.studies.transition import Transition

Changes = Annotated[Texts, repeated("--change", "NAME=VALUE", "A parameter's new value")]
NO_TRANSITION = (
    "There is no transition: each economy starts in its own steady state, with its own wealth. "
    "For what a change does to those who live through it, use `olgagents reform --change`."
)


def welfare(
    base: Annotated[str, Argument(metavar="BASE", help="A preset or a TOML file.")],
    alternative: Annotated[
        str | None, Argument(metavar="[ALTERNATIVE]", help="Another; by default BASE again.")
    ] = None,
    changes: Changes = None,
    settings: options.Settings = None,
    periods: options.Periods = None,
    replications: options.Replications = None,
    seed: options.Seed = None,
    shocks: options.Shocks = None,
    *,
    output: Output,
) -> None:
    """Measure who gains from one economy against another.

    Both get the same luck. --set changes both scenarios, and --change only the alternative.
    Each starts in its own steady state, with no transition: for that, use `reform`.

    Example: olgagents welfare no-bubble baseline --histories 20
    """
    import polars as pl

    from olgagents.cli.drawings import Drawing
    from olgagents.core.naming import scenario_title
    from olgagents.studies.welfare import HISTORIES

    first = options.chosen_scenario(base, settings, shocks)
    second = options.chosen_scenario(alternative or base, settings, shocks)
    changed = options.assignments(changes, "--change")
    second = second.replace(**changed)
    output.reserve_unless_json(f"{second.name}-welfare")
    histories = HISTORIES if replications is None else replications
    with progress("Histories", histories) as advance:
        result = olg.welfare(
            first, second, periods=periods, histories=histories, seed=seed, progress=advance
        )
    in_both = options.assignments(settings)
    sides = scenario_title(second, in_both | changed), scenario_title(first, in_both)
    title = f"Gain from living in {sides[0]}, against {sides[1]}"
    caption = (
        f"{title}: a newborn's expected gain over {result.histories} histories, as a fraction of "
        "consumption in every year"
    )
    tables = {"newborn": result.newborn, "cohorts": result.cohorts}
    if wants_json():
        show_json(tables | _warnings(result.warnings))
    else:
        show_table(result.newborn, caption)
        gain = pl.col("gain")
        spread = result.cohorts.group_by("kind", maintain_order=True).agg(
            cohorts=pl.len(),
            gaining=(gain > 0).sum(),
            undefined=gain.null_count(),
            worst=gain.min(),
            median=gain.median(),
            best=gain.max(),
        )
        show_table(spread, f"\nCohorts in the history of seed {result.seed}")
    say(f"\n{NO_TRANSITION}")
    _note_over_saving(first)
    about = {"base": repr(first), "alternative": repr(second), "seed": result.seed}
    drawing = Drawing("welfare", title=f"{title} (no transition)", **vars(result))
    about |= _warnings(result.warnings) | {"captions": {"newborn": caption}}
    output.save(about, tables, drawing)


def reform(
    scenario: options.ScenarioName = "baseline",
    changes: Changes = None,
    at: Annotated[
        int | None, Option(help="The period it takes effect; --notice by default.")
    ] = None,
    notice: Annotated[int, Option(help="Years it is announced ahead; 0 is a surprise.")] = 0,
    borrow_for: Annotated[
        int | None,
        Option(metavar="N", help="Leave it unfunded for N years: debt takes the strain."),
    ] = None,
    settings: options.Settings = None,
    periods: options.Periods = None,
    seed: options.Seed = None,
    shocks: options.Shocks = None,
    *,
    output: Output,
) -> None:
    """Change parameters for good, and see who gains.

    The unreformed economy runs beside it under the same luck. --set changes both. Without
    --change, the scenario file's dated reforms are the change.

    Example: olgagents reform baseline --change foreign_capital=0.1 --at 20 --notice 5
    """
    from olgagents.cli.drawings import Drawing, aggregates_only
    from olgagents.core.run import timeline_of
    from olgagents.lifecycle.inspection.forecasts import planned_as
    from olgagents.lifecycle.records.concerns import errors_after_reforms

    chosen = options.chosen_scenario(scenario, settings, shocks)
    new = options.assignments(changes, "--change")
    output.reserve_unless_json(f"{chosen.name}-reform")
    about = {"scenario": repr(chosen), "changes": new, "at": at, "notice": notice, "seed": seed}
    about |= {} if borrow_for is None else {"borrow_for": borrow_for}
    try:
        result = olg.reform(
            chosen, new, at=at, notice=notice, periods=periods, seed=seed, borrow_for=borrow_for
        )
    except EquilibriumError as error:
        if error.run is not None and error.run.periods:
            about["failure"] = str(error)
            output.folder = output.folder or output.reserve(f"{chosen.name}-reform")
            output.save(about, {"finished": error.run.aggregates}, None)
        raise
    tables = {"paths": result.paths, "gains": result.gains}
    shares = {"share_who_gain": result.share_who_gain, "share_in_favour": result.share_in_favour}
    short = _reform_in_short(result)
    if wants_json():
        show_json(shares | tables | _warnings(result.warnings))
    else:
        say(f"Reform: {result.description}.")
        dates = f"Announced in period {result.announced}, in force from period {result.at}."
        say(timeline_of(result.reformed).annotate(dates))
        for caption, table in short.values():
            show_table(table, f"\n{caption}")
        did, hoped = (
            "an undefined share" if share is None else f"{share:.1%}" for share in shares.values()
        )
        say(f"\nOf those alive at the announcement, {did} gain and {hoped} expected to.")
        by = "expected utility" if planned_as(result.reformed) else "plans that ignore risk"
        say(f"The first share is of this one history; the second is by {by}.")
        for errors in errors_after_reforms(result.reformed):
            say(errors)
        if result.warnings:
            say("Read both with the warning above, on whether this is an equilibrium.")
    _note_over_saving(chosen)
    about["captions"] = {name: caption for name, (caption, _) in short.items()}
    tables |= {name: table for name, (_, table) in short.items()}
    runs = {name: aggregates_only(getattr(result, name)) for name in ("reformed", "unreformed")}
    drawing = Drawing("reform", **vars(result) | runs)
    output.save(about | _warnings(result.warnings), tables, drawing)


def _note_over_saving(scenario: "olg.Scenario") -> None:
    from olgagents.lifecycle.expectations.steady import LifecycleSteadyState
    from olgagents.lifecycle.parameters import household_parameters

    p = household_parameters(scenario)
    steady = LifecycleSteadyState(p)
    if steady.saver_return < p.growth and (loss := steady.friction_loss / steady.output) > 0.01:
        purchases = " That loss stands where government purchases should."
        purchases *= scenario.name in ("us", "us-lifecycle") and not steady.public_spending
        say(
            f"\nOver-saving is built into {scenario.name}: savers earn "
            f"{steady.saver_return - 1:+.1%} against growth of {p.growth - 1:.1%}, and {loss:.0%} "
            f"of output is lost in their investing.{purchases} So whatever lowers saving, as a "
            "pension does, tends to make everyone gain."
        )


def _warnings(texts: tuple[str, ...]) -> dict[str, Any]:
    return {"warnings": texts} if texts else {}


def _reform_in_short(result: "Transition") -> dict[str, tuple[str, "pl.DataFrame"]]:
    import polars as pl

    from olgagents.core.text.ages import years_old
    from olgagents.lifecycle.inspection.public_finances import instruments_of
    from olgagents.lifecycle.records.state import has_government

    names = ["output", "consumption", "capital", "hours", "bubble", "retirees_per_worker"]
    if has_government(result.reformed):
        names += ["debt", "primary_deficit", *instruments_of(result.reformed)]
    columns = pl.col(names)
    later = result.paths.filter(pl.col("period") >= result.at)
    some = result.gains.filter(pl.col("age") % 10 == 1).sort("kind", "age")
    return {
        "means": (
            "Means from the reform on, per person and divided by technology",
            later.group_by("economy", maintain_order=True).agg(columns.mean()),
        ),
        "gains_by_age": (
            "Gains at some ages, as a fraction of consumption",
            some.select(
                "kind", "age", years_old(pl.col("age")).alias("years_old"), "gain", "expected_gain"
            ),
        ),
    }


def accuracy(
    scenario: options.ScenarioName = "baseline",
    settings: options.Settings = None,
    periods: options.Periods = None,
    samples: Annotated[int, Option(help="Periods at which to measure.")] = 20,
    nodes: Annotated[int, Option(help="Gauss-Hermite nodes for TFP.")] = 5,
    seed: options.Seed = None,
    shocks: options.Shocks = None,
    *,
    output: Output,
) -> None:
    """Measure the households' true Euler errors, and the horizon's.

    Example: olgagents accuracy baseline --samples 20
    """
    from olgagents.cli.drawings import Drawing
    from olgagents.core.naming import scenario_title

    chosen = options.chosen_scenario(scenario, settings, shocks)
    output.reserve_unless_json(f"{chosen.name}-accuracy")
    with progress("Samples", samples) as advance:
        result = olg.accuracy(
            chosen, periods=periods, samples=samples, nodes=nodes, seed=seed, progress=advance
        )
    tables = {"summary": result.summary(), "errors": result.errors, "horizon": result.horizon}
    caption = f"True Euler errors at {result.horizon.height} periods, as a fraction of consumption"
    if wants_json():
        show_json(tables)
    else:
        show_table(tables["summary"], caption, digits=3)
        if result.horizon["output"].count():
            title = "\nLargest relative error against a horizon twice as long"
            show_table(result.horizon.drop("period", "year", strict=False).max(), title, digits=2)
    title = f"True Euler errors in {scenario_title(chosen, options.assignments(settings))}"
    about = {"scenario": repr(chosen), "samples": samples, "nodes": nodes, "seed": seed}
    about["captions"] = {"summary": caption}
    drawing = Drawing("accuracy", title=title, **vars(result))
    output.save(about, tables, drawing)
