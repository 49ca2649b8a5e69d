"""Input past a limit is refused by a real process, under a cap on its work and its memory."""

import gzip
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

resource = pytest.importorskip("resource")
pytestmark = pytest.mark.slow

CASES = Path(__file__).parents[1] / "samples" / "cases"
# Guards against hangs, far above what a refusal takes. Seconds of CPU do not depend on the load.
CAPS = {resource.RLIMIT_CPU: 30, resource.RLIMIT_DATA: 1_500_000_000}
ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
ODS = (
    '<d xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0" '
    'xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0"><t:table>'
    '<t:table-row t:number-rows-repeated="1000000"><t:table-cell o:value-type="float" '
    'o:value="1" t:number-columns-repeated="16000"/></t:table-row></t:table></d>'
)


def capped(folder, *words, **variables):
    def cap():
        for limit, value in CAPS.items():
            resource.setrlimit(limit, (value, value))

    threads = dict.fromkeys(("OPENBLAS_NUM_THREADS", "POLARS_MAX_THREADS"), "1")  # each has a stack
    return subprocess.run(
        [sys.executable, "-m", "olgagents", *words],
        cwd=folder,
        env=os.environ | threads | variables,
        preexec_fn=cap,
        capture_output=True,
        text=True,
    )


def text(make):
    return lambda path: path.write_text(make())


def archive(name, make):
    def write(path):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as file:
            file.writestr("[Content_Types].xml", "")
            file.writestr(name, make())

    return write


def packed(path):
    with gzip.open(path, "wb", compresslevel=1) as file:
        for _ in range(21):
            file.write(b"0" * 10**7)


def nested_run(path):
    path.mkdir()
    (path / "run.json").write_text("[" * 100_000)


@pytest.mark.parametrize(
    ("words", "write", "message"),
    [
        ("run f.toml", text(lambda: "a = " + "[" * 2000 + "]" * 2000), "nested too deeply"),
        ("run f.toml", text(lambda: "periods = " + "9" * 5000), "too many digits"),
        ("run f.toml", text(lambda: "a." * 20_000 + "a = 1"), "too many dotted parts"),
        ("run f.toml", text(lambda: "# remark\n" * 30_000), "250 kB may be other"),
        ("run f.toml", text(lambda: "a = [" + "0.1, " * 2_000_001 + "]"), "limit of 10 MB"),
        ("resume f", nested_run, "nested too deeply"),
        ("moments f", text(lambda: "1 2 3 4 5 6 7 8 9 10\n" * 600_000), "more cells than"),
        ("moments f", text(lambda: "\r" * 3_000_000), "is empty"),
        ("moments f", text(lambda: "x," * 2000 + "\n1" * 2000), "too scattered"),
        ("moments f", packed, "unpacks to more than"),
        ("moments f", archive("content.xml", lambda: ODS), "more cells than"),
        ("moments f", archive("xl/sheet.xml", lambda: "<c />" * 6_000_000), "more cells than"),
    ],
)
def test_a_file_past_a_limit(tmp_path, words, write, message):
    write(tmp_path / words.split()[1])
    result = capped(tmp_path, *words.split())
    assert (result.returncode, message in result.stderr) == (2, True), result.stderr


@pytest.mark.parametrize(
    ("words", "variables", "message"),
    [
        ([b"run", b"--out", b"caf\xe9"], {}, "not text in this system's encoding"),
        (["run", "--out", "café"], ASCII, "not text in this system's encoding"),
        (["sweep", "--grid", "bubble_creation=0:0.3:1000000"], {}, "too many runs"),
        (["sweep", "--grid", "bubble_creation=0:0.3:10000000000"], {}, "1,000,000"),
    ],
)
def test_an_option_past_a_limit(tmp_path, words, variables, message):
    result = capped(tmp_path, *words, **variables)
    assert (result.returncode, message in result.stderr) == (2, True), result.stderr
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("path", sorted(CASES.glob("*.xlsx")), ids=lambda path: path.stem)
def test_a_small_workbook_with_far_cells_is_read(tmp_path, path):
    assert "1980 to 1999" in capped(tmp_path, "moments", path).stdout
