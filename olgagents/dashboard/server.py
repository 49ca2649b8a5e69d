"""Serve the page from this process, with nothing fetched from or sent to the internet."""

import errno
import os
import re
import socket
import sys
import warnings
from importlib.metadata import version
from pathlib import Path
from types import ModuleType
from typing import Any

from olgagents.core.errors import InputError, import_extra, install_command
from olgagents.dashboard.session import Session

_APP_MODULE = "olgagents_dashboard_app"
_REINSTALL = f"Run: {install_command('dashboard')}"


def check_installation() -> None:
    """Raise `InputError` unless the extra is installed, in versions that work together."""
    for module in ("solara", "solara_assets", "uvicorn"):
        import_extra(module, "dashboard")
    import solara.server.settings as settings

    if int(version("ipyvuetify").split(".")[0]) >= 3:
        raise InputError(f"The dashboard needs an ipyvuetify older than 3. {_REINSTALL}")
    template = Path(settings.__file__).with_name("templates") / "solara.html.j2"
    for bundle in re.findall(r"@widgetti/solara-vuetify-app@[\d.]+", template.read_text("utf-8")):
        if not (settings.assets.proxy_cache_dir / bundle).is_dir():
            raise InputError(
                f"Solara {version('solara')} needs {bundle}, which solara-assets has not put in "
                f"{settings.assets.proxy_cache_dir}. {_REINSTALL}"
            )


def listen(host: str, port: int) -> socket.socket:
    """Return a listening socket, or raise an `InputError` that says why there is none."""
    if not host.strip():  # to the system, this would mean every network
        raise InputError("--host is empty. Leave it out to listen on this computer only.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:  # TypeError: a name that cannot be encoded
        if getattr(error, "errno", None) == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use. Choose another with --port; 0 picks a free one."
            ) from None
        raise InputError(f"Cannot listen on {host}, port {port}: {error}.") from None


def address_of(listener: socket.socket) -> str:
    """Return the address at which a browser on this computer finds the page."""
    host, port = listener.getsockname()[:2]
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def serve(start: Session, listener: socket.socket) -> None:
    """Serve until interrupted. Solara's server is global, so a process can do this only once."""
    import uvicorn

    config = uvicorn.Config(_application(start), log_level="warning", timeout_graceful_shutdown=5)
    uvicorn.Server(config).run([listener])


def _application(start: Session) -> Any:
    import solara
    import solara.server.settings as settings
    from starlette.routing import Mount
    from starlette.staticfiles import StaticFiles

    from olgagents.dashboard.page import Dashboard

    settings.telemetry.mixpanel_enable = False
    settings.main.mode = "production"  # in development the page calls Solara's home
    settings.theme.show_banner = False
    settings.theme.loader, settings.theme.title = "plain", "olgagents"
    settings.kernel.cull_timeout = "30m"  # for a tab that vanished without a word
    solara.settings.assets.proxy = True  # the page asks this server for its scripts and fonts
    warnings.filterwarnings("ignore", message="Cookies with samesite")  # matters only in an iframe

    @solara.component
    def Page() -> None:
        Dashboard(start)

    @solara.component
    def Layout(children: list[Any]) -> None:
        solara.Div(children)  # Solara's own would add a bar and margins

    _accept_only_events()
    # Solara takes its page from a module, by name.
    module = sys.modules[_APP_MODULE] = ModuleType(_APP_MODULE)
    vars(module).update(__file__=__file__, Page=Page, Layout=Layout)
    os.environ["SOLARA_APP"] = _APP_MODULE
    from solara.server.starlette import app

    # Ahead of Solara's own route, which would download whatever it cannot find.
    assets = StaticFiles(directory=settings.assets.proxy_cache_dir)
    app.router.routes.insert(0, Mount("/_solara/cdn", assets))
    return app


def _accept_only_events() -> None:
    """ipyvue would also let a browser build a widget from any module's class, which it names."""
    from ipyvue.VueTemplateWidget import Events

    handle = Events._handle_event

    def handle_event(self: Any, widget: Any, content: dict[str, Any], buffers: Any) -> None:
        if "event" in content:
            handle(self, widget, {"event": content["event"], "data": content.get("data")}, buffers)

    Events._handle_event = handle_event
