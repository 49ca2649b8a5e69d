"""The commands `estimate` and `population-moments`."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import progress, say, show_json, show_table, tell, wants_json
from olgagents.cli.options import Texts, repeated
from olgagents.cli.output import Output, saved_to
from olgagents.core.errors import InputError

if TYPE_CHECKING:
    from olgagents.estimation.result import Estimate
    from olgagents.linear.bayes.posterior import Posterior

DEFAULT_HORIZONS = (1, 4, 20, 40)
STEPS_BETWEEN_REPORTS = 50
# What may accompany --resume; the rest was settled when the estimation began.
FREE_ON_RESUME = (
    "source", "resume", "draws", "workers", "no_figures", "figure_format", "as_json", "as_latex",
)  # fmt: skip


def estimate(
    context: Context,
    source: Annotated[
        Path,
        Argument(
            metavar="DATA",
            help="Quarterly levels in a file or a saved run; with --resume, an estimate's folder.",
        ),
    ],
    scenario: options.ScenarioName = "stock-bubble",
    settings: options.Settings = None,
    columns: Annotated[
        Texts, repeated("--column", "NAME=SERIES", "The file's name for a series")
    ] = None,
    start: Annotated[
        str | None, Option("--from", metavar="WHEN", help="The first year or quarter, as 1975Q1.")
    ] = None,
    end: Annotated[str | None, Option("--to", metavar="WHEN", help="The last one.")] = None,
    without: Annotated[Texts, repeated("--without", "NAME", "Leave a series out")] = None,
    only: Annotated[
        Texts, repeated("--only", "NAME", "Estimate this parameter and fix the rest")
    ] = None,
    *,
    reading: options.Reading,
    chains: Annotated[int | None, Option(help="Independent chains; 4 by default.")] = None,
    draws: Annotated[
        int | None, Option(help="Draws to keep from each; 40,000 by default, 0 for the mode alone.")
    ] = None,
    warmup: Annotated[
        int | None,
        Option(help="Draws to discard first; by default a quarter of --draws, up to 5,000."),
    ] = None,
    seed: Annotated[int | None, Option(help="The seed of the chains; 0 by default.")] = None,
    resume: Annotated[
        bool, Option("--resume", help="Finish a saved estimation, or lengthen it to --draws.")
    ] = False,
    workers: options.Workers = None,
    output: Output,
) -> None:
    """Estimate the stock-bubble model on quarterly data.

    Example: olgagents estimate us.csv --from 1975 --to 2010 --column nfci=NFCI --out runs/us
    """
    from olgagents.estimation import plan
    from olgagents.estimation.estimate import climb, load_estimate
    from olgagents.estimation.folder import ESTIMATE_FORMAT
    from olgagents.parallel.pool import Pool

    Pool(workers)  # refuses a bad count before the search, not after it
    if resume:
        _refuse_changes(context)
        begun = load_estimate(folder := output.reopen(source, ESTIMATE_FORMAT))
    else:
        if ESTIMATE_FORMAT.last_save(source):
            raise InputError(f"{source} is an estimate, not data. To continue it, add --resume.")
        chosen = options.chosen_scenario(scenario, settings)
        sampling = plan.Sampling.checked(
            plan.DEFAULT_CHAINS if chains is None else chains,
            plan.DEFAULT_DRAWS if draws is None else draws,
            warmup,
            chosen.seed if seed is None else seed,
        )
        folder = output.reserve(f"{chosen.name}-estimate", ESTIMATE_FORMAT)
        names = options.assignments(columns, "--column")
        posterior = plan.build_posterior(
            source,
            chosen,
            columns=names,
            start=start,
            end=end,
            without=without or (),
            only=only or (),
            reading=reading.given,
        )
        _describe_sample(posterior)
        begun = climb(chosen, posterior, sampling, _step_reporter())
    begun = replace(begun, _figure_format=output.ending)
    result = _sample(begun, draws, workers, folder)
    output.add_figures(result, lambda result: olg.plots.estimate(result))
    (_report_json if wants_json() else _report)(result)
    tell(saved_to(folder, ESTIMATE_FORMAT))


def _refuse_changes(context: Context) -> None:
    for parameter in context.command.params:
        given = context.get_parameter_source(str(parameter.name))
        if parameter.name not in FREE_ON_RESUME and given and given.name == "COMMANDLINE":
            raise InputError(
                f"--resume continues an estimation in its folder, as it began, so "
                f"{parameter.opts[0]} cannot be given. Only --draws can change."
            )


def _describe_sample(posterior: "Posterior") -> None:
    from olgagents.core.naming import counted
    from olgagents.linear.bayes.observables import describe_observables

    quarters, density = posterior.observables["quarter"], posterior.density(posterior.start)
    say(f"Sample: {quarters[0]} to {quarters[-1]} ({len(quarters):,} quarters)")
    for line in describe_observables(posterior.observables):
        say(f"  {line}")
    say(
        f"At the starting values: log likelihood {density.log_likelihood:.3f}, "
        f"log prior {density.log_prior:.3f}"
    )
    tell(f"Searching for the mode of {counted(len(posterior.priors), 'parameter')}.")


def _step_reporter() -> Callable[[float], None]:
    steps = 0

    def report(log_posterior: float) -> None:
        nonlocal steps
        if (steps := steps + 1) % STEPS_BETWEEN_REPORTS == 0:
            tell(f"  step {steps}: log posterior {log_posterior:.3f}")

    return report


def _sample(begun: "Estimate", draws: int | None, workers: int | None, folder: Path) -> "Estimate":
    from contextlib import ExitStack

    from olgagents.estimation.folder import ESTIMATE_FORMAT

    with ExitStack() as stack:
        bars: list[Callable[[int], None]] = []

        def advance(done: int, total: int) -> None:
            if not bars:  # only now is the total known
                bars.append(stack.enter_context(progress("Sampling", total)))
            bars[0](done)

        try:
            return begun.resume(
                draws, workers=workers, out=folder, overwrite=True, progress=advance
            )
        except KeyboardInterrupt:
            if bars and ESTIMATE_FORMAT.last_save(folder):
                tell(f"The draws so far are saved in {folder}. Continue them with --resume.")
            raise


def _report(result: "Estimate") -> None:
    from olgagents.estimation.report import short_tables
    from olgagents.estimation.result import LOCAL_MODE

    say(
        f"At the mode: log likelihood {result.log_likelihood:.3f}, log prior {result.log_prior:.3f}"
    )
    say(LOCAL_MODE)
    for caption, table in short_tables(result).values():
        show_table(table, f"\n{caption}", digits=3, keys=1)
    if total := sum(result.proposals.values()):
        counts = ", ".join(f"{count:,} {outcome}" for outcome, count in result.proposals.items())
        zero = total - result.proposals["accepted"] - result.proposals["rejected"]
        say(f"\nOf {total:,} proposals: {counts}. {zero:,} had zero density.")
        say(f"The chains have {'' if result.converged else 'NOT '}converged.")


def _report_json(result: "Estimate") -> None:
    from olgagents.estimation.result import LOCAL_MODE

    tell(LOCAL_MODE)
    facts = ("log_likelihood", "log_prior", "converged", "proposals", "warnings")
    tables = {"parameters": result.summary(), "variance_shares": result.variance_shares()}
    show_json({name: getattr(result, name) for name in facts} | tables)


def population_moments(
    scenario: options.ScenarioName = "stock-bubble",
    settings: options.Settings = None,
    horizons: Annotated[
        list[int] | None,
        Option(
            "--horizon",
            metavar="N",
            help="Decompose forecast errors N quarters ahead; may be repeated. "
            "By default 1, 4, 20 and 40.",
        ),
    ] = None,
    smoothing: Annotated[float, Option(metavar="L", help="The HP filter's λ.")] = 1600,
) -> None:
    """Compute a log-linear model's exact moments and variance shares.

    Example: olgagents population-moments stock-bubble --horizon 1 --horizon 20
    """
    import polars as pl

    from olgagents.linear import statistics

    chosen = options.chosen_scenario(scenario, settings)
    moments = statistics.population_moments(chosen, smoothing)
    cycle = statistics.variance_decomposition(chosen, smoothing=smoothing)
    forecast = statistics.variance_decomposition(chosen, horizons or DEFAULT_HORIZONS)
    if wants_json():
        show_json({"moments": moments, "cycle_shares": cycle, "forecast_error_shares": forecast})
        return
    filtered = f"after the HP filter (λ = {smoothing:g}"
    show_table(
        moments, f"Population moments of {chosen.name}, in logs {filtered}; sd as a fraction)"
    )
    rounded = pl.col(pl.Float64).round(3)
    show_table(cycle.with_columns(rounded), f"\nShares of the variance {filtered})")
    show_table(forecast.with_columns(rounded), "\nShares of the forecast error, by quarters ahead")
