"""The commands `welfare`, `reform` and `accuracy`."""

from collections.abc import Callable
from typing import Annotated

from typer import Argument, Option

from olgagents.cli import options
from olgagents.cli.console import announce_compilation, progress, say, show_json, show_table, tell
from olgagents.cli.results import optional_folder, results_folder, save_results
from olgagents.core.errors import EquilibriumError

Changes = Annotated[
    list[str] | None,
    Option("--change", metavar="NAME=VALUE", help="A parameter's new value; may be repeated."),
]
NO_TRANSITION = (
    "There is no transition: each economy starts in its own steady state, with its own wealth.\n"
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
    histories: Annotated[int, Option(help="Histories behind a newborn's expected gain.")] = 20,
    seed: options.Seed = None,
    as_json: options.Json = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    no_figures: options.NoFigures = False,
) -> None:
    """Measure who gains from one economy against another.

    Both get the same luck. --set changes both scenarios, and --change only the alternative.
    Each starts in its own steady state, with no transition: for that, use `reform`.

    Example: olgagents welfare no-bubble baseline --histories 20
    """
    import polars as pl

    from olgagents import plots
    from olgagents.studies.welfare import welfare as compare

    first = options.chosen_scenario(base, settings)
    second = options.chosen_scenario(alternative or base, settings)
    changed = options.assignments(changes, "--change")
    second = second.replace(**changed)
    folder = optional_folder(out, f"{second.name}-welfare", overwrite, as_json)
    announce_compilation()
    with progress("Histories", histories) as advance:
        result = compare(
            first, second, periods=periods, histories=histories, seed=seed, progress=advance
        )
    new = ", ".join([second.name, *(f"{name} = {value}" for name, value in changed.items())])
    title = f"Gain from {new}, against {first.name}"
    tables = {"newborn": result.newborn, "cohorts": result.cohorts}
    if as_json:
        show_json({name: table.to_dicts() for name, table in tables.items()})
        tell(NO_TRANSITION)
    else:
        say(f"{title}, as a fraction of consumption in every year")
        show_table(result.newborn, f"\nA newborn's expected gain, {result.histories} histories")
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
    if folder:
        about = {"base": repr(first), "alternative": repr(second), "seed": result.seed}
        figures = (
            {} if no_figures else {"welfare": plots.welfare(result, f"{title} (no transition)")}
        )
        save_results(folder, overwrite, about, tables, figures)


def reform(
    scenario: options.ScenarioName = "baseline",
    changes: Changes = None,
    at: Annotated[
        int | None, Option(help="The period it takes effect; --notice by default.")
    ] = None,
    notice: Annotated[int, Option(help="Years it is announced ahead; 0 is a surprise.")] = 0,
    settings: options.Settings = None,
    periods: options.Periods = None,
    seed: options.Seed = None,
    as_json: options.Json = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    no_figures: options.NoFigures = False,
) -> None:
    """Change parameters for good, and see who gains.

    The unreformed economy runs beside it under the same luck. --set changes both. Without
    --change, the scenario file's dated reforms are the change.

    Example: olgagents reform baseline --change foreign_capital=0.1 --at 20 --notice 5
    """
    import polars as pl

    from olgagents import plots
    from olgagents.core.run import timeline_of
    from olgagents.studies.reforms import reform as carry_out

    chosen, new = (
        options.chosen_scenario(scenario, settings),
        options.assignments(changes, "--change"),
    )
    folder = optional_folder(out, f"{chosen.name}-reform", overwrite, as_json)
    about = {"scenario": repr(chosen), "changes": new, "at": at, "notice": notice, "seed": seed}
    announce_compilation()
    try:
        result = carry_out(chosen, new, at=at, notice=notice, periods=periods, seed=seed)
    except EquilibriumError as error:
        if error.run is not None and error.run.periods:
            about["failure"] = str(error)
            folder = folder or results_folder(None, f"{chosen.name}-reform", overwrite)
            save_results(folder, overwrite, about, {"finished": error.run.aggregates}, {})
        raise
    tables = {"paths": result.paths, "gains": result.gains}
    shares = {"share_who_gain": result.share_who_gain, "share_in_favour": result.share_in_favour}
    if as_json:
        show_json(shares | {name: table.to_dicts() for name, table in tables.items()})
    else:
        say(f"Reform: {result.description}.")
        dates = f"Announced in period {result.announced}, in force from period {result.at}."
        say(timeline_of(result.reformed).annotate(dates))
        columns = pl.col(
            "output", "consumption", "capital", "hours", "bubble", "retirees_per_worker"
        )
        later = result.paths.filter(pl.col("period") >= result.at)
        means = later.group_by("economy", maintain_order=True).agg(columns.mean())
        show_table(means, "\nMeans from the reform on, per person and divided by technology")
        alive = result.gains.drop_nulls("age").sort("kind", "age")
        sample = alive.filter(pl.col("age") % 10 == 1).select(
            "kind", "age", "gain", "expected_gain"
        )
        show_table(sample, "\nGains at some ages, as a fraction of consumption")
        did, hoped = (
            "an undefined share" if share is None else f"{share:.1%}" for share in shares.values()
        )
        say(f"\nOf those alive at the announcement, {did} gain and {hoped} expected to.")
        say("The first share is of this one history; the second is by plans that ignore risk.")
    if folder:
        figures = {} if no_figures else {"reform": plots.reform(result)}
        save_results(folder, overwrite, about, tables, figures)


def accuracy(
    scenario: options.ScenarioName = "baseline",
    settings: options.Settings = None,
    periods: options.Periods = None,
    samples: Annotated[int, Option(help="Periods at which to measure.")] = 20,
    nodes: Annotated[int, Option(help="Gauss-Hermite nodes for TFP.")] = 5,
    seed: options.Seed = None,
    as_json: options.Json = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    no_figures: options.NoFigures = False,
) -> None:
    """Measure the households' true Euler errors, and the horizon's.

    Example: olgagents accuracy baseline --samples 20
    """
    from olgagents import plots
    from olgagents.studies.accuracy import accuracy as measure

    chosen = options.chosen_scenario(scenario, settings)
    folder = optional_folder(out, f"{chosen.name}-accuracy", overwrite, as_json)
    announce_compilation()
    with progress("Samples", samples) as advance:
        result = measure(
            chosen, periods=periods, samples=samples, nodes=nodes, seed=seed, progress=advance
        )
    tables = {"summary": result.summary(), "errors": result.errors, "horizon": result.horizon}
    if as_json:
        show_json({name: table.to_dicts() for name, table in tables.items()})
    else:
        title = (
            f"True Euler errors at {result.horizon.height} periods, as a fraction of consumption"
        )
        show_table(tables["summary"], title, digits=3)
        if result.horizon["output"].count():
            title = "\nLargest relative error against a horizon twice as long"
            show_table(result.horizon.drop("period", "year", strict=False).max(), title, digits=2)
    if folder:
        title = f"True Euler errors of {chosen.name}"
        figures = {} if no_figures else {"accuracy": plots.accuracy(result, title)}
        about = {"scenario": repr(chosen), "samples": samples, "nodes": nodes, "seed": seed}
        save_results(folder, overwrite, about, tables, figures)


COMMANDS: dict[str, Callable[..., None]] = {
    "accuracy": accuracy,
    "welfare": welfare,
    "reform": reform,
}
