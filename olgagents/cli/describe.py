"""The commands `list`, `steady-state` and `irf`."""

from collections.abc import Callable
from typing import Annotated

from typer import Argument, Option

from olgagents.cli import options
from olgagents.cli.console import announce_compilation, say, show_json, show_table


def list_models(
    scenario: Annotated[
        str | None, Argument(metavar="[SCENARIO]", help="Describe this scenario's parameters.")
    ] = None,
) -> None:
    """Show the models and their presets, or one scenario's parameters and shocks.

    Example: olgagents list baseline
    """
    from olgagents.registry import models

    if scenario is None:
        for model in models():
            say(f"{model.name}: {model.summary}")
            for name, preset in model.presets.items():
                say(f"  {name:<31} {preset.summary}")
            say()
        say("Run a preset with `olgagents run NAME`; `olgagents list NAME` shows its parameters.")
        return
    chosen = options.chosen_scenario(scenario, None)
    show_table(chosen.parameters.describe(), f"{chosen.model.name}: {chosen.model.summary}\n")
    say("\nColumns of a --shocks table")
    for column in chosen.model.shock_columns:
        say(f"  {column.name}: {column.description}")
    if chosen.model.responses:
        say("\nShocks for irf")
    for shock, meaning in chosen.model.responses.items():
        say(f"  {shock}: {meaning}")


def steady_state(
    scenario: options.ScenarioName = "baseline",
    settings: options.Settings = None,
    as_json: options.Json = False,
) -> None:
    """Solve for the steady state.

    Example: olgagents steady-state baseline --set risk_aversion=2 --json
    """
    chosen = options.chosen_scenario(scenario, settings)
    announce_compilation()
    steady = chosen.steady_state()
    if as_json:
        show_json(steady.to_dict())
    else:
        say(repr(steady).replace("Steady state", f"Steady state of {chosen.name}", 1))


def irf(
    shock: Annotated[str, Option(metavar="NAME", help="See `olgagents list SCENARIO`.")],
    scenario: options.ScenarioName = "baseline",
    periods: Annotated[int, Option(help="Periods to show, from the impact.")] = 40,
    settings: options.Settings = None,
    as_json: options.Json = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    no_figures: options.NoFigures = False,
) -> None:
    """Trace the response to a shock, in percent. With --json, only --out saves anything.

    Example: olgagents irf baseline --shock sentiment --periods 30
    """
    import polars as pl

    from olgagents.cli.results import optional_folder, save_results

    chosen = options.chosen_scenario(scenario, settings)
    folder = optional_folder(out, f"{chosen.name}-irf-{shock}", overwrite, as_json)
    announce_compilation()
    response = chosen.impulse_response(shock, periods)
    title = f"Response of {chosen.name} to a {shock.replace('tfp', 'TFP')} shock"
    if chosen.model.response_note:
        title += chosen.model.response_note(chosen.parameters)
    if as_json:
        show_json(response.drop("period").to_dict(as_series=False))
    else:
        show_table(
            response.select(pl.all().round(9)),
            f"{title}, in percent. {chosen.model.responses[shock]}",
        )
    if folder:
        figures = {}
        if not no_figures:
            from olgagents.plots.series import impulse_response

            figures["irf"] = impulse_response(response, title, chosen.model.period)
        about = {"shock": shock, "parameters": chosen.parameters.model_dump(mode="json")}
        save_results(folder, overwrite, about, {"irf": response}, figures)


COMMANDS: dict[str, Callable[..., None]] = {
    "list": list_models,
    "steady-state": steady_state,
    "irf": irf,
}
