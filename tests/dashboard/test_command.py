import queue
import socket
import sys
import webbrowser
from types import SimpleNamespace

import pytest
from ipyvue.VueTemplateWidget import Events

from olgagents.dashboard import server


@pytest.fixture
def dashboard(cli, monkeypatch):
    """Call the command on a free port, with stand-ins for the server's loop and the browser."""

    def call(*arguments):
        return cli("dashboard", "--port", 0, *arguments)

    def serve(start, listener):
        call.entries, call.bound = start.entries, listener.getsockname()

    call.opened = queue.Queue()
    monkeypatch.setattr(server, "serve", serve)
    monkeypatch.setattr(webbrowser, "open", call.opened.put)
    return call


def test_it_listens_on_this_computer_only_and_opens_a_browser(dashboard):
    result = dashboard("elastic", "--seed", 7, "--set", "depreciation=0.07")
    host, port = dashboard.bound
    assert (result.exit_code, host) == (0, "127.0.0.1")
    assert f"http://127.0.0.1:{port}" in result.stdout
    assert "password" not in result.stderr
    assert dashboard.opened.get(timeout=60) == f"http://127.0.0.1:{port}"
    wanted = {"seed": "7", "depreciation": "0.07", "allow_borrowing": "false"}
    assert wanted.items() <= dashboard.entries.items()


def test_a_bad_value_is_left_for_the_page_to_mend(dashboard):
    result = dashboard("--set", "capital_share=2", "--no-browser")
    assert (result.exit_code, dashboard.entries["capital_share"]) == (0, "2")
    assert "capital_share should be less than 1" in result.stderr
    assert dashboard.opened.empty()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["rbc"], "shows the life-cycle economy"),
        (["basline"], "Did you mean 'baseline'?"),
        (["--set", "risk_aversoin=2"], "Did you mean 'risk_aversion'?"),
        (["--set", "horizon=1"], "horizon must be from"),
        (["--seed", -1], "seed must be from 0"),
        (["--port", 70000], "port must be from 0 to 65,535"),
        (["--host", " "], "--host is empty"),
    ],
)
def test_what_the_page_cannot_mend_is_refused(dashboard, arguments, message):
    result = dashboard(*arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_a_port_in_use_is_refused(dashboard):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = dashboard("--port", port)
    assert result.exit_code == 2
    assert f"Port {port} is in use" in result.stderr


@pytest.mark.parametrize("module", ["solara", "solara_assets"])
def test_a_missing_extra_is_named(dashboard, monkeypatch, module):
    monkeypatch.setitem(sys.modules, module, None)
    result = dashboard()
    assert result.exit_code == 2
    assert f"{sys.executable} -m pip install" in result.stderr  # which may be a clone's .venv
    assert "[dashboard]" in result.stderr


def test_a_missing_front_end_is_refused(dashboard, monkeypatch, tmp_path):
    monkeypatch.setattr("solara.server.settings.assets.proxy_cache_dir", tmp_path)
    result = dashboard()
    assert result.exit_code == 2
    assert "solara-assets has not put" in result.stderr


def test_too_new_an_ipyvuetify_is_refused(dashboard, monkeypatch):
    monkeypatch.setattr(server, "version", lambda _: "3.1.1")
    result = dashboard()
    assert result.exit_code == 2
    assert "ipyvuetify older than 3" in result.stderr


@pytest.mark.parametrize(
    ("host", "address"), [("0.0.0.0", "http://127.0.0.1:80"), ("::", "http://[::1]:80")]
)
def test_the_address_is_one_that_a_browser_can_open(host, address):
    assert server.address_of(SimpleNamespace(getsockname=lambda: (host, 80))) == address


def test_a_browser_can_send_events_but_cannot_name_a_class_to_build(monkeypatch):
    monkeypatch.setattr(Events, "_handle_event", Events._handle_event)  # to be put back
    server._accept_only_events()
    heard = []
    widget = SimpleNamespace(vue_look=heard.append, _component_instances=[])
    building = {"create_widget": ["builtins", "dict"], "props": {}, "id": "new"}
    for message in (building, building | {"event": "look", "data": 1}):
        Events._handle_event(widget, None, message, [])
    assert (heard, widget._component_instances) == ([1], [])
