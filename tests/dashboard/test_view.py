import io
import json
import zipfile
from dataclasses import replace

import polars as pl
import pytest

from olgagents import load_run, testing
from olgagents.dashboard.charts import Canvas
from olgagents.dashboard.downloads import FILES, download
from olgagents.dashboard.view import Look, Viewer
from tests.dashboard.sessions import opened


def shown(session, **look):
    return Viewer().view(session, Look(**look))["economy"]


@pytest.mark.parametrize("kind", ["productive", "unproductive"])
def test_an_earlier_budget_and_loss_are_those_that_the_agent_had(kind):
    crashed = opened("us-credit").step(2, True).reform({"bailout": "0.5"}).step(1, False)
    agent = crashed.economy.household(kind, 40)
    household = shown(crashed.step(3), period=2, kind=kind, age=40)["household"]
    assert agent.bubble_loss > 0.1 and household["loss"]["amount"] == f"{agent.bubble_loss:.4f}"
    income, spending = (dict(side["lines"]) for side in household["budget"])
    assert income["Bailout"] == f"{agent.bubble_loss / 2:.4f}"
    assert income.pop("Total income") == spending["Total spending"]
    total = float(spending["Total spending"])
    assert sum(map(float, income.values())) == pytest.approx(total, abs=1e-3)


def test_an_economy_with_no_bubble_has_no_word_of_one():
    economy = shown(opened("no-bubble").step(2))
    assert economy["crash"] is None
    assert "ubble" not in json.dumps(economy["household"])
    assert [reading["name"] for reading in economy["readings"]] == ["year", "output", "tfp"]


def test_a_year_or_an_age_that_a_new_run_lacks_gives_way():
    session = opened(working_years="20", retired_years="10").step(2)
    economy = shown(session, period=50, age=60)
    assert (economy["period"], economy["household"]["age"]) == (1, 30)


def test_a_table_of_shocks_dates_the_page_and_ends_it(tmp_path):
    (tmp_path / "luck.csv").write_text("year,optimistic\n2007,1\n2008,0\n")
    (tmp_path / "dated.toml").write_text('model = "us"\nshocks = "luck.csv"\n')
    economy = shown(opened(tmp_path / "dated.toml").step(5), aggregates=Canvas(700, 400, 15))
    assert economy["readings"][0]["text"] == "2008"
    assert "Bubble: 0 in 2008" in economy["aggregates"]["alt"]
    assert "The shock table has ended" in economy["ending"]


@pytest.mark.parametrize("what", sorted(FILES.keys() - {"run.zip"}))
def test_a_download_before_the_first_year_has_a_plain_name(what):
    session = opened()
    session = replace(session, source=replace(session.source, name=r"../$\my$ <b>"))
    name, content = download(session, Look(), what)
    assert name == f"my-b-{what}"
    assert content.startswith(b"\x89PNG" if what.endswith("png") else b"period,")


def test_two_reforms_of_one_year_share_its_row():
    session = opened().reform({"bubble_tax": "0.01"}).reform({"foreign_capital": "0.1"}).step(2)
    table = pl.read_csv(download(session, Look(), "aggregates.csv")[1])
    both = "From year 0: bubble tax = 0.01; From year 0: foreign capital = 0.1"
    assert table["new_policy"].to_list() == [both, None]


def test_a_run_of_one_year_with_a_reform_yet_to_come_can_be_kept(tmp_path):
    session = opened().step(1, True).reform({"bubble_tax": "0.01"})
    with zipfile.ZipFile(io.BytesIO(download(session, Look(), "run.zip")[1])) as archive:
        archive.extractall(tmp_path)
    run = load_run(tmp_path / "baseline-run")
    testing.check_equilibrium(run)
    assert run.settings["reforms"][0]["period"] == 1
