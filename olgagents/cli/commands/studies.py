"""The commands `welfare` and `accuracy`."""

from typing import Annotated, Any

from typer import Argument, Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import progress, say, show_json, show_table, wants_json
from olgagents.cli.output import Output

NO_TRANSITION = (
    "There is no transition: each economy starts in its own steady state, with its own wealth. "
    "For what a change does to those who live through it, use `olgagents reform --change`."
)


def welfare(
    base: Annotated[str, Argument(metavar="BASE", help="A preset or a TOML file.")],
    alternative: Annotated[
        str | None, Argument(metavar="[ALTERNATIVE]", help="Another; by default BASE again.")
    ] = None,
    changes: options.Changes = None,
    settings: options.Settings = None,
    periods: options.Periods = None,
    replications: options.Replications = None,
    seed: options.Seed = None,
    shocks: options.Shocks = None,
    *,
    output: Output,
) -> None:
    """Measure who gains from one economy against another.

    Both get the same shocks. --set changes both scenarios, and --change only the alternative.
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
    with progress("Runs", histories) as advance:
        result = olg.welfare(
            first, second, periods=periods, histories=histories, seed=seed, progress=advance
        )
    in_both = options.assignments(settings)
    sides = scenario_title(second, in_both | changed), scenario_title(first, in_both)
    title = f"Gain from living in {sides[0]}, against {sides[1]}"
    caption = (
        f"{title}: a newborn's expected gain over {result.histories} runs, as a fraction of "
        f"consumption in every {first.parameters.worded('year')}"
    )
    tables = {"newborn": result.newborn, "cohorts": result.cohorts}
    if wants_json():
        show_json(tables | with_warnings(result.warnings))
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
        show_table(spread, f"\nCohorts in the run of seed {result.seed}")
    say(f"\n{NO_TRANSITION}")
    note_over_saving(first)
    about = {"base": repr(first), "alternative": repr(second), "seed": result.seed}
    drawing = Drawing("welfare", title=f"{title} (no transition)", **vars(result))
    about |= with_warnings(result.warnings) | {"captions": {"newborn": caption}}
    output.save(about, tables, drawing)


def note_over_saving(scenario: "olg.Scenario") -> None:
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


def with_warnings(texts: tuple[str, ...]) -> dict[str, Any]:
    return {"warnings": texts} if texts else {}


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
