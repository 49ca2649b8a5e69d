import gc
import json
import os
import warnings
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers
from typer.testing import CliRunner

import olgagents as olg
from olgagents.cli.app import app
from olgagents.core.folders.layout import seal_of

os.environ["OLGAGENTS_CACHE_DIR"] = ""  # no test may rest on the rules that another run found

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("thorough", settings.get_profile("seeded"), max_examples=75)
settings.load_profile("seeded")
# Hypothesis also draws from the constants of whatever source has been imported so far. Its seeded
# examples would then depend on which tests a worker happened to run before.
if hasattr(providers, "_get_local_constants"):
    providers._get_local_constants = providers.Constants


@pytest.hookimpl(tryfirst=True)
def pytest_collection(session):
    """In a run of all tests, let each worker compile half of the kernels and read the others."""
    config = session.config
    if config.args_source != config.ArgsSource.TESTPATHS:
        return
    with warnings.catch_warnings(action="ignore"):
        match os.environ.get("PYTEST_XDIST_WORKER"):
            case "gw0":
                olg.testing.parameters()
                for name in ("rbc", "long-plosser"):
                    olg.simulate(name, 9).moments()
            case "gw1":
                olg.simulate("baseline", 1, expectations="rational", precision=1)


def pytest_collection_finish():
    """Spare the collector the libraries' many lasting objects, as the command line does."""
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(autouse=True)
def short_booms(request, monkeypatch):
    """Every study follows two economies through a long boom, which only its own tests need."""
    if request.path.name != "test_boom.py":
        monkeypatch.setattr("olgagents.lifecycle.boom.BOOM_YEARS", 10)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Call the command line in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        return CliRunner().invoke(app, [str(word) for word in arguments], catch_exceptions=False)

    return call


@pytest.fixture
def rewrite():
    """Change a manifest and seal it again, as another version of olgagents might have."""

    def rewrite(manifest, **changes):
        header = json.loads(manifest.read_text()) | changes
        manifest.write_text(json.dumps(header | {"checksum": seal_of(header)}))

    return rewrite


@pytest.fixture(scope="session")
def us_data():
    """The folder of US series, which the project does not ship."""
    if not (folder := os.environ.get("OLGAGENTS_TEST_DATA")):
        pytest.skip("the US data are not shipped; point OLGAGENTS_TEST_DATA at their folder")
    return Path(folder)
