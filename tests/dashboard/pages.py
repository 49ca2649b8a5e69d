"""What a visitor does on the page, and reads from it."""

import base64
import io

from PIL import Image
from playwright.sync_api import expect

FORMS = {"parameters": "Parameters", "policy": "Policy"}


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def reading(page, name):
    return page.locator(f".reading-{name}")


def press(page, *names):
    """Press each button, and wait for the work that it starts."""
    for name in names:
        button(page, name).click()
        expect(page.locator(".working")).to_have_count(0)


def open_tab(page, name):
    page.get_by_role("tab", name=name).click()


def edit(page, form, **entries):
    open_tab(page, FORMS[form])
    for name, text in entries.items():
        page.locator(f".{form} [type=search]").fill(name)
        field = page.locator(f"#{form}-{name}")
        is_menu = field.evaluate("(field) => field.tagName") == "SELECT"
        (field.select_option if is_menu else field.fill)(text)


def reset(page, **entries):
    edit(page, "parameters", **entries)
    press(page, "Reset")


def reform(page, **entries):
    edit(page, "policy", **entries)
    press(page, "Change the policy")


def expect_the_year_of(page, twin):
    year = twin.past.row(-1, named=True)
    expect(reading(page, "year")).to_have_text(str(year["period"]))
    for name in ("output", "bubble"):
        expect(reading(page, name)).to_have_text(f"{year[name]:.4g}")


def live(twin, *sentiments):
    for optimistic in sentiments:
        if optimistic is not None:
            twin.force(optimistic=optimistic)
        twin.step()
    return twin


def download(page, name):
    open_tab(page, "Download")
    with page.expect_download() as started:
        button(page, name).click()
    return started.value


def picture(page, name):
    source = page.locator(f".{name} img").get_attribute("src")
    return Image.open(io.BytesIO(base64.b64decode(source.partition(",")[2])))
