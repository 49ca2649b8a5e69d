"""The page, used as a teacher would. The tests share a server, and each has a tab of its own."""

import re
import zipfile

import polars as pl
import pytest
from PIL import Image
from playwright.sync_api import expect
from polars.testing import assert_frame_equal

from olgagents import BubbleEconomy, Parameters, load_run
from tests.dashboard.pages import (
    button,
    download,
    edit,
    expect_the_year_of,
    live,
    open_tab,
    picture,
    press,
    reading,
    reform,
    reset,
)

pytestmark = pytest.mark.slow
PROGRESS = re.compile(r"\d+%")  # of the search for rational households' rules
# Soon after a picture has come, the next ten years are on their way. It returns the year on screen.
PAUSE_SOON = """() => new Promise((resolve) => {
    const year = document.querySelector(".reading-year");
    const play = document.querySelector(".play");
    const watcher = new MutationObserver(() => {
        watcher.disconnect();
        setTimeout(() => { play.click(); resolve(Number(year.innerText)); }, 30);
    });
    watcher.observe(year, { characterData: true, childList: true, subtree: true });
    play.click();
})"""
FITS_ITS_BOX = """(image) => image.naturalWidth > 0
    && Math.abs(image.naturalWidth - image.clientWidth) < 2
    && Math.abs(image.naturalHeight - image.clientHeight) < 2"""


@pytest.fixture(scope="module")
def server(serving):
    with serving("us-credit") as process:
        yield process


@pytest.fixture
def page(visit, server):
    return visit(server)


def test_the_downloads_have_the_forced_years_and_the_policy(page, cli):
    press(page, "Step", "Force a boom", "Force a crash")
    reform(page, bailout="0.5", notice="1")
    press(page, "Force a boom", "Force a crash", "Step")
    twin = live(BubbleEconomy("us-credit"), None, True, False)
    twin.reform(1, bailout=0.5)
    live(twin, True, False, None)

    table = pl.read_csv(download(page, "Table of the aggregates").path())
    assert table["output"].to_list() == twin.past["output"].to_list()
    assert table["forced"].arg_true().to_list() == [1, 2, 3, 4]
    assert table["new_policy"][4] == "From year 4 (announced in year 3): bailout = 0.5"
    households = pl.read_csv(download(page, "Table of the households").path())
    assert households["wealth"].to_list() == twin.to_run().agents["wealth"][-160:].to_list()
    for name in ("Figure of the aggregates", "Figure of wealth by age"):
        assert Image.open(download(page, name).path()).width >= 1999

    saved, folder = download(page, "The run"), "us-credit-run"
    assert saved.suggested_filename == f"{folder}.zip"
    with zipfile.ZipFile(saved.path()) as archive:
        archive.extractall()
    assert_frame_equal(load_run(folder).agents, twin.to_run().agents, check_exact=True)
    assert load_run(folder).settings == twin.to_run().settings
    for command in (
        f"verify {folder}",
        f"inspect {folder} --kind productive --age 30 --period 2 --no-figures",
        f"forecast {folder} --years 2 --histories 2 --workers 1 --no-figures",
        f"reform {folder} --change bubble_on_credit=0.25 --at 2 --no-figures",
        f"export {folder} --to xlsx",
        f"resume {folder} --periods 3 --no-figures",
    ):
        result = cli(*command.split())
        assert result.exit_code == 0, (command, result.stderr)
    assert_frame_equal(load_run(folder).aggregates, twin.simulate(3).aggregates, check_exact=True)


def test_a_reset_that_fails_keeps_the_run(page):
    press(page, "Step", "Step", "Force a crash")
    twin = live(BubbleEconomy("us-credit"), None, None, False)
    for entries, reason in [
        ({"seed": "x"}, "seed must be a whole number from 0, not 'x'"),
        ({"seed": "1", "public_debt": "9"}, "public_debt = 9 is too large"),
    ]:
        reset(page, **entries)
        expect(page.get_by_role("alert")).to_contain_text(reason)
        expect_the_year_of(page, twin)
    press(page, "Step")
    expect_the_year_of(page, live(twin, None))
    expect(page.get_by_role("alert")).to_have_count(0)


