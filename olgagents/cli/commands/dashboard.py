"""The command `dashboard`."""

import contextlib
import threading
from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Option

import olgagents as olg
from olgagents.cli import options
from olgagents.cli.console import say, tell
from olgagents.core.checks import whole_number
from olgagents.core.errors import InputError


def dashboard(
    scenario: options.ScenarioName = "baseline",
    settings: options.Settings = None,
    seed: options.Seed = None,
    shocks: options.Shocks = None,
    host: Annotated[str, Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, Option(help="The port to listen on; 0 picks a free one.")] = 8765,
    no_browser: Annotated[bool, Option("--no-browser", help="Open no browser.")] = False,
) -> None:
    """Watch and steer the life-cycle economy in a browser.

    Example: olgagents dashboard us --set bubble_creation=0.03 --seed 1
    """
    import ipaddress
    import webbrowser

    from olgagents.dashboard import server
    from olgagents.dashboard.session import Session

    start = Session(*_starting_point(scenario, settings, seed, shocks))
    with server.listen(host, whole_number("port", port, 0, 65535)) as listener:
        server.check_installation()
        if not ipaddress.ip_address(listener.getsockname()[0]).is_loopback:
            tell("Warning: The dashboard has no password, and other computers can reach it.")
        # A trial year compiles the kernels now, and not behind a page that seems frozen.
        if problem := start.reset({}).step().problem:
            tell(f"Warning: {problem.reason} You can change the parameters on the page.")
        address = server.address_of(listener)
        say(f"The dashboard is at {address} (Ctrl-C stops it).")
        if not no_browser:  # in a thread, since some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        with contextlib.suppress(KeyboardInterrupt):
            server.serve(start, listener)


def _starting_point(
    name: str, settings: list[str] | None, seed: int | None, shocks: Path | None
) -> tuple["olg.Scenario", dict[str, str]]:
    """Return the scenario and the form's texts. What the page cannot mend is refused here."""
    from olgagents.dashboard.form import first_entries
    from olgagents.lifecycle.expectations.extended_path.solver import choose_horizon
    from olgagents.lifecycle.parameters import PROFILES, Parameters
    from olgagents.lifecycle.presets import PRESETS

    given = options.assignments(settings)
    # The form takes no table for a profile, which must fit the ages from the start.
    kept = (*PROFILES, "working_years", "retired_years") if given.keys() & set(PROFILES) else ()
    changes = {k: given.pop(k) for k in Parameters.model_fields if k in given and k not in kept}
    rest = [f"{key}={text}" for key, text in given.items()]
    chosen = options.chosen_scenario(name, rest, shocks)
    if not isinstance(chosen.parameters, Parameters):
        raise InputError(
            f"The dashboard shows the life-cycle economy, but {chosen.name} is a scenario of "
            f"{chosen.model.name}. Choose from: {', '.join(PRESETS)}, or a file based on one."
        )
    choose_horizon(chosen.parameters, chosen.settings.get("horizon"))
    if seed is not None:
        chosen = replace(chosen, seed=seed)
    return chosen, first_entries(chosen, changes)
