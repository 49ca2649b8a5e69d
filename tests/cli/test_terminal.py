"""What a terminal shows: a narrow one, one with few signs, and one that stops listening."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import olgagents as olg
from olgagents.cli.app import COMMANDS
from olgagents.cli.parsing import TOPICS
from olgagents.cli.tables import text_table
from olgagents.core.naming import scenario_title
from olgagents.core.text.signs import in_ascii

PACKAGE = Path(olg.__file__).parent
SAMPLE = Path(__file__).parents[1] / "samples" / "run-v2"
NUMBER = re.compile(r"(?<!\S)-?\d[\d.e+-]*(?!\S)")
# Several commands in one process, since starting it is most of the cost.
IN_TURN = """
import sys
from olgagents.cli.app import main
for command in sys.argv[1:]:
    sys.argv[1:] = command.split()
    try:
        main()
    except SystemExit as end:
        assert not end.code
"""


def on_a_terminal(commands, columns, encoding):
    pexpect = pytest.importorskip("pexpect")
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    child = pexpect.spawn(
        sys.executable, ["-c", IN_TURN, *commands], dimensions=(24, columns), env=environment
    )
    child.timeout = 240
    text = child.read().decode(encoding)
    child.close()
    assert child.exitstatus == 0, text
    return text


def test_a_narrow_terminal_with_few_signs_breaks_no_number_and_loses_no_sign(cli):
    irf = "irf us --shock burst --periods 3 --no-figures"
    sweep = (
        "sweep us --grid bubble_creation=0.05,0.08 --grid optimism_persistence=0.98,0.99 "
        "--histories 1 --periods 8 --workers 1 --no-figures"
    )
    text = on_a_terminal([irf, sweep, "list", "list us"], 80, "cp1252")
    lines = [line for line in text.splitlines() if "\x1b" not in line]  # but a progress bar
    assert max(map(len, lines)) <= 80
    wide = [
        number for words in (irf, sweep) for number in NUMBER.findall(cli(*words.split()).stdout)
    ]
    assert "-1.663" in wide and set(wide) <= set(text.split())
    assert text.count("bubble_creation   optimism_persistence") > 1  # each part says which point
    for words in ("earn -1%", ">= 0", "beta.", "(lambda = 6.25"):
        assert words in " ".join(text.split())
    assert "?" not in text.replace("together?", "").replace("\x1b[?", "")


@given(
    st.lists(st.lists(st.floats(), min_size=2, max_size=2), min_size=1, max_size=14),
    st.integers(20, 120),
)
def test_every_number_of_a_table_is_printed_whole(columns, width):
    frame = pl.DataFrame({f"long_name_{n}": values for n, values in enumerate(columns)})
    frame = frame.with_columns(note=pl.lit("words that run on, with -1.663 among them " * 2))
    text = text_table(frame, 4, None, width, str)
    wanted = {f"{value:z.4g}" for values in columns for value in values}
    assert wanted | set(frame.columns) | {"-1.663"} <= set(text.split())
    assert "-0" not in text.split()
    assert max(map(len, text.splitlines())) <= max(width, 40)


def test_every_sign_in_the_packages_messages_has_a_plain_form():
    folders = ("cli", "core", "lifecycle", "linear", "sunspot", "studies", "estimation", "sweeps")
    signs = {
        c for name in folders for p in (PACKAGE / name).rglob("*.py") for c in p.read_text("utf-8")
    }
    assert [sign for sign in signs - {"\\"} if "\\" in in_ascii(sign)] == []


def test_a_closed_pipe_does_not_stop_the_save(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    words = ["inspect", SAMPLE, "--age", "2", "--no-figures", "--out", tmp_path]
    done = subprocess.run([sys.executable, "-m", "olgagents", *words], stdout=writer, stderr=writer)
    os.close(writer)
    assert done.returncode == 0
    assert pl.read_csv(tmp_path / "budget.csv").height == 12


def test_a_budget_shows_all_its_lines_and_no_minus_zero(cli):
    budget = olg.inspect_household(olg.load_run(SAMPLE), "productive", 2).budget()
    printed = cli("inspect", SAMPLE, "--age", 2, "--no-figures").stdout
    for text in (
        str(budget),
        repr(budget),
        printed,
        cli("inspect", SAMPLE, "--age", 2, "--json").stdout,
    ):
        assert all(item in text for item in budget["item"])
        assert not re.search(r"-0(\.0+)?(?![.\d])", text)


def test_a_run_lists_only_the_users_own_changes(cli):
    short = ("--periods", 2, "--no-figures")
    assert "Changed" not in cli("run", "us-lifecycle", *short).stdout
    own = "Changed from the preset us: pension_tax = 0.01\n"
    assert own in cli("run", "us", "--set", "pension_tax=0.01", "--out", "baseline", *short).stdout
    assert own in cli("resume", "baseline", *short).stdout
    Path("mine.toml").write_text('model = "us"\n[parameters]\npension_tax = 0.01\n')
    assert own in cli("run", "mine.toml", *short).stdout


@pytest.mark.parametrize(
    "words",
    [
        ["run", "--set", "pension_tax=0.01", "risk_aversion=2"],
        ["run", "us", "--set=pension_tax=0.01,", "risk_aversion=2"],
        ["run", "us", "--set", "pension_tax=0.01,risk_aversion=2"],
        ["steady-state", "--set", "pension_tax=0.01 risk_aversion=2"],
        ["reform", "us", "--change", "pension_tax=0.01", "risk_aversion=2"],
    ],
)
def test_two_values_after_one_option_get_a_hint(cli, words):
    result, flag = cli(*words), "--change" if "reform" in words else "--set"
    assert result.exit_code == 2
    assert f"{flag} pension_tax=0.01 {flag} risk_aversion=2" in result.stderr


def test_a_file_whose_name_looks_like_a_value_is_still_a_scenario(cli):
    Path("beta=1.toml").write_text('model = "us"\n')
    assert cli("steady-state", "--set", "pension_tax=0.01", "beta=1.toml").exit_code == 0


def test_the_help_has_each_command_under_one_topic(cli):
    assert sorted(name for names in TOPICS.values() for name in names) == sorted(COMMANDS)
    assert re.search(r"Meet the data:\n  history ", cli("--help").stdout)


def test_like_things_take_like_options(cli):
    helps = {name: cli(name, "--help").stdout for name in COMMANDS}

    def having(option):
        return {name for name, text in helps.items() if re.search(rf"\n  (\S+, )?{option}\b", text)}

    assert having("--histories") == having("--replications") >= {"welfare", "sweep", "calibrate"}
    assert having("--figure-format") == having("--no-figures") | {"export"}
    assert having("--shocks") == having("--seed") - {"estimate", "forecast"}  # that has --stress
    without_tables = {"dashboard", "examples", "export"}
    assert having("--json") == having("--latex") == set(COMMANDS) - without_tables


@pytest.mark.parametrize(
    ("command", "rest"),
    [
        ("welfare", "--change=bubble_tax=0.01"),
        ("sweep", "--workers=1"),
        ("reform", "--change=bubble_tax=0.01 --at=0"),
        ("accuracy", "--samples=1 --nodes=2"),
        ("existence", "--grid=pension_tax=0,0.01 --grid=bubble_tax=0,0.01 --workers=1 --seed=0"),
    ],
)
def test_studies_follow_a_table_of_shocks(cli, command, rest):
    table = {"tfp_innovation": [0.01] * 60, "optimistic": [1] * 30 + [0] * 30}
    pl.DataFrame(table).write_csv("luck.csv")
    Path("lucky.toml").write_text('model = "us"\nshocks = "luck.csv"\n')
    words = (*rest.split(), "--json", "--no-figures")
    given = cli(command, "us", "--shocks", "luck.csv", *words).stdout
    assert json.loads(given) == json.loads(cli(command, "lucky.toml", *words).stdout)


def test_a_caption_names_what_the_command_changed_in_a_scenario_file(cli):
    Path("mine.toml").write_text('model = "us"\n[parameters]\nrisk_aversion = 3\n')
    mine = ("mine.toml", "--set=pension_tax=0.01", "--set=horizon=200", "--no-figures")
    title = "the scenario “mine”, with pension tax = 0.01"
    said = cli("irf", *mine, "--shock=burst", "--periods=2").stdout
    assert f"in {title}, in percent" in " ".join(said.split())
    said = cli("welfare", *mine, "--change=bubble_tax=0.02", "--histories=1", "--periods=60").stdout
    assert f"in {title}, bubble tax = 0.02, against {title}:" in " ".join(said.split())


def test_a_title_does_not_pass_a_reformed_economy_off_as_its_preset():
    reformed = olg.load_scenario("us", reforms=[{"at": 5, "pension_tax": 0.01}])
    assert scenario_title(reformed) == "the US calibration under dated reforms"


def test_run_and_list_print_json_alone(cli):
    result = json.loads(cli("run", "us", "--periods", 8, "--no-figures", "--json").stdout)
    assert result["moments"] == olg.load_run(result["folder"]).moments().to_dicts()
    assert "us" in json.loads(cli("list", "--json").stdout)[0]["presets"]
    described = json.loads(cli("list", "us", "--set", "pension_tax=0.01", "--json").stdout)
    assert {row["parameter"]: row["value"] for row in described["parameters"]}[
        "pension_tax"
    ] == 0.01


def test_parameters_are_keywords_of_simulate_and_steady_state():
    scenario = olg.load_scenario("us", pension_tax=0.01, horizon=160)
    run = olg.simulate("us", 3, seed=2, pension_tax=0.01, horizon=160)
    assert run.aggregates.equals(scenario.run(3, seed=2).aggregates)
    assert run.settings["horizon"] == 160
    assert olg.steady_state("us", pension_tax=0.01).to_dict() == scenario.steady_state().to_dict()
    with pytest.raises(olg.InputError, match="Did you mean 'pension_tax'"):
        olg.simulate("us", 3, pensoin_tax=0.01)