def test_pause_stops_at_the_year_on_screen(page):
    page.get_by_label("Speed").select_option("fast")
    twin = BubbleEconomy("us-credit")
    for _ in range(3):
        seen = page.evaluate(PAUSE_SOON)
        for _ in range(2):  # two more pictures, ahead of which those ten years would have come
            budget = page.locator(".sides").text_content()
            page.get_by_label("Age", exact=True).press("ArrowRight")
            expect(page.locator(".sides")).not_to_have_text(budget)
        assert reading(page, "year").inner_text() == str(seen)
        press(page, "Force a crash")
        twin.simulate(seen + 1 - twin.period)
        expect_the_year_of(page, live(twin, False))


def test_going_back_finds_the_crash_and_what_a_household_lost(page):
    steady = reading(page, "bubble").inner_text()
    press(page, "Force a crash", "Force a boom", "Force a boom")
    expect(page.locator(".loss")).to_contain_text("Gained on the bubble")
    page.get_by_label("Kind of household").select_option("productive")
    page.get_by_label("Age", exact=True).press("ArrowRight")
    press(page, "Previous crash")
    twin = live(BubbleEconomy("us-credit"), False)
    chosen = twin.household("productive", 31)
    expect_the_year_of(page, twin)
    expect(page.locator(".event")).to_have_text("Crash of 50%")
    expect(page.locator(".loss")).to_contain_text(f"Lost on the bubble{chosen.bubble_loss:.4f}")
    expect(page.locator(".spending")).to_contain_text(f"Consumption{chosen.consumption:.4f}")
    page.get_by_label("The year on show").press("ArrowLeft")
    expect(reading(page, "year")).to_have_text("steady state")
    expect(reading(page, "bubble")).to_have_text(steady)
    expect(page.locator(".aggregates img")).to_have_attribute(
        "alt",
        re.compile(f"Bubble: {steady} in the steady state, lowest {twin.past['bubble'][0]:.4g}"),
    )
    press(page, "Step")
    expect_the_year_of(page, live(twin, True, True, None))


def test_long_work_shows_itself_ignores_clicks_and_holds_up_no_other_tab(page, visit, server):
    other, working = visit(server), page.get_by_role("status")
    press(page, "Step")
    edit(page, "parameters", expectations="rational", precision="1")
    server.hold.touch()
    try:
        button(page, "Reset").click()
        expect(working).to_contain_text(PROGRESS)
        press(page, "Stop", "Step")
        expect(reading(page, "year")).to_have_text("1")

        edit(page, "parameters", bailout="0.1")  # other rules, which the first search has not found
        button(page, "Reset").click()
        expect(working).to_contain_text(PROGRESS)
        for name in ("Step", "Step", "Force a crash", "Play"):
            expect(button(page, name)).to_be_disabled()
            button(page, name).click(force=True)
        press(other, "Step", "Step")
        expect(reading(other, "year")).to_have_text("1")
        button(page, "Previous year").click()
        expect(reading(page, "year")).to_have_text("0")
        expect(working).to_contain_text(PROGRESS)
    finally:
        server.hold.unlink()
    expect(reading(page, "year")).to_have_text("steady state")
    press(page, "Step")
    expect(reading(page, "year")).to_have_text("0")
    table = pl.read_csv(download(page, "Table of the aggregates").path())
    assert table.height == 1 and table["crash_premium"][0] > 0


def test_an_edit_is_marked_until_it_is_in_force_and_every_field_has_help(page):
    open_tab(page, "Parameters")
    for name in [*Parameters.model_fields, "horizon", "seed"]:
        expect(page.locator(f"#parameters-{name}")).to_have_count(1)
    edit(page, "parameters", tfp_volatility="0.01")
    field = page.locator("#parameters-tfp_volatility")
    expect(field).to_have_accessible_name(re.compile("^TFP volatility"))
    expect(field).to_have_accessible_description(re.compile("Standard deviation of the innovation"))
    expect(page.locator(".edited")).to_contain_text("Not in force. This run started with 0.02.")

    press(page, "Play")
    page.wait_for_function("Number(document.querySelector('.reading-year').innerText) >= 2")
    expect(field).to_have_value("0.01")  # the years that were drawn have left it alone
    open_tab(page, "Household")
    expect(page.locator(".pending")).to_contain_text("not in force until you press Reset")
    press(page, "Reset")
    expect(page.locator(".pending, .edited")).to_have_count(0)
    expect(field).to_have_value("0.01")

    edit(page, "parameters", tfp_volatility="0.5")
    press(page, "Undo the edits")
    expect(field).to_have_value("0.01")


