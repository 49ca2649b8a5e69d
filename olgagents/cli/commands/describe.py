"""The commands `list`, `steady-state` and `irf`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from olgagents.cli import options
from olgagents.cli.console import STYLE, say, show_json, show_latex, show_table, wants_json
from olgagents.cli.output import Output, marked_as_mean

if TYPE_CHECKING:
    import polars as pl


def list_models(
    scenario: Annotated[
        str | None, Argument(metavar="[SCENARIO]", help="Describe this scenario's parameters.")
    ] = None,
    settings: options.Settings = None,
) -> None:
    """Show the models and their presets, or one scenario's parameters and shocks.

    Example: olgagents list baseline
    """
    from olgagents.core.naming import scenario_title

    if scenario is None and not settings:
        _list_presets()
        return
    chosen = options.chosen_scenario(scenario or "baseline", settings)
    model, table = chosen.model, chosen.parameters.describe()
    shocks = {column.name: column.description for column in model.shock_columns}
    if wants_json():
        values = chosen.parameters.model_dump(mode="json")
        rows = [row | {"value": values[row["parameter"]]} for row in table.to_dicts()]
        show_json({"parameters": rows, "shock_columns": shocks, "responses": dict(model.responses)})
        return
    if STYLE.get() == "latex":
        show_latex(chosen.parameters, f"Parameters of {scenario_title(chosen)}")
        return
    show_table(table, f"{model.name}: {model.summary}\n", keys=1)
    for title, meanings in (
        ("Columns of a --shocks table", shocks),
        ("Shocks for irf", model.responses),
    ):
        if meanings:
            say(
                "\n".join([f"\n{title}", *(f"  {name}: {text}" for name, text in meanings.items())])
            )


def _list_presets() -> None:
    from olgagents.registry import models

    presets = {model: {name: p.summary for name, p in model.presets.items()} for model in models()}
    if wants_json():
        show_json([{"model": m.name, "summary": m.summary, "presets": presets[m]} for m in presets])
        return
    for model, summaries in presets.items():
        say(f"{model.name}: {model.summary}")
        longest = max(map(len, summaries), default=0)
        say("".join(f"  {name:<{longest}}  {summary}\n" for name, summary in summaries.items()))
    say("Run a preset with `olgagents run NAME`; `olgagents list NAME` shows its parameters.")


def steady_state(
    scenario: options.ScenarioName = "baseline",
    settings: options.Settings = None,
    every: Annotated[
        bool, Option("--all", help="Show every steady state, and whether it is stable.")
    ] = False,
) -> None:
    """Solve for the steady state.

    Example: olgagents steady-state baseline --set risk_aversion=2 --json
    """
    import polars as pl

    chosen = options.chosen_scenario(scenario, settings)
    found = chosen.steady_state(all=True) if every else [chosen.steady_state()]
    states = [state.listed() for state in found]
    if wants_json():
        show_json(states if every else states[0])
        return
    title, headings = f"Steady state of {chosen.name}", ["value"]
    if every:
        title = f"Steady states of {chosen.name}, from the lowest savers' return"
        verdicts = ["stable" if state.pop("stable") else "unstable" for state in states]
        headings = [f"{number} ({verdict})" for number, verdict in enumerate(verdicts, 1)]
    names = list(dict.fromkeys(name for state in states for name in state))
    columns = [[state.to_dict()[name] for name in names] for state in found]
    table = pl.DataFrame({"name": names, **dict(zip(headings, columns, strict=True))}, strict=False)
    show_table(table, title, digits=6)


def irf(
    shock: Annotated[str, Option(metavar="NAME", help="See `olgagents list SCENARIO`.")],
    scenario: options.ScenarioName = "baseline",
    periods: Annotated[int, Option(help="Periods to show, from the impact.")] = 40,
    by_age: Annotated[
        bool, Option("--by-age", help="Show consumption and wealth by kind and age.")
    ] = False,
    settings: options.Settings = None,
    *,
    output: Output,
) -> None:
    """Trace the response to a shock.

    With --json, only --out saves anything.

    Example: olgagents irf baseline --shock sentiment --periods 30
    """
    import polars as pl

    from olgagents.cli.drawings import Drawing
    from olgagents.core.naming import LOG_POINTS, scenario_title, shock_in_words

    chosen = options.chosen_scenario(scenario, settings)
    model = chosen.model
    output.reserve_unless_json(f"{chosen.name}-irf-{shock}")
    response = chosen.impulse_response(shock, periods, by_age=by_age)
    economy = scenario_title(chosen, options.assignments(settings))
    title = f"Responses to {shock_in_words(shock)} in {economy}"
    title += (note := model.response_note(chosen.parameters) if model.response_note else "")
    table = marked_as_mean(response) if note else response
    unit = LOG_POINTS if model.in_logs else "percent"
    unit += " (wealth in percent of output per person)" * by_age
    caption = f"{title}, in {unit}. {chosen.parameters.worded(model.responses[shock])}"
    if wants_json():
        say(caption)
        show_json(table if by_age else table.drop("period").to_dict(as_series=False))
    elif by_age:
        show_table(_at_some_ages(response), caption, keys=3)
    else:
        show_table(response.select(pl.all().round(9)), caption)
    about = {"shock": shock, "parameters": chosen.parameters.model_dump(mode="json")}
    about["captions"] = {"irf": caption}
    units = {"period": chosen.parameters.worded(model.period), "in_logs": model.in_logs}
    drawing = Drawing("irf", response=response, title=title, **units)
    output.save(about, {"irf": table}, drawing)


def _at_some_ages(response: "pl.DataFrame") -> "pl.DataFrame":
    import polars as pl

    from olgagents.core.text.ages import with_stages, years_old

    step = 10 if response["age"].gt(12).any() else 1
    rows = response.filter(pl.col("period").is_in([0, 5, 20]), (pl.col("age") - 1) % step == 0)
    numbers = pl.col("consumption", "wealth").round(9)
    table = rows.select("period", "kind", years_old(pl.col("age")).alias("years_old"), numbers)
    return with_stages(table, response["age"].n_unique())
