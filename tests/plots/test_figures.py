"""Figures as a journal's reader sees them, and as a notebook shows them."""

import base64
import io
import re
from pathlib import Path

import polars as pl
import pytest
from jupyter_client.manager import start_new_kernel
from matplotlib.backends.backend_pdf import PdfPages

import olgagents as olg
from olgagents import plots
from tests.plots.legibility import assert_fit_for_a_paper, collisions, drawn_texts

SAMPLES = Path(__file__).parents[1] / "samples"
CALM = {"tfp_innovation": [0] * 8, "optimistic": [1, 1, 1, 0, 1, 1, 0, 0]}


@pytest.fixture(scope="module")
def run():
    return olg.simulate("us", shocks=CALM)


def titles(figure):
    return [panel.get_title("left").replace("\n", " ") for panel in figure.axes]


def test_a_long_title_and_legend_take_more_lines():
    figure, axes = plots.panels("A title that costs $5 and $6 " * 5, 1, size=(3, 3))
    for number in range(6):
        axes[0].plot([0, number], label=f"a line with a name of some length, number {number}")
    plots.label(axes[0], "the panel's own title " * 3, y="a unit of many words " * 3)
    plots.legend(figure, axes)
    assert figure.get_figwidth() == 3 and not collisions(figure, drawn_texts(figure))


@pytest.mark.parametrize(
    "draw",
    [
        plots.profiles,
        plots.burst,
        lambda run: plots.life(olg.inspect_household(run, "productive", 45)),
    ],
)
def test_ages_are_years_of_life(run, draw):
    figure = draw(run)
    assert_fit_for_a_paper(figure)
    panel = figure.axes[-1]
    ages = [age for line in panel.lines if len(line.get_xdata()) > 2 for age in line.get_xdata()]
    assert panel.get_xlabel() == "age, in years"
    assert min(ages) >= 21 and max(ages) == 80
    for line in panel.lines:
        if line.get_label() == "retirement":
            assert line.get_xdata()[0] == 60.5


def test_panels_with_nothing_to_show_are_left_out(run):
    assert titles(plots.aggregates(run)) == [
        "Bubble",
        "Output",
        "Consumption",
        "Investment",
        "Capital",
    ]
    assert titles(plots.aggregates(olg.simulate("no-bubble", 5)))[::4] == ["Output", "TFP"]
    response = plots.impulse_response(olg.load_scenario("us").impulse_response("burst", 5))
    assert "Hours" not in titles(response) and "Savers' return" in titles(response)
    assert "Hours" not in titles(plots.life(olg.inspect_household(run, "productive", 45)))


def test_output_after_a_burst_is_drawn_with_its_own_sign(run):
    episodes, output = olg.bubble_episodes(run), run.aggregates["output"]
    shown = plots.episodes(run).axes[1].collections[0].get_offsets()[:, 1]
    changes = [100 * (output[t : t + 5].min() / output[t - 1] - 1) for t in episodes["burst"]]
    assert list(shown) == pytest.approx(changes)


def test_the_stock_bubble_is_in_log_points():
    figure = plots.figures(olg.simulate("stock-bubble", 8))["aggregates"]
    assert all(panel.get_ylabel().startswith("log points") for panel in figure.axes)


def small_figure():
    return plots.impulse_response(pl.DataFrame({"period": [0, 1], "output": [1.0, 0.5]}))


def test_a_pdf_has_no_type_3_fonts():
    file = io.BytesIO()
    small_figure().savefig(file, format="pdf")
    assert b"/Type3" not in file.getvalue() and b"/FontFile2" in file.getvalue()


def test_text_and_fonts_agree_in_a_users_own_pdf_of_many_pages(tmp_path):
    figure, ours, plain = small_figure(), tmp_path / "ours.pdf", tmp_path / "plain.pdf"
    with PdfPages(ours, metadata={"CreationDate": None}) as pages:
        pages.savefig(figure)
    figure = small_figure()
    figure.__class__ = type(figure).__base__
    with PdfPages(plain, metadata={"CreationDate": None}) as pages:
        pages.savefig(figure)
    assert ours.read_bytes() == plain.read_bytes()


@pytest.mark.slow
def test_figures_appear_in_a_fresh_kernel(tmp_path):
    manager, client = start_new_kernel(startup_timeout=240, cwd=str(tmp_path))

    def shown(code):
        messages = []
        reply = client.execute_interactive(code, output_hook=messages.append, timeout=240)
        assert reply["content"]["status"] == "ok", reply["content"]
        return [message["content"]["data"] for message in messages if "data" in message["content"]]

    try:
        shown(f"import olgagents as olg\nrun = olg.load_run({str(SAMPLES / 'run-v2')!r})")
        (figure,) = shown("olg.plots.aggregates(run)")
        assert base64.b64decode(figure["image/png"]).startswith(b"\x89PNG")
        several = shown("figures = olg.plots.figures(run)\nfigures")
        assert [str(len(several))] == [data["text/plain"] for data in shown("len(figures)")]
        assert all("image/png" in data for data in several)
        (budget,) = shown("olg.inspect_household(run, 'productive', 2).budget()")
        assert len(re.findall("income&quot;</td><td>&quot;", budget["text/html"])) == 9
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)


def test_the_command_leaves_out_a_sweeps_empty_panel_too(cli):
    words = "sweep no-bubble --histories 2 --periods 8 --workers 1 --out s --figure-format svg"
    assert cli(*words.split()).exit_code == 0
    drawn = Path("s/sweep.svg").read_text("utf-8")
    assert "<!-- Output -->" in drawn and "<!-- Bubble -->" not in drawn
