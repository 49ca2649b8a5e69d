"""The real command and a real browser, for the tests that are marked slow."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE = 240  # seconds; a loaded machine may have to compile the kernels first
CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome")
CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# The command, in a Python that reports and refuses every attempt to reach out. A search for
# rational rules does not end while the file `hold` exists, so that tests need not race it.
OFFLINE_COMMAND = """
import os, runpy, sys, time

def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname"):
        if "127.0.0.1" not in repr(arguments[1] if event == "socket.connect" else arguments[0]):
            print("Reached out:", arguments, file=sys.stderr, flush=True)
            raise OSError("offline")

sys.addaudithook(refuse)
from olgagents.lifecycle.expectations.rational import cache

def held(*problem, search=cache.search):
    found = search(*problem)
    while os.path.exists("hold"):
        time.sleep(0.05)
    return found

cache.search = held
runpy.run_module("olgagents", run_name="__main__")
"""


@pytest.fixture(scope="module")
def browser():
    if not (found := next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)):
        give_up = pytest.fail if "CI" in os.environ else pytest.skip
        give_up(f"the browser tests need one of {', '.join(CHROMIUM_NAMES)} on PATH")
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=found, args=CHROMIUM_FLAGS, timeout=1000 * PATIENCE
        )
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def serving(browser, tmp_path_factory):
    """Run the command, with no rules in its cache. It must neither fail nor reach out."""

    @contextmanager
    def serve(*arguments):
        folder = tmp_path_factory.mktemp("server")
        out, log = folder / "stdout", folder / "stderr"
        command = [sys.executable, "-c", OFFLINE_COMMAND, "dashboard", "--port=0", "--no-browser"]
        with out.open("w") as stdout, log.open("w") as stderr:
            process = subprocess.Popen(
                [*command, *arguments], cwd=folder, stdout=stdout, stderr=stderr
            )
        try:
            deadline = time.monotonic() + PATIENCE
            while not (found := re.search(r"(http://127\.0\.0\.1:\d+) ", out.read_text())):
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.1)
            process.address, process.hold = found[1], folder / "hold"
            yield process
        finally:
            process.kill()
            process.wait()
            print(log.read_text())
        assert not re.search("Reached out|Traceback", log.read_text())

    return serve


@pytest.fixture
def visit(browser):
    """Open tabs, which may not ask for other places or missing files, nor have script errors."""
    faults, tabs = [], []

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    def open_tab(server, width=1280, height=720, **options):
        def foreign(url):
            return not re.sub("^ws", "http", url).startswith(f"{server.address}/")

        tabs.append(tab := browser.new_page(viewport={"width": width, "height": height}, **options))
        tab.set_default_timeout(1000 * PATIENCE)
        tab.context.route(foreign, refuse)
        tab.on("websocket", lambda socket: foreign(socket.url) and faults.append(socket.url))
        tab.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
        tab.on("pageerror", lambda error: faults.append(str(error)))
        tab.goto(server.address)
        expect(tab.locator(".reading-year, .problem")).to_be_visible()
        return tab

    yield open_tab
    for tab in tabs:
        tab.close()
    assert faults == []
