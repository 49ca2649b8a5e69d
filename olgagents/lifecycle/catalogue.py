"""The life-cycle economy, as the registry sees it."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import polars as pl

from olgagents.core.model import Model, Request
from olgagents.core.naming import counted
from olgagents.core.run import Run
from olgagents.core.text.ages import stages_of
from olgagents.files.scenarios import load_scenario
from olgagents.lifecycle.agents.government import Government
from olgagents.lifecycle.agents.household import Household
from olgagents.lifecycle.boom import boom_warnings
from olgagents.lifecycle.economy import MAX_PERIODS, BubbleEconomy
from olgagents.lifecycle.expectations.extended_path.stability import every_steady_state
from olgagents.lifecycle.expectations.responses import RESPONSES, impulse_response, response_by_age
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState
from olgagents.lifecycle.inspection.events import event_study, shows_crashes
from olgagents.lifecycle.inspection.public_finances import budget_shares, instruments_of
from olgagents.lifecycle.inspection.verification.report import verify
from olgagents.lifecycle.luck import FIRST_BURST, PESSIMISTIC_TABLE, SHOCK_COLUMNS, bursts_at_start
from olgagents.lifecycle.parameters import Parameters, traits_of
from olgagents.lifecycle.presets import PRESETS
from olgagents.lifecycle.records.concerns import (
    errors_after_reforms,
    errors_in_words,
    inaccurate_years,
)
from olgagents.lifecycle.records.recorder import MODEL_NAME, MOMENTS
from olgagents.lifecycle.records.state import (
    class_name,
    class_names,
    has_government,
    lifecycle_parameters,
    read_high_errors,
    read_schedule,
)
from olgagents.lifecycle.reforms import checked_reforms


def start_economy(parameters: Parameters, request: Request) -> BubbleEconomy:
    return BubbleEconomy(
        replace(load_scenario(parameters), settings=request.settings),
        seed=request.seed,
        shocks=request.dated_shocks,
        record_agents=request.record_agents,
        household_class=request.household_class,
        government_class=request.government_class,
    )


def _read_settings(p: Parameters, settings: dict[str, Any], folder: Path) -> dict[str, Any]:
    if "reforms" not in settings:
        return settings
    return settings | {"reforms": checked_reforms(p, settings["reforms"], folder)}


def _simulate(parameters: Parameters, request: Request) -> Run:
    return start_economy(parameters, request).simulate(request.periods, request.observer)


def _resume(run: Run, request: Request) -> Run:
    economy = BubbleEconomy.from_run(run, request.household_class, request.government_class)
    if request.shocks is not None or request.new_seed:
        seed = request.seed if request.new_seed else None
        economy = economy.branch(seed=seed, shocks=request.dated_shocks)
    return economy.simulate(request.periods, request.observer)


def _notes(run: Run) -> list[str]:
    p, aggregates = lifecycle_parameters(run), run.aggregates
    steady = LifecycleSteadyState(p)
    notes = [f"Every market cleared in every year, to {_largest_residual(run):.0e} of output."]
    if years := int((aggregates["bubble"] > 0).sum()):
        peak = (aggregates["bubble"] / aggregates["output"]).to_numpy().max()
        notes[0] += (
            f" There was a bubble in {counted(years, 'year')}, at most {peak:.1%} of output."
        )
    warned = any(text.startswith(PESSIMISTIC_TABLE) for text in run.warnings)
    if bursts_at_start(p) and not (aggregates["optimistic"][0] or warned):
        notes.append(f"The first year is pessimistic. {FIRST_BURST}")
    if errors := run.settings.get("euler_errors"):
        notes.append(
            errors_in_words(
                errors, "The households know the risks. True Euler errors in a fresh run"
            )
        )
    notes += errors_after_reforms(run)
    notes += [inaccurate_years(high)] if (high := read_high_errors(run)) else []
    if name := class_name(run):
        notes.append(f"The households are of the class {name!r}.")
    if name := class_names(run).get("government_class"):
        notes.append(
            f"The government is of the class {name!r}. Households do not foresee what it does: "
            "each of its payments and reforms is a surprise."
        )
    if dates := sorted({reform.period for reform in read_schedule(run).reforms}):
        when = f"period {dates[0]}" + f" to period {dates[-1]}" * (len(dates) > 1)
        notes.append(
            f"Reforms take effect from {when}. The moments include the transition, and the "
            "figures' steady state is the one before it."
        )
    loss = steady.friction_loss / steady.output
    if not stages_of(p.ages) and (loss > 0.25 or steady.saver_return < 0.85):  # yearly figures
        notes.append(
            f"This calibration is extreme. In its steady state savers earn "
            f"{steady.saver_return - 1:+.0%} a year, {loss:.0%} of output is lost to the "
            f"investment friction, and consumption is {steady.consumption_to_output:.0%} of "
            "output. The preset `us-credit` is nearer to the data."
        )
    return list(map(p.worded, notes))


def _summaries(run: Run) -> dict[str, tuple[str, pl.DataFrame]]:
    tables = {}
    if shows_crashes(run) and len(events := event_study(run)):
        caption = (
            f"The mean of {counted(events['crashes'][0], 'crash')}: % change from the year before "
            "(credit and bubble in % of output)"
        )
        first = events.filter(years_after=0).drop("years_after", "crashes")
        tables["crashes"] = run.parameters.worded(caption), first
    if has_government(run) and len(shares := budget_shares(run)):
        balanced = " and then ".join(instruments_of(run))
        caption = f"The government's budget as shares of output, balanced by {balanced}"
        tables["budget"] = caption, shares
    return tables


def _largest_residual(run: Run) -> float:
    return float(abs(run.aggregates.select("^.*_residual$").to_numpy()).max())


MODELS = (
    Model(
        name=MODEL_NAME,
        summary="Larin (2016). Overlapping generations trade a bubble that eases a friction.",
        title="the life-cycle economy",
        parameters=Parameters,
        presets=PRESETS,
        period="year",
        simulate=_simulate,
        resume=_resume,
        moments=MOMENTS,
        shock_columns=SHOCK_COLUMNS,
        steady_state=LifecycleSteadyState,
        every_steady_state=every_steady_state,
        impulse_response=impulse_response,
        response_by_age=response_by_age,
        responses=RESPONSES,
        response_note=lambda p: traits_of(p).note,
        figures="olgagents.plots.lifecycle:run_figures",
        notes=_notes,
        summaries=_summaries,
        verify=verify,
        doubts=boom_warnings,
        settings=("horizon", "reforms"),
        read_settings=_read_settings,
        household_class=Household,
        government_class=Government,
        max_periods=MAX_PERIODS,
    ),
)
