"""launch.py installs what a command needs, and a kill ends the command and its workers."""

import os
import runpy
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

LAUNCHER = Path(__file__).parents[2] / "launch.py"
# The launcher itself, with this Python for that of .venv.
INSTALLED = f"""
import sys
sys.path.insert(0, {str(LAUNCHER.parent)!r})
import launch
launch.PYTHON, launch.install = sys.executable, lambda extra: None
sys.exit(launch.main())
"""


@pytest.mark.parametrize(
    ("words", "extra"),
    [
        ("run", None),
        ("estimate us.csv", "estimate"),
        ("sweep --scheduler ADDRESS", "cluster"),
        ("sweep --scheduler=ADDRESS", "cluster"),
    ],
)
def test_the_extra_for_a_command(words, extra):
    assert runpy.run_path(str(LAUNCHER))["extra_for"](words.split()) == extra


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no exec")
@pytest.mark.parametrize("stop", ["terminate", "kill"])
def test_a_kill_leaves_nothing_running(tmp_path, stop):
    words = "sweep long-plosser --replications 100000 --workers 2 --out s"
    with subprocess.Popen(
        [sys.executable, "-c", INSTALLED, *words.split()], cwd=tmp_path
    ) as launcher:
        journal = tmp_path / "s" / "journal.txt"
        while not (journal.exists() and journal.stat().st_size):
            assert launcher.poll() is None
            time.sleep(0.05)
        started = psutil.Process(launcher.pid).children(recursive=True)
        getattr(launcher, stop)()
    assert len(started) >= 2

    def running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    patience = time.monotonic() + 60
    while (left := list(filter(running, started))) and time.monotonic() < patience:
        time.sleep(0.1)
    for process in left:
        process.kill()
    assert not left