@pytest.mark.parametrize(("width", "height"), [(768, 1024), (1280, 720), (1920, 1080)])
def test_the_buttons_the_charts_and_the_longest_budget_are_all_in_view(
    visit, server, width, height
):
    page = visit(server, width, height)
    page.get_by_label("Kind of household").select_option("productive")
    reform(page, bailout="0.5")
    open_tab(page, "Household")
    press(page, "Force a crash")
    expect(page.locator(".income")).to_contain_text("Bailout")
    boxes = []
    for name in (".controls", ".readings", ".past", ".aggregates img", ".budget", ".wealth img"):
        expect(page.locator(name)).to_be_in_viewport(ratio=0.999)
        box = page.locator(name).bounding_box()
        boxes.append([(box[a], box[a] + box[b]) for a, b in (("x", "width"), ("y", "height"))])
    for number, one in enumerate(boxes):
        for other in boxes[:number]:
            assert any(
                a[1] <= b[0] + 1 or b[1] <= a[0] + 1 for a, b in zip(one, other, strict=True)
            )
    # A picture that is not scaled has ticks as large as the page's text.
    for image in page.locator(".picture img").all():
        page.wait_for_function(FITS_ITS_BOX, arg=image.element_handle())
        assert image.evaluate("(image) => parseFloat(getComputedStyle(image).fontSize)") >= 15


def test_the_charts_have_a_description_and_follow_the_theme(visit, server):
    page = visit(server, color_scheme="dark")
    press(page, "Force a boom")
    described = f"Output: {reading(page, 'output').inner_text()} in year 0"
    expect(page.get_by_role("img", name=described)).to_be_visible()
    expect(page.get_by_role("img", name="wealth by age in year 0")).to_be_visible()
    for switch, paper in (("Light theme", (30, 30, 30)), ("Dark theme", (255, 255, 255))):
        expect(page.locator("aside")).to_have_css("background-color", f"rgb{paper}")
        for name in ("aggregates", "wealth"):
            assert picture(page, name).getpixel((1, 1))[:3] == paper
        press(page, switch, "Step")


def test_a_policy_changes_while_it_plays_and_a_refusal_loses_nothing(page):
    for series in ("Credit:", "Public debt, % of output: 60 "):
        expect(page.get_by_role("img", name=series)).to_be_visible()
    edit(page, "policy", capital_tax="0.3")
    press(page, "Play")
    expect(reading(page, "year")).not_to_have_text("steady state")
    press(page, "Change the policy")
    start = int(re.match(r"From year (\d+): capital tax = 0.3", page.inner_text(".reform"))[1])
    page.wait_for_function(f"Number(document.querySelector('.reading-year').innerText) > {start}")
    press(page, "Pause")
    twin = BubbleEconomy("us-credit")
    twin.simulate(start)
    twin.reform(capital_tax=0.3)
    twin.simulate(int(reading(page, "year").inner_text()) + 1 - start)
    expect_the_year_of(page, twin)

    for entries, reason in [
        ({"labour_tax": "0.1"}, "labour_tax balances the government's budget"),
        ({"public_debt": "9"}, "public_debt = 9 is too large"),
    ]:
        reform(page, **entries)
        expect(page.get_by_role("alert")).to_contain_text("The policy was not changed")
        expect(page.get_by_role("alert")).to_contain_text(reason)
        press(page, "Undo the edits")
    expect(page.locator(".reform")).to_have_count(1)
    press(page, "Force a crash")
    expect_the_year_of(page, live(twin, False))
