"""Saved results, as other programs read them."""

import csv
import math
import os
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import polars as pl
import pytest

import olgagents as olg
from olgagents.files.export import workbook

SAMPLES = Path(__file__).parents[1] / "samples"
RUN = SAMPLES / "run-v2"
SAVED = sorted(
    manifest.parent
    for name in ("run", "sweep", "results")
    for manifest in SAMPLES.rglob(f"{name}.json")
)
TEXTS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", "http://a.example", "<r>&</r>", "007", "λ, 中"]


def read(folder, to):
    if to == "xlsx":
        return pd.read_excel(next(Path(folder).glob("*.xlsx")), sheet_name=None)
    reader = {"csv": pd.read_csv, "dta": pd.read_stata}[to]
    return {path.stem: reader(path) for path in Path(folder).glob(f"*.{to}")}


def saved_with(tables, folder="mine"):
    return replace(olg.load_run(RUN), agents=None, tables=tables).save(folder)


def test_pandas_reads_frames_and_saved_runs():
    frame = olg.load_run(RUN).agents.to_pandas()
    assert frame.equals(pd.read_parquet(RUN / "agents.parquet"))


@pytest.mark.parametrize("to", ["csv", "xlsx", "dta"])
def test_a_run_keeps_every_number(cli, to):
    assert cli("export", RUN, "--to", to, "--out", "out").exit_code == 0
    run, tables = olg.load_run(RUN), read("out", to)
    assert set(tables) == {"moments", "aggregates", "agents", "about"}
    for name in ("aggregates", "agents"):
        for series in getattr(run, name):
            values = series.to_list()
            wanted = pytest.approx(values, rel=1e-14, abs=0) if series.dtype.is_float() else values
            assert tables[name][series.name].tolist() == wanted
    about = dict(tables["about"].to_numpy())
    assert float(about["parameters.discount_factor"]) == run.parameters.discount_factor


@pytest.mark.parametrize("folder", SAVED, ids=lambda path: str(path.relative_to(SAMPLES)))
def test_every_stored_sample_exports(cli, folder):
    before = sorted(folder.iterdir())
    for to in ("csv", "xlsx", "dta", "tex"):
        result = cli("export", folder, "--to", to)
        assert result.exit_code == 0, result.stderr
        assert ("not complete" in result.stderr) == (folder.name == "unfinished")
    assert len(list(Path("runs").iterdir())) == 4 and sorted(folder.iterdir()) == before


@pytest.mark.parametrize("version", [1, 2])
def test_an_estimate_exports_its_draws_and_a_short_table(cli, version):
    folder = SAMPLES / f"estimate-v{version}"
    to = "dta" if version == 1 else "tex"
    assert cli("export", folder, "--to", to, "--out", "out").exit_code == 0
    if to == "dta":
        draws = olg.load_estimate(folder).draws
        assert (
            read("out", to)["draws"]["log_posterior"].tolist() == draws["log_posterior"].to_list()
        )
    else:
        assert "Sentiment volatility & inverse" in Path("out/estimates.tex").read_text()


def test_a_sweeps_names_and_seeds_survive_stata(cli):
    folder = SAMPLES / "sweep-v2" / "complete"
    result, runs = (
        cli("export", folder, "--table", "runs", "--out", "a.dta"),
        olg.load_sweep(folder).runs,
    )
    assert "output.mean is output_mean" in result.stderr
    with pd.read_stata("a.dta", iterator=True) as reader:
        labels, frame = reader.variable_labels(), reader.read()
    assert list(labels.values()) == runs.columns
    assert frame["seed"].tolist() == runs["seed"].to_list()


def test_text_stays_text(cli):
    folder = saved_with({"history": pl.DataFrame({"=name": TEXTS, "number": -1.5})})
    for to in ("csv", "xlsx", "dta"):
        assert cli("export", folder, "--table", "history", "--out", f"a.{to}").exit_code == 0
    cells = [row[0] for row in openpyxl.load_workbook("a.xlsx")["history_table"].iter_rows()]
    assert [cell.value for cell in cells] == ["=name", *TEXTS]
    assert all(cell.data_type == "s" and not cell.hyperlink for cell in cells)
    assert pd.read_stata("a.dta")["_name"].tolist() == TEXTS
    for path, encoding in ((Path("a.csv"), "utf-8-sig"), (folder / "history.csv", "utf-8")):
        with path.open(encoding=encoding, newline="") as file:
            texts, numbers = zip(*csv.reader(file), strict=True)
        assert list(texts) == [f"'{text}" for text in ("=name", *TEXTS[:5])] + TEXTS[5:]
        assert set(numbers[1:]) == {"-1.5"}
    assert Path("a.csv").read_bytes().startswith(b"\xef\xbb\xbf")  # or Excel garbles the λ


