"""The server's side of the page. `page.vue` is the browser's, and asks for each year in turn.

Every request has a rising `ticket`, and names as its `base` the ticket of the session on show.
The browser may drop an answer and go on from what it shows, so Pause stops at the year on screen.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import ipyvue
import solara
import traitlets

from olgagents.core.process.progress import BAR
from olgagents.dashboard.charts import Canvas
from olgagents.dashboard.downloads import download
from olgagents.dashboard.session import Session, explain
from olgagents.dashboard.view import Look, Viewer

Request = dict[str, Any]
LARGEST_PICTURE = 5000  # pixels each way
ACTIONS: dict[str, Callable[..., Session]] = {
    "reset": Session.reset,
    "step": Session.step,
    "reform": Session.reform,
}


def _source(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


class _Stopped(BaseException):
    """Ends work that nobody waits for. It is no `Exception`, which a session would explain."""


class Tab(ipyvue.VueTemplate):
    """One browser tab. Each request has a thread, so long work holds up no other, in any tab."""

    template = traitlets.Unicode(_source("page.vue")).tag(sync=True)
    components = traitlets.Dict(
        {f"{name}-panel": _source(f"{name}.vue") for name in ("form", "household", "years")}
    ).tag(sync=True)
    # The answers to the latest `act` and the latest `look`, and how far that `act` has come.
    acted = traitlets.Dict().tag(sync=True)
    looked = traitlets.Dict().tag(sync=True)
    progress = traitlets.Dict().tag(sync=True)
    start = traitlets.Instance(Session)

    def __init__(self, **traits: Any) -> None:
        super().__init__(**traits)
        self._sessions, self._viewer = {0: self.start}, Viewer()
        self._awaited: int | None = None  # the ticket of the `act` that the browser waits for
        self._lock = threading.Lock()

    def vue_act(self, request: Request) -> None:
        """Carry out one of the `ACTIONS`, in place of any that is under way."""
        with self._lock:
            self._awaited = request["ticket"]
            self._sessions = {request["base"]: self._sessions[request["base"]]}
        self._in_thread(self._act, request, "acted")

    def vue_abandon(self, _: object = None) -> None:
        self._awaited = None

    def vue_look(self, request: Request) -> None:
        """Show another year or household of the same session, or show it in another size."""
        self._in_thread(self._look, request, "looked")

    def vue_download(self, request: Request) -> None:
        self._in_thread(self._download, request, "looked")

    def close(self) -> None:
        self.vue_abandon()
        super().close()

    def _in_thread(
        self, work: Callable[[Session, Request], None], request: Request, answer: str
    ) -> None:
        session = self._sessions[request["base"]]

        def run() -> None:
            try:
                with suppress(_Stopped):
                    work(session, request)
            except Exception as error:  # or the browser would wait for ever
                setattr(self, answer, {"ticket": request["ticket"], "fault": explain(error)})

        threading.Thread(target=run, daemon=True).start()

    def _act(self, session: Session, request: Request) -> None:
        ticket = request["ticket"]
        BAR.set(partial(self._bar, ticket))
        after = ACTIONS[request["action"]](session, **request["arguments"])
        view = self._viewer.view(after, _look_of(request))
        with self._lock:
            if ticket == self._awaited:
                self._sessions[ticket] = after
                self.acted = {"ticket": ticket, "view": view}

    def _look(self, session: Session, request: Request) -> None:
        view = self._viewer.view(session, _look_of(request))
        self.looked = {"ticket": request["ticket"], "view": view}

    def _download(self, session: Session, request: Request) -> None:
        name, content = download(session, _look_of(request), request["what"])
        self.send({"method": "save", "args": [name]}, [content])

    @contextmanager
    def _bar(self, ticket: int, description: str, total: int) -> Iterator[Callable[[int], None]]:
        """Report the search for rational households' rules, and end it if it is not awaited."""

        def advance(done: int) -> None:
            if ticket != self._awaited:
                raise _Stopped
            self.progress = {"ticket": ticket, "text": f"{description}: {done / total:.0%}"}

        advance(0)
        yield advance


def _look_of(request: Request) -> Look:
    look = request["look"]
    canvases = {name: look[name] and _canvas(**look[name]) for name in ("aggregates", "wealth")}
    return Look(**look | canvases)


def _canvas(width: float, height: float, font: float, dark: bool) -> Canvas:
    """Return the browser's canvas, scaled down if it is larger than any screen."""
    scale = min(1, LARGEST_PICTURE / max(width, height))
    return Canvas(scale * width, scale * height, scale * font, dark)


@solara.component
def Dashboard(start: Session) -> None:
    """The whole page. Each tab has an economy of its own."""
    solara.Title(f"olgagents: {start.source.name}")
    solara.Style(_source("page.css"))
    Tab.element(start=start)
