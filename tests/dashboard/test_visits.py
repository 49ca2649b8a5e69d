"""Visits to other scenarios than `us-credit`, each with a server of its own."""

import os
import re
import signal

import pytest
from playwright.sync_api import expect

from olgagents import BubbleEconomy
from tests.dashboard.pages import button, expect_the_year_of, live, press, reading, reform, reset

pytestmark = pytest.mark.slow


def mend_the_parameters(page):
    expect(page.get_by_role("alert")).to_contain_text("No bubbly steady state exists")
    expect(button(page, "Step")).to_be_disabled()
    reset(page, investment_efficiency="<b>{{ 1 + 1 }}</b>")
    expect(page.get_by_role("alert")).to_contain_text("a number, not '<b>{{ 1 + 1 }}</b>'")
    reset(page, investment_efficiency="0.6")
    expect(reading(page, "year")).to_have_text("steady state")
    expect(page.get_by_role("alert")).to_have_count(0)
    expect(page.locator("#parameters-investment_efficiency")).to_be_visible()  # as it was left


def burst_and_bring_in_a_government(page):
    press(page, "Force a boom", "Force a burst")
    expect_the_year_of(page, live(BubbleEconomy(), True, False))
    expect(page.locator(".event")).to_have_text("The bubble bursts")
    chart = page.locator(".aggregates img")
    assert not re.search("debt|Credit|tax", chart.get_attribute("alt"))
    assert not re.search("tax|Pension|Loan", page.locator(".budget").text_content())
    reform(page, public_debt="0.1", balanced_by="labour_tax")
    expect(chart).to_have_attribute("alt", re.compile("Public debt"))


def play_into_insolvency(page):
    reset(page, bubble_creation="12")
    press(page, "Play")
    expect(page.get_by_role("alert")).to_contain_text("is insolvent in period")
    expect(button(page, "Play")).to_be_enabled()
    expect(page.locator(".aggregates img")).to_be_visible()


def go_on_with_a_warning(page):
    reset(page, bubble_creation="0.15", risk_aversion="1")
    expect(page.locator(".warned")).to_contain_text("a long boom can outgrow it")
    press(page, "Force a boom")
    expect(reading(page, "year")).to_have_text("0")


def test_a_visit_to_the_baseline_that_starts_with_no_steady_state(serving, visit):
    with serving("--set=investment_efficiency=1") as server:
        page = visit(server)
        mend_the_parameters(page)
        burst_and_bring_in_a_government(page)
        play_into_insolvency(page)
        go_on_with_a_warning(page)
        assert page.request.get(f"{server.address}/_solara/cdn/absent@1.0.0/x.js").status == 404
        if os.name == "posix":  # Ctrl-C ends it even while it plays
            press(page, "Play")
            expect(reading(page, "year")).not_to_have_text("0")
            server.send_signal(signal.SIGINT)
            assert server.wait(240) == 0
        page.close()


def test_a_life_of_two_periods_has_no_years(serving, visit):
    with serving("tirole") as server:
        page = visit(server)
        press(page, "Step", "Force a burst")
        expect(page.locator(".age")).to_have_text("old")
        expect(page.locator(".loss")).to_contain_text("Lost on the bubble")
        assert not re.search(r"\byears?\b", page.locator(".dashboard").text_content(), re.I)
        page.close()
