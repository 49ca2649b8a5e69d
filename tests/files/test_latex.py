import math
import os
import shutil
import subprocess
import warnings
from pathlib import Path

import polars as pl
import pytest

import olgagents as olg
from olgagents.core.text.signs import SIGNS
from olgagents.files.export.latex import _NOT_FOR_PDFLATEX

SAMPLES = Path(__file__).parents[1] / "samples"
NAMES = [r"\input{x} & 5% of $1 #2", "[a]_b", "*a^b ~c <d|e>", "two\n\nlines", " ".join(SIGNS)]


def test_a_column_has_common_decimals_and_a_small_number_keeps_its_digits():
    table = pl.DataFrame(
        {"a_b": [0.0123, -0.5, 0.2, 0.000162, -0.0, 2e-7, None, -math.inf], "n": -2}
    )
    head, _, *rows = olg.to_latex(table).splitlines()[3:-2]
    assert head == r"a\_b & n \\"
    assert [row.removesuffix(r" & $-2$ \\") for row in rows] == [
        "$0.0123$",
        "$-0.5000$",
        "$0.2000$",
        "$0.000162$",
        "$0.0000$",
        r"$2 \times 10^{-7}$",
        "--",
        r"$-\infty$",
    ]


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [([1], {}, "polars frame"), (pl.DataFrame({"a": [1]}), {"label": "a}b"}, "A label has")],
)
def test_bad_input_is_named(table, options, message):
    with pytest.raises(olg.InputError, match=message):
        olg.to_latex(table, **options)


def test_a_paper_with_every_kind_of_table_compiles_within_its_margins(cli):
    if not shutil.which("pdflatex"):
        (pytest.fail if "CI" in os.environ else pytest.skip)("this test needs pdflatex")
    run = olg.simulate("us", 50)
    run.aggregates.select(year=pl.col("period") + 1960, output="output").write_csv("data.csv")
    commands = [
        ("moments", run.save("run"), "--data", "data.csv"),
        (
            "welfare",
            "us",
            "--change=bubble_tax=0.01",
            "--periods=60",
            "--histories=2",
            "--no-figures",
        ),
        ("population-moments", "--horizon", 1),
        ("verify", "run"),
    ]
    tables = [cli(*words, "--latex").stdout for words in commands]
    tables += [
        olg.to_latex(olg.load_estimate(SAMPLES / "estimate-v2").summary()),
        olg.to_latex(pl.DataFrame({NAMES[0]: NAMES}), caption=" ".join(NAMES), label="tab:a_b"),
        olg.to_latex(run.aggregates.select("period", "output"), caption="Long"),
    ]
    assert all(text.startswith("% Needs") for text in tables)
    start = r"\documentclass{article}\usepackage{booktabs,graphicx,longtable}\begin{document}"
    Path("paper.tex").write_text("\n".join([start, *tables, r"\end{document}"]), "utf-8")
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "paper.tex"],
        capture_output=True,
        errors="replace",
    )
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout


def test_characters_that_pdflatex_rejects_are_warned_of_and_the_others_compile(tmp_path):
    with pytest.warns(olg.ModelWarning, match="pdflatex rejects.*: В П ę 中"):
        olg.to_latex(pl.DataFrame({"ВВП": ["ę", "中", "é"]}))
    with pytest.warns(olg.ModelWarning, match="pdflatex rejects.*: Я"):
        olg.to_latex(pl.DataFrame({"a": [1]}), caption="Я")
    if not shutil.which("pdflatex"):
        (pytest.fail if "CI" in os.environ else pytest.skip)("this test needs pdflatex")
    passed = [c for c in map(chr, range(0xA0, 0x10000)) if not _NOT_FOR_PDFLATEX.match(c)]
    with warnings.catch_warnings(action="error"):
        table = olg.to_latex(pl.DataFrame({"sign": [f"a{c}" for c in [*passed, *SIGNS, *"ℓϕ"]]}))
    start = r"\documentclass{article}\usepackage{booktabs,longtable}\begin{document}"
    (tmp_path / "signs.tex").write_text(start + "\n" + table + r"\end{document}", "utf-8")
    command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "-draftmode", "signs"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout
