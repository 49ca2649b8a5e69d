"""The page: SolaraViz gives the controls, and the rest shows the form and the economy."""

from functools import partial
from pathlib import Path

import ipyvuetify
import solara
from mesa.visualization import SolaraViz
from mesa.visualization.utils import force_update, update_counter
from reacton.core import get_render_context

from olgagents.core.naming import words
from olgagents.core.run import Run
from olgagents.core.scenario import Scenario
from olgagents.core.text.ages import AGE_AT_ENTRY, years_old
from olgagents.dashboard.charts import WINDOW, AggregatesChart, WealthChart
from olgagents.dashboard.form import choices_of
from olgagents.dashboard.session import Session
from olgagents.lifecycle.inspection.life import inspect_household
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.records.state import crashes_in_part, lifecycle_parameters

STYLE = Path(__file__).with_name("page.css").read_text(encoding="utf-8")


@solara.component
def Dashboard(scenario: Scenario, entries: dict[str, str]) -> None:
    """The whole page. Each tab has an economy of its own."""
    busy = get_render_context().thread_lock.locked
    form = solara.use_memo(entries.copy, [])
    session = solara.use_reactive(solara.use_memo(lambda: Session(scenario, form, busy), []))
    solara.use_effect(lambda: session.value.close, [session.value])
    title = f"olgagents: {scenario.name}"
    Economy(session.value)
    solara.Title(title)
    solara.Style(STYLE)
    arguments = {"source": scenario, "form": form, "page_is_busy": busy}
    # With no components: its own grid has cells of a fixed height, which cut long messages off.
    SolaraViz(session, model_params=arguments, name=title)
    Form(form)


@solara.component
def Form(entries: dict[str, str]) -> None:
    fields = solara.use_memo(lambda: [form_field(entries, name) for name in entries], [])
    with solara.Sidebar(), solara.Card("Model Parameters", classes=["form"]):
        solara.Div(fields, classes=["fields"])


def form_field(entries: dict[str, str], name: str) -> ipyvuetify.VuetifyWidget:
    """Return a field that keeps its entry up to date.

    It is a plain widget: Solara's own fields lose what is being typed whenever a year is drawn.
    """
    text, choices = entries[name], choices_of(name)
    widget = partial(ipyvuetify.Select, items=choices) if text in choices else ipyvuetify.TextField
    field = widget(label=name, v_model=text)
    field.observe(lambda change: entries.update({name: change.new or ""}), "v_model")
    return field


@solara.component
def Economy(session: Session) -> None:
    run = solara.use_memo(session.to_run, [session, update_counter.value])
    # Kept here, so that the choice outlives a Reset that fails.
    kind, age = solara.use_reactive("unproductive"), solara.use_reactive(30)

    def force(optimistic: bool) -> None:
        session.step(optimistic)
        force_update()

    with solara.Div(classes=["economy"]):
        with solara.Div(classes=["headline"]):
            Readings(run)
            with solara.Row():
                end = "crash" if run and crashes_in_part(run) else "burst"
                for text, optimistic in (("Force a boom", True), (f"Force a {end}", False)):
                    click = partial(force, optimistic)
                    solara.Button(text, click, disabled=not session.running, outlined=True)
        with solara.Div(classes=["messages"]):
            if session.problem:
                solara.Error(f"{session.problem} Change the form and press Reset.", dense=True)
            if session.out_of_shocks:
                solara.Info("The shock table has ended. Press Reset to start again.", dense=True)
            for warning in run.warnings if run else ():
                solara.Warning(warning, dense=True)
        if run is not None:
            Aggregates(run)
            Households(run, kind, age)


@solara.component
def Readings(run: Run | None) -> None:
    shown = dict.fromkeys(("period", "sentiment", "bubble", "output"), "–")
    if run is not None and run.periods:
        last = run.aggregates.row(-1, named=True)
        shown = {
            "period": str(last["period"]) + (f" ({last['year']})" if "year" in last else ""),
            "sentiment": "optimistic" if last["optimistic"] else "pessimistic",
            "bubble": f"{last['bubble']:.4g}"
            + (f" (crash of {last['crash']:.0%})" if 0 < last["crash"] < 1 else ""),
            "output": f"{last['output']:.4g}",
        }
    with solara.Div(classes=["readings"]):
        for name, text in shown.items():
            with solara.Div():
                solara.Text(words(name), classes=["note"])
                solara.Text(text, classes=["reading", f"reading-{name}"])


@solara.component
def Aggregates(run: Run) -> None:
    chart = solara.use_memo(AggregatesChart, [])
    picture = solara.use_memo(lambda: chart.png(run) if run.periods else None, [run])
    with solara.Div(classes=["panel", "aggregates"]):
        shaded = "Crashes" if crashes_in_part(run) else "Bubble episodes"
        Heading("Aggregates", f"Detrended, the last {WINDOW} years. {shaded} are shaded.")
        if picture:
            solara.Image(picture, width="100%")
        else:
            solara.Text("The economy is in its steady state. Press Step or ▶ to set it going.")


@solara.component
def Households(run: Run, kind: solara.Reactive[str], age: solara.Reactive[int]) -> None:
    ages = lifecycle_parameters(run).ages
    chosen = kind.value, min(age.value, ages)
    chart = solara.use_memo(WealthChart, [])
    picture = solara.use_memo(lambda: chart.png(run, *chosen), [run, chosen])

    def choose(years: int) -> None:
        age.set(years - AGE_AT_ENTRY + 1)

    with solara.Div(classes=["households"]):
        with solara.Div(classes=["panel", "wealth"]):
            Heading("Wealth by age", "Per person, at the year's end. The dot is the household.")
            solara.Image(picture, width="100%")
        with solara.Div(classes=["panel", "budget"]):
            Heading("A household's budget", "Per person, this year.")
            with solara.Div(classes=["choice"]):
                solara.Select("kind", [str(name) for name in KINDS], kind, dense=True)
                old, ends = years_old(chosen[1]), (years_old(1), years_old(ages))
                solara.SliderInt(f"age {old}", old, *ends, on_value=choose)
            Budget(run, *chosen)


@solara.component
def Budget(run: Run, kind: str, age: int) -> None:
    budget = inspect_household(run, kind, age).budget()
    with solara.Div(classes=["sides"]):
        for (side,), lines in budget.group_by("side", maintain_order=True):
            total = (f"total {side}", lines["amount"].sum())
            with solara.Div(classes=["side", str(side)]):
                for item, amount in [*lines.select("item", "amount").rows(), total]:
                    with solara.Div():
                        solara.Text(words(item))
                        solara.Text(f"{amount:z.4f}")


@solara.component
def Heading(title: str, note: str) -> None:
    with solara.Div(classes=["heading"]):
        solara.Text(title, classes=["name"])
        solara.Text(note, classes=["note"])
