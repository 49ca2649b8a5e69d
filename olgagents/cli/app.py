"""Assemble the commands, and turn errors into messages and exit codes."""

import atexit
import functools
import gc
import io
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer

from olgagents.cli import (
    calibrate,
    dashboard,
    describe,
    estimate,
    existence,
    history,
    inspect,
    moments,
    run,
    studies,
    sweep,
    verify,
)
from olgagents.cli.console import progress, say, tell
from olgagents.cli.results import RESERVATIONS
from olgagents.core.errors import InputError, ModelWarning, OlgagentsError
from olgagents.core.progress import BAR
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
    **dashboard.COMMANDS,
}

app = typer.Typer(
    help="Simulate rational asset bubbles and the business cycles they drive.",
    epilog="Start with: olgagents run",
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
    def report(**arguments: Any) -> None:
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
                    command(**arguments)
            except OlgagentsError as error:
                tell(f"Error: {error}")
                raise typer.Exit(2 if isinstance(error, InputError) else 1) from None
            except KeyboardInterrupt:
                tell("Interrupted.")
                raise typer.Exit(130) from None

    return report


for _name, _command in COMMANDS.items():
    _summary = (_command.__doc__ or "").splitlines()[0]
    app.command(_name, short_help=_summary)(_reporting(_command))


def main() -> None:
    # Greek letters must not crash a console or a pipe with a narrow code page.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    # The libraries' imports make many lasting objects, which are slow to search for garbage
    # over and over, and once more on the way out.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    app(prog_name="olgagents")
