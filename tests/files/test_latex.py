import math
import os
import re
import shutil
import subprocess
import warnings
from pathlib import Path

import polars as pl
import pytest

import olgagents as olg
from olgagents.core.text.signs import SIGNS
from olgagents.files.export.latex import _NOT_FOR_PDFLATEX
from olgagents.registry import models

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


def rows_of(text):
    rows = (line.removesuffix(r" \\") for line in text.splitlines() if line.endswith(r" \\"))
    return [[cell.strip() for cell in row.split(" & ")] for row in rows]


def test_a_wide_table_has_headings_in_words_on_two_lines():
    moments = olg.simulate("us", 10).moments()
    upper, lower, first, *_ = rows_of(olg.to_latex(moments))
    assert [f"{a} {b}".strip() for a, b in zip(upper, lower, strict=True)] == [
        "Variable",
        "Standard deviation",
        "Relative standard deviation",
        "Autocorrelation",
        "Correlation with output",
    ]
    assert first[0] == "Output"
    head, first, *_ = rows_of(olg.to_latex(moments, raw_names=True))
    assert (head[-1], first[0]) == (r"corr\_with\_output", "output")


def test_only_the_packages_own_names_become_words():
    own = {"bubble_to_output": "Bubble over output", "output.sd": "Output, standard deviation"}
    theirs = ["x_1", "gdp_growth", "output.csv", "MyHousehold", "Output_gap", "run_2", "sd.", ""]
    table = pl.DataFrame({"variable": [*own, *theirs], "q05": 1, "my_note": "labour_tax"})
    head, *rows = rows_of(olg.to_latex(table, caption="labour_tax"))
    assert head == ["Variable", r"5\% quantile", r"my\_note"]
    assert [row[0] for row in rows] == [*own.values(), *(x.replace("_", r"\_") for x in theirs)]
    assert {row[2] for row in rows} == {r"labour\_tax"}


def test_a_commands_caption_spells_out_names_but_not_a_file(cli):
    Path("labour_tax.toml").write_text('model = "us-credit"')
    table = cli("irf", "labour_tax.toml", "--shock=burst", "--periods=2", "--no-figures", "--latex")
    assert r"``labour\_tax''" in table.stdout and table.stdout.count(r"\_") == 1


@pytest.mark.parametrize("model", models(), ids=lambda model: model.name)
def test_no_name_of_a_model_is_left_as_code(model):
    scenario = olg.load_scenario(model.name)
    run = scenario.run(2)
    names = [*model.parameters.model_fields, *scenario.steady_state().to_dict()]
    names += [*run.aggregates.columns, *(() if run.agents is None else run.agents.columns)]
    rows = rows_of(olg.to_latex(pl.DataFrame({"name": names})))
    assert not [name for (name,) in rows if not name[0].isupper()]
    assert not re.search(r"\\_|resizebox|\{\[", olg.to_latex(scenario.parameters))


def parameter_rows(preset, **changes):
    text = olg.to_latex(olg.load_scenario(preset, **changes).parameters)
    text = re.sub(r"\\parbox.*?\\raggedright (.*?)\\strut\}", r"\1", text)
    return {symbol or meaning: (meaning, value) for symbol, meaning, value in rows_of(text)}


@pytest.mark.parametrize(
    ("preset", "changes", "symbol", "meaning", "value"),
    [
        ("baseline", {}, r"$\beta$", "Discount factor for a year", "$0.9975$"),
        ("baseline", {"labour_tax": 0.1}, r"$\tau_l$", "Tax on wages", "$0.1$"),
        ("diamond", {}, "$S-T$", "Periods of retirement", "$1$"),
        ("stock-bubble", {}, r"$\bar{\theta}$", "Size of old bubbles over new ones", "$0.9975$"),
        ("stock-bubble", {}, r"$\rho_{am}$", "Persistence of the TFP shock", "$0.97$"),
        ("stock-bubble", {}, "$K_0/K$", "An entrant's capital over the mean", "$0.2$"),
        ("stochastic-growth", {}, r"$1/(1+\rho)$", "Discount factor", "$0.990148$"),
        ("rbc", {"bubble": False}, "Whether there is a bubble", "Whether there is a bubble", "no"),
    ],
)
def test_a_parameter_has_its_symbol_and_meaning(preset, changes, symbol, meaning, value):
    assert parameter_rows(preset, **changes)[symbol] == (meaning, value)


@pytest.mark.parametrize(
    ("preset", "off", "symbols"),
    [
        ("us-credit", {"bubble_on_credit": 0}, [r"$\xi$", "$f$"]),
        ("baseline", {"bubble_creation": 0}, [r"$\theta$", "$o$", "$p$"]),
        ("elastic", {"leisure_weight": 0}, [r"$\psi$"]),
        ("rbc", {"tfp_volatility": 0}, [r"$\rho$"]),
        ("rbc", {"bubble": False}, [r"$\pi$", r"$\Delta$"]),
        ("stock-bubble", {"bubble": False}, [r"$\omega$", r"$\sigma_{\theta}$"]),
    ],
)
def test_a_feature_that_is_switched_off_has_no_rows(preset, off, symbols):
    assert set(symbols) <= set(parameter_rows(preset)) - set(parameter_rows(preset, **off))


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
    tables += [olg.to_latex(model.parameters()) for model in models()]
    tables += [olg.to_latex(olg.load_scenario("us-credit", earnings=[1, 2] * 22).parameters)]
    tables += [olg.to_latex(olg.load_scenario("stock-bubble").parameters.describe())]
    assert all(text.startswith("% Needs") for text in tables)
    assert not [text for text in tables[:5] if r"\_" in text]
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
