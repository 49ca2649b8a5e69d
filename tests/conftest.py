import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from olgagents.cli.app import app

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=25,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Call the command line in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments):
        return CliRunner().invoke(app, [str(word) for word in arguments], catch_exceptions=False)

    return call


@pytest.fixture(scope="session")
def us_data():
    """The folder of US series, which the project does not ship."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("OLGAGENTS_TEST_DATA", default))
    if not folder.is_dir():
        pytest.skip("the US data are not shipped; point OLGAGENTS_TEST_DATA at their folder")
    return folder
