"""Assemble the commands, and turn errors into messages and exit codes."""

import atexit
import functools
import gc
import warnings
from collections.abc import Callable
from inspect import Parameter, Signature, signature
from typing import Annotated, Any, Literal

import typer

from olgagents.cli import options
from olgagents.cli.commands import (
    calibrate,
    dashboard,
    describe,
    estimate,
    existence,
    export,
    history,
    inspect,
    moments,
    run,
    studies,
    sweep,
    verify,
)
from olgagents.cli.console import STYLE, UNPRINTED, fall_back_on_plain_signs, progress, say, tell
from olgagents.cli.parsing import CommandsByTopic, CommandWithHints
from olgagents.cli.results import RESERVATIONS
from olgagents.core.errors import InputError, ModelWarning, OlgagentsError
from olgagents.core.process.progress import BAR
from olgagents.core.version import __version__

COMMANDS: dict[str, Callable[..., None]] = {
    **run.COMMANDS,
    **describe.COMMANDS,
    **moments.COMMANDS,
    **inspect.COMMANDS,
    **verify.COMMANDS,
    **studies.COMMANDS,
    **history.COMMANDS,
    **sweep.COMMANDS,
    **calibrate.COMMANDS,
    **existence.COMMANDS,
    **estimate.COMMANDS,
    **export.COMMANDS,
    **dashboard.COMMANDS,
}

app = typer.Typer(
    cls=CommandsByTopic,
    help="Simulate rational asset bubbles and the business cycles they drive.",
    epilog="Start with: olgagents run us-lifecycle",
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


def _reporting(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def report(as_latex: bool = False, **arguments: Any) -> None:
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
                    style = _style(arguments.get("as_json", False), as_latex)
                    RESERVATIONS.callback(STYLE.reset, STYLE.set(style))
                    command(**arguments)
                    if UNPRINTED:
                        raise UNPRINTED.pop()
            except OlgagentsError as error:
                tell(f"Error: {error}")
                raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
            except KeyboardInterrupt:
                tell("Interrupted.")
                raise typer.Exit(130) from None

    parameters = signature(command, eval_str=True).parameters
    if "as_json" in parameters:  # whatever prints tables can print them for a paper
        latex = Parameter(
            "as_latex", Parameter.KEYWORD_ONLY, default=False, annotation=options.Latex
        )
        report.__signature__ = Signature([*parameters.values(), latex])  # type: ignore[attr-defined]
    return report


def _style(as_json: bool, as_latex: bool) -> Literal["text", "json", "latex"]:
    if as_json and as_latex:
        raise InputError("Give --json or --latex, not both.")
    return "json" if as_json else "latex" if as_latex else "text"


for _name, _command in COMMANDS.items():
    _summary = (_command.__doc__ or "").splitlines()[0]
    app.command(_name, cls=CommandWithHints, short_help=_summary)(_reporting(_command))


def main() -> None:
    fall_back_on_plain_signs()
    # The libraries' imports make many lasting objects, which are slow to search for garbage
    # over and over, and once more on the way out.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    app(prog_name="olgagents")
