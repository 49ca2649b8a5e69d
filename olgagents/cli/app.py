"""Assemble the commands, and turn errors into messages and exit codes."""

import atexit
import functools
import gc
import warnings
from collections.abc import Callable
from dataclasses import is_dataclass
from inspect import Parameter, Signature, signature
from typing import Annotated, Any, Literal

import typer

from olgagents.cli import console, options
from olgagents.cli.commands import (
    calibrate,
    dashboard,
    describe,
    estimate,
    examples,
    existence,
    export,
    forecast,
    history,
    inspect,
    moments,
    reform,
    run,
    studies,
    sweep,
    verify,
)
from olgagents.cli.console import STYLE, UNPRINTED, fall_back_on_plain_signs, progress, say, tell
from olgagents.cli.output import RESERVATIONS
from olgagents.cli.parsing import CommandsByTopic, CommandWithHints
from olgagents.core.errors import InputError, ModelWarning, OlgagentsError
from olgagents.core.process.progress import BAR
from olgagents.core.version import __version__

COMMANDS: dict[str, Callable[..., None]] = {
    "list": describe.list_models,
    "examples": examples.examples,
    "run": run.run,
    "resume": run.resume,
    "steady-state": describe.steady_state,
    "irf": describe.irf,
    "dashboard": dashboard.dashboard,
    "inspect": inspect.inspect,
    "verify": verify.verify,
    "accuracy": studies.accuracy,
    "population-moments": estimate.population_moments,
    "export": export.export,
    "welfare": studies.welfare,
    "reform": reform.reform,
    "forecast": forecast.forecast,
    "sweep": sweep.sweep,
    "existence": existence.existence,
    "history": history.history,
    "moments": moments.moments,
    "calibrate": calibrate.calibrate,
    "estimate": estimate.estimate,
}
WITHOUT_TABLES = ("dashboard", "examples", "export")  # the others take --json and --latex

app = typer.Typer(
    cls=CommandsByTopic,
    help="Simulate rational asset bubbles and the business cycles they drive.",
    epilog="Start with: olgagents run us-credit",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        say(f"olgagents {__version__}")
        raise typer.Exit


@app.callback()
def _global_options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def _reporting(name: str, command: Callable[..., None]) -> Callable[..., None]:
    """Wrap a command. An argument that is a dataclass stands for an option for each field."""
    own = signature(command, eval_str=True).parameters
    groups: dict[str, Any] = {
        key: one.annotation for key, one in own.items() if is_dataclass(one.annotation)
    }
    members = {key: signature(group, eval_str=True).parameters for key, group in groups.items()}

    @functools.wraps(command)
    def report(as_json: bool = False, as_latex: bool = False, **arguments: Any) -> None:
        shown: set[str] = set()

        def show_once(message: Warning | str, *_: object, **__: object) -> None:
            if str(message) not in shown:
                shown.add(str(message))
                tell(f"Warning: {message}")

        with warnings.catch_warnings():
            warnings.simplefilter("always", ModelWarning)
            warnings.showwarning = show_once
            try:
                with RESERVATIONS:
                    RESERVATIONS.callback(BAR.reset, BAR.set(progress))
                    RESERVATIONS.callback(STYLE.reset, STYLE.set(_style(as_json, as_latex)))
                    RESERVATIONS.enter_context(console.announcing_compilation())
                    for key, group in groups.items():
                        arguments[key] = group(**{n: arguments.pop(n) for n in members[key]})
                    command(**arguments)
                    if UNPRINTED:
                        raise UNPRINTED.pop()
            except OlgagentsError as error:
                tell(f"Error: {error}")
                raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
            except KeyboardInterrupt:
                tell("Interrupted.")
                raise typer.Exit(130) from None

    parameters = [one for key in own for one in members.get(key, {key: own[key]}).values()]
    for key, option in (("as_json", options.Json), ("as_latex", options.Latex)):
        if name not in WITHOUT_TABLES:
            parameters += [Parameter(key, Parameter.KEYWORD_ONLY, default=False, annotation=option)]
    report.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    return report


def _style(as_json: bool, as_latex: bool) -> Literal["text", "json", "latex"]:
    if as_json and as_latex:
        raise InputError("Give --json or --latex, not both.")
    return "json" if as_json else "latex" if as_latex else "text"


for _name, _command in COMMANDS.items():
    _summary = (_command.__doc__ or "").splitlines()[0]
    app.command(_name, cls=CommandWithHints, short_help=_summary)(_reporting(_name, _command))


def main() -> None:
    fall_back_on_plain_signs()
    # The libraries' imports make many lasting objects, which are slow to search for garbage
    # over and over, and once more on the way out.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    app(prog_name="olgagents")
