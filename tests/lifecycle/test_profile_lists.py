"""A list of earnings or survival is used as it stands, so a doubtful one is warned of."""

import warnings

import pytest

import olgagents as olg
from tests.files.lives import PAID, men, women


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"earnings": PAID}, "mean of 1,133.55 over the working ages"),
        ({"earnings": ",".join(["0.025"] * 40)}, "mean of 0.025"),
        ({"survival": [men(x) / men(21) for x in range(21, 80)]}, "share still alive"),
        ({"survival": [women(x) / women(0) for x in range(22, 81)]}, "share still alive"),
    ],
)
def test_a_list_in_another_unit_is_warned_of(given, said):
    with pytest.warns(olg.ModelWarning, match=said):
        olg.Parameters(**given)


def test_ordinary_lists_are_not():
    usual = [men(x + 1) / men(x) for x in range(21, 80)]
    with warnings.catch_warnings(record=True, action="always") as caught:
        olg.load_scenario("us-lifecycle").replace(risk_aversion=3)
        for chance in (usual, [1] * 59, [1] * 40 + [0.95] * 19, [0.8] * 59):
            olg.Parameters(earnings=[pay / 1000 for pay in PAID], survival=chance)
    assert not caught
