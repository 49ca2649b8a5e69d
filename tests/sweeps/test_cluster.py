import socket
import subprocess
import sys
from pathlib import Path

import pytest
from polars.testing import assert_frame_equal

from olgagents import (
    BubbleEconomy,
    Government,
    InputError,
    OlgagentsError,
    forecast,
    load_scenario,
    load_sweep,
    sweep,
)
from olgagents.parallel import cluster

pytest.importorskip("distributed")

# Risk aversion 2 is in the second regime, whose solver leans on linear algebra.
DESIGN = {
    "grid": {"risk_aversion": [4, 2], "investment_efficiency": [0.6, 1]},
    "replications": 10,
    "periods": 8,
}


@pytest.fixture
def start_node(tmp_path):
    """Start a scheduler, or a worker of one, as a process in an empty folder of its own."""
    nodes = []

    def start(*scheduler):
        folder = tmp_path / f"node-{len(nodes)}"
        folder.mkdir()
        command = [sys.executable, Path(__file__).with_name("dask_node.py"), *scheduler]
        nodes.append(subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, text=True))
        return nodes[-1], nodes[-1].stdout.readline().strip()

    yield start
    for node in nodes:
        node.kill()
        node.communicate()


@pytest.mark.slow
def test_a_cluster_gives_the_same_results_though_it_loses_a_worker_and_then_its_scheduler(
    start_node, tmp_path, monkeypatch
):
    alone = sweep("baseline", **DESIGN, workers=1)
    scheduler, address = start_node()
    (victim, _), (survivor, _) = start_node(address), start_node(address)

    def kill_a_worker(done, total):
        if done == 4:
            victim.kill()

    monkeypatch.chdir(tmp_path)
    shared = sweep("baseline", **DESIGN, scheduler=address, out="first", progress=kill_a_worker)
    assert victim.wait() != 0 and survivor.poll() is None
    assert_frame_equal(shared.runs, alone.runs, check_exact=True)
    assert_frame_equal(load_sweep("first").summary(), alone.summary(), check_exact=True)
    assert not list(tmp_path.glob("node-*/first"))

    with monkeypatch.context() as patch, pytest.raises(InputError, match="same version"):
        patch.setattr(cluster, "__version__", "0.0")
        sweep("baseline", **DESIGN, scheduler=address)

    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 2)
    with pytest.raises(OlgagentsError, match="Lost the Dask scheduler"):
        sweep(
            "baseline", **DESIGN, scheduler=address, out="cut", progress=lambda *_: scheduler.kill()
        )
    assert 0 < load_sweep("cut").runs.height < alone.runs.height
    finished_here = sweep("baseline", **DESIGN, workers=1, out="cut")
    assert_frame_equal(finished_here.runs, alone.runs, check_exact=True)


@pytest.mark.slow
def test_a_cluster_without_workers_is_given_up(start_node, monkeypatch):
    monkeypatch.setattr(cluster, "WORKERLESS_SECONDS", 0.1)
    with pytest.raises(OlgagentsError, match=r"no worker.*dask worker tcp://127\.0\.0\.1"):
        sweep("long-plosser", scheduler=start_node()[1])


def test_an_unreachable_scheduler_is_named_and_costs_no_earlier_sweep(tmp_path, monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    earlier = sweep("long-plosser", replications=1, periods=10, out=tmp_path / "kept")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(InputError, match=f"Cannot reach a Dask scheduler at {address}"):
            sweep("long-plosser", scheduler=address, out=tmp_path / "kept", overwrite=True)
    assert_frame_equal(load_sweep(tmp_path / "kept").runs, earlier.runs)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::olgagents.ModelWarning")
def test_a_cluster_draws_the_same_futures(start_node):
    _, address = start_node()
    start_node(address)

    class Dice(Government):  # the worker cannot import it
        thrown = 0.0

        def step(self):
            self.thrown += self.rng.random()

    for options in ({}, {"expectations": "rational", "precision": 1}, {"government_class": Dice}):
        economy = BubbleEconomy(load_scenario("us", **options))
        economy.simulate(3)
        alone, shared = (
            forecast(economy, 4, 9, stress="crash", **where)
            for where in ({"workers": 1}, {"scheduler": address})
        )
        assert_frame_equal(shared.paths, alone.paths, check_exact=True)
        assert_frame_equal(shared.cohorts, alone.cohorts, check_exact=True)
