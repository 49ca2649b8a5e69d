"""The real command in a real browser, as one visit: starting the two is most of the cost."""

import os
import re
import shutil
import signal
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect, sync_playwright

from olgagents import BubbleEconomy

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
# The command, in a Python that reports and refuses every attempt to reach out.
OFFLINE_COMMAND = """
import runpy, sys

def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname"):
        if "127.0.0.1" not in repr(arguments[1] if event == "socket.connect" else arguments[0]):
            print("Reached out:", arguments, file=sys.stderr, flush=True)
            raise OSError("offline")

sys.addaudithook(refuse)
runpy.run_module("olgagents", run_name="__main__")
"""


@pytest.fixture
def chromium():
    if found := next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None):
        return found
    give_up = pytest.fail if "CI" in os.environ else pytest.skip
    give_up(f"the browser test needs one of {', '.join(CHROMIUM_NAMES)} on PATH")


@pytest.fixture
def server(tmp_path):
    """The command, started with parameters that have no steady state."""
    arguments = ["dashboard", "--port=0", "--no-browser", "--set=investment_efficiency=1"]
    out, log = tmp_path / "stdout", tmp_path / "stderr"
    with out.open("w") as stdout, log.open("w") as stderr:
        command = [sys.executable, "-c", OFFLINE_COMMAND, *arguments]
        process = subprocess.Popen(command, cwd=tmp_path, stdout=stdout, stderr=stderr)
    try:
        deadline = time.monotonic() + PATIENCE
        while not (found := re.search(r"(http://127\.0\.0\.1:\d+) ", out.read_text())):
            assert process.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        process.address, process.log = found[1], log
        yield process
    finally:
        process.kill()
        process.wait()
        print(log.read_text())


@pytest.fixture
def page(chromium, server):
    """A tab whose `faults` are requests to other places, missing files and script errors."""
    faults = []

    def foreign(url):
        return not re.sub("^ws", "http", url).startswith(f"{server.address}/")

    def refuse(route):
        faults.append(route.request.url)
        route.abort()

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=chromium, args=CHROMIUM_FLAGS, timeout=1000 * PATIENCE
        )
        tab = browser.new_page(viewport={"width": 1400, "height": 900})
        tab.set_default_timeout(1000 * PATIENCE)
        expect.set_options(timeout=1000 * PATIENCE)
        tab.context.route(foreign, refuse)
        tab.on("websocket", lambda socket: foreign(socket.url) and faults.append(socket.url))
        tab.on("response", lambda reply: reply.status >= 400 and faults.append(reply.url))
        tab.on("pageerror", lambda error: faults.append(str(error)))
        tab.faults = faults
        yield tab
        browser.close()


def button(page, name):
    return page.get_by_role("button", name=name)


def reading(page, name):
    return page.locator(f".reading-{name}")


def reset(page, **entries):
    for name, text in entries.items():
        page.get_by_label(name).fill(text)
    button(page, "Reset").click()


def mend_the_parameters(page):
    error = page.locator(".v-alert.error--text")
    expect(error).to_contain_text("No bubbly steady state exists")
    expect(button(page, "Force a boom")).to_be_disabled()
    reset(page, investment_efficiency="<b>{{ 1 + 1 }}</b>")
    expect(error).to_contain_text("should be a number, not '<b>{{ 1 + 1 }}</b>'")
    reset(page, investment_efficiency="0.6")
    expect(page.get_by_text("in its steady state")).to_be_visible()
    expect(error).to_have_count(0)


def step_boom_and_burst(page):
    twin = BubbleEconomy()
    for period, (name, optimistic) in enumerate(
        [("Step", None), ("Force a boom", True), ("Force a burst", False)]
    ):
        if optimistic is not None:
            twin.force(optimistic=optimistic)
        year = twin.simulate(1).aggregates.row(-1, named=True)
        button(page, name).click()
        expect(reading(page, "period")).to_have_text(str(period))
        expect(reading(page, "output")).to_have_text(f"{year['output']:.4g}")
        if optimistic:
            assert year["bubble"] > 0
            expect(reading(page, "bubble")).to_have_text(f"{year['bubble']:.4g}")
    expect(reading(page, "bubble")).to_have_text("0")
    expect(reading(page, "sentiment")).to_have_text("pessimistic")
    for picture in (".aggregates img", ".wealth img"):
        expect(page.locator(picture)).not_to_have_js_property("naturalWidth", 0)

    page.locator(".budget .v-select").click()
    page.get_by_role("option", name="productive", exact=True).click()
    page.locator(".budget [role=slider]").press("ArrowRight")
    chosen = twin.household("productive", 31)
    expect(page.locator(".spending")).to_contain_text(f"Consumption{chosen.consumption:.4f}")


def type_while_it_plays(page):
    field = page.get_by_label("bubble_creation")
    field.fill("0.123")
    later = int(reading(page, "period").inner_text()) + 3
    page.wait_for_function(f"+document.querySelector('.reading-period').innerText >= {later}")
    assert field.input_value() == "0.123"


def play_and_pause(page):
    button(page, "▶").click()
    page.wait_for_function("+document.querySelector('.reading-period').innerText >= 4")
    type_while_it_plays(page)
    # A click that needs a drawing of its own must not keep the page from hearing the next.
    button(page, "Force a boom").click()
    button(page, "❚❚").click()
    expect(button(page, "Step")).to_be_enabled()


def play_into_insolvency(page):
    reset(page, bubble_creation="12")
    button(page, "▶").click()
    expect(page.locator(".v-alert.error--text")).to_contain_text("is insolvent in period")
    expect(button(page, "Step")).to_be_disabled()
    expect(page.locator(".aggregates img")).to_be_visible()


def go_on_with_a_warning(page):
    reset(page, bubble_creation="0.15", risk_aversion="1")
    expect(page.locator(".v-alert.warning--text")).to_contain_text("a long boom can outgrow it")
    expect(page.locator(".v-alert.error--text")).to_have_count(0)
    button(page, "Force a boom").click()
    expect(reading(page, "period")).to_have_text("0")


@pytest.mark.slow
def test_a_visit_with_no_internet(page, server):
    page.goto(server.address)
    mend_the_parameters(page)
    step_boom_and_burst(page)
    play_and_pause(page)
    play_into_insolvency(page)
    go_on_with_a_warning(page)
    assert page.faults == []
    assert page.request.get(f"{server.address}/_solara/cdn/absent@1.0.0/x.js").status == 404

    if os.name == "posix":  # Ctrl-C ends it even while it plays
        button(page, "▶").click()
        expect(reading(page, "period")).not_to_have_text("0")
        server.send_signal(signal.SIGINT)
        assert server.wait(PATIENCE) == 0
    assert not re.search("Reached out|Traceback", server.log.read_text())