def test_a_long_table_goes_on_over_more_sheets(cli, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 4)
    result = cli("export", saved_with({"long": pl.DataFrame({"n": range(9)})}), "--out", "a.xlsx")
    assert "over 3 sheets: long, long (2), long (3)" in result.stderr
    sheets = pd.read_excel("a.xlsx", sheet_name=["long", "long (2)", "long (3)"])
    assert pd.concat(sheets.values())["n"].tolist() == list(range(9))


def test_what_a_format_cannot_hold_is_not_lost_in_silence(cli):
    run = olg.load_run(RUN)
    odd = run.aggregates.with_columns(population=math.inf, seed=2**60 + 1)
    folder = replace(run, aggregates=odd, agents=None).save("odd")
    assert "no infinity" in cli("export", folder, "--to", "dta", "--out", "out").stderr
    assert read("out", "dta")["aggregates"]["seed"][0] == str(2**60 + 1)
    cli("export", folder, "--out", "a.xlsx")
    row = [cell.value for cell in openpyxl.load_workbook("a.xlsx")["aggregates"][2]]
    assert {"inf", str(2**60 + 1)} <= set(row)
    result = cli("export", saved_with({"t": pl.DataFrame({"a": ["x" * 40_000]})}), "--to", "xlsx")
    assert (result.exit_code, "40,000 characters" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("export run", "Say which format"),
        ("export nowhere --to csv", "not a folder"),
        ("export . --to csv", "none of run.json"),
        ("export run --to csv --table agnets", "Did you mean 'agents'"),
        ("export run --out all.dta", "can hold one table"),
        ("export run --to csv --out a.xlsx", "ends in .xlsx"),
        ("export run --out mine.xlsx", "already exists"),
        ("export run --out a.xlsx --figure-format pdf", "Figures need a folder"),
        ("run --no-figures --figure-format pdf", "draws nothing"),
        ("moments run --json --latex", "not both"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(cli, words, message):
    shutil.copytree(RUN, "run")
    Path("mine.xlsx").write_text("mine")
    result = cli(*words.split())
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr
    assert {path.name for path in Path().iterdir()} == {"run", "mine.xlsx"}


def test_an_export_into_the_results_own_folder_spares_them(cli):
    shutil.copytree(SAMPLES / "results-v2", "own")
    assert cli("export", "own", "--to", "csv", "--out", "own", "--overwrite").exit_code == 0
    assert cli("export", "own", "--to", "tex", "--out", "paper").exit_code == 0
    assert "fraction of consumption" in Path("paper/newborn.tex").read_text()


def test_figures_take_the_format_asked_for_and_a_resume_keeps_it(cli):
    words = ("stochastic-growth", "--periods", 8)
    result = cli("irf", "long-plosser", "--shock=sentiment", "--out=irf.pdf", "--figure-format=svg")
    assert "--figure-format pdf" in result.stderr
    assert "<svg" in Path("irf.pdf/irf.svg").read_text()
    cli("run", *words, "--out", "run", "--figure-format", "PDF")
    cli("resume", "run", "--periods", 2)
    assert [path.name for path in Path("run").glob("aggregates.p[dn][fg]")] == ["aggregates.pdf"]
    cli("export", "run", "--to", "tex", "--figure-format", "pdf", "--out", "paper")
    assert {"aggregates.pdf", "moments.tex"} <= {path.name for path in Path("paper").iterdir()}
    with pytest.raises(olg.InputError, match="figure format"):
        olg.load_run("run").save("other", figure_format="jpg")


@pytest.mark.skipif(sys.platform == "win32", reason="it limits the size of files")
@pytest.mark.parametrize("limit", [2_000, 30_000])
def test_a_workbook_that_cannot_be_written_leaves_one_line_and_no_files(tmp_path, limit):
    import resource

    (tmp_path / "temporary").mkdir()
    done = subprocess.run(
        [sys.executable, "-B", "-m", "olgagents", "export", RUN, "--out", tmp_path / "a.xlsx"],
        env=os.environ | {"TMPDIR": str(tmp_path / "temporary")},
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit, limit)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1 and len(done.stderr.splitlines()) == 1, done.stderr
    assert "too large in the temporary folder" in done.stderr
    assert [path.name for path in tmp_path.rglob("*")] == ["temporary"]
