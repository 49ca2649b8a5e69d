"""The benchmark's peers, where they are installed, solve the same path as we do."""

from importlib import import_module
from pathlib import Path

import pytest

from olgagents import Parameters

SMALL = Parameters(working_years=12, retired_years=6, bubble_creation=0.05, depreciation=0.2)


@pytest.fixture
def script(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[3] / "analysis")
    return import_module("benchmark_lifecycle")


def test_sequence_jacobian_finds_our_path(script):
    if not script.sequence_jacobian_peer.available():
        pytest.skip("sequence-jacobian is not installed")
    path = script.sequence_jacobian_peer.prepare(SMALL, script.HORIZON)()
    assert script.largest_gap(SMALL, path) < 1e-9


def test_dynare_finds_our_path(script):
    if not script.dynare_peer.available():
        pytest.skip("Dynare is not installed")
    _, path = script.dynare_peer.solve(SMALL, script.HORIZON, "(block, bytecode)")
    assert script.largest_gap(SMALL, path) < 1e-9


def test_times_are_not_compared_for_another_path(script):
    _, other = script.prepare_ours(SMALL.replace(bubble_creation=0.051))
    gap = script.largest_gap(SMALL, {"bubble": other["bubble"].to_numpy()})
    with pytest.raises(SystemExit, match="the paths differ"):
        script.comparison("a peer", 1.0, 1.0, gap)
