"""Every result keeps enough to be drawn again, in the format that was asked for."""

import json
import shutil
import zipfile
from hashlib import sha256
from pathlib import Path

import pytest

import olgagents as olg
from olgagents.files.runs import Checkpoints

SAMPLES = Path(__file__).parents[1] / "samples"
SMALL = "baseline --set working_years=12 --set retired_years=6 --set bubble_creation=0.01"
COMMANDS = {
    "irf": "irf long-plosser --shock sentiment",
    "existence": "existence us --grid risk_aversion=1,2 --grid pension_tax=0,0.1 --workers 1",
    "welfare": f"welfare {SMALL} --change bubble_tax=0.01 --histories 2",
    "reform": f"reform {SMALL} --change population_growth=0.02 --at 3 --notice 1",
    "accuracy": f"accuracy {SMALL} --periods 4 --samples 1 --nodes 2",
    "economy": "inspect run",
    "life": "inspect run --age 5 --since 1",
}


@pytest.mark.parametrize("name", COMMANDS)
def test_export_draws_the_very_figures_of_the_command(cli, name):
    shutil.copytree(SAMPLES / "run-v2-history", "run")
    assert cli(*COMMANDS[name].split(), "--out", "first").exit_code == 0
    shutil.rmtree("run")
    result = cli("export", "first", "--to", "csv", "--figure-format", "png", "--out", "again")
    assert result.exit_code == 0, result.stderr
    first, again = (
        {p.name: p.read_bytes() for p in Path(f).glob("*.png")} for f in ("first", "again")
    )
    assert first and first == again


def test_a_stored_reform_goes_into_a_paper(cli):
    sample = SAMPLES / "results-v2-drawing"
    assert cli("export", sample, "--to=tex", "--figure-format=pdf", "--out=paper").exit_code == 0
    assert {"reform.pdf", "means.tex"} <= {path.name for path in Path("paper").iterdir()}


def test_an_older_result_still_gives_its_tables(cli):
    result = cli("export", SAMPLES / "results-v2", "--to=tex", "--figure-format=pdf", "--out=paper")
    assert result.exit_code == 2 and "The tables are saved" in result.stderr
    assert Path("paper/newborn.tex").exists()


@pytest.mark.parametrize(
    ("index", "compression", "message"),
    [
        ({"drawer": "os.system", "values": {}, "frames": [], "runs": {}}, 0, "Unknown drawing"),
        ({"drawer": "irf", "values": {}, "frames": [], "runs": {}}, 0, "response"),
        ({}, zipfile.ZIP_DEFLATED, "compressed"),
    ],
)
def test_a_foreign_drawing_is_refused(cli, rewrite, index, compression, message):
    cli(*COMMANDS["irf"].split(), "--no-figures", "--out", "own")
    with zipfile.ZipFile("own/drawing.zip", "w", compression) as archive:
        archive.writestr("drawing.json", json.dumps(index))
    files = {p.name: sha256(p.read_bytes()).hexdigest() for p in Path("own").glob("*.[cz]*")}
    rewrite(Path("own/results.json"), files=files)
    result = cli("export", "own", "--to=csv", "--figure-format=pdf")
    assert result.exit_code == 2 and "damaged" in result.stderr and message in result.stderr


class Killed(BaseException):
    pass


def kill(*_, **__):
    raise Killed


def test_a_killed_run_remembers_its_figure_format(cli, monkeypatch):
    save = Checkpoints.save
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr(Checkpoints, "save", lambda *arguments: kill(save(*arguments)))
        cli("run", "us", "--periods=6", "--checkpoint-every=2", "--figure-format=svg", "--out=r")
    assert olg.load_run("r").periods == 2
    cli("resume", "r", "--periods=1", "--no-figures")
    cli("resume", "r", "--periods=1")
    assert Path("r/aggregates.svg").exists() and not list(Path("r").glob("*.png"))


def test_so_does_a_killed_estimate(cli, monkeypatch):
    pytest.importorskip("emcee")
    olg.simulate("stock-bubble", 40).save("data")
    words = (
        "estimate data --only habit --chains 2 --draws 8 --workers 1 --figure-format svg --out e"
    )
    with monkeypatch.context() as patch, pytest.raises(Killed):
        patch.setattr("olgagents.estimation.result.Estimate.save", kill)
        cli(*words.split())
    cli("estimate", "e", "--resume", "--workers", 1, "--no-figures")  # which must not forget it
    cli("estimate", "e", "--resume", "--workers", 1)
    assert list(Path("e").glob("*.svg")) and not list(Path("e").glob("*.png"))
