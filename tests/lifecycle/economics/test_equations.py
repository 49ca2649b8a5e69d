"""The equations that are put two ways agree, in Python and in a kernel."""

import math

import numba
import numpy as np
import pytest

from olgagents.lifecycle.economics import bubble, firms, government, markets
from olgagents.lifecycle.economics.budget import year_prices
from olgagents.lifecycle.policy import INSTRUMENTS, policy_of
from tests.lifecycle.economies import SMALL

CLAIMS = markets.claims_without_capital(1.02, productive=2.0, spare=-0.5)
TAXED = SMALL.replace(
    public_spending=0.1,
    capital_tax=0.2,
    consumption_tax=0.1,
    public_debt=0.1,
    balanced_by="labour_tax",
)
CHOSEN = government.Instruments(0.1, 0.02, 0.15, 0.1, 0.3)
YEAR = 1.7, 1.2, 0.6, CLAIMS, 1.3, 0.3, CHOSEN, 1.0, 1.0, True, 1.4, 0.05, 1.2


def test_a_kernel_finds_the_prices_that_python_does():
    compiled = numba.njit(lambda p, year: year_prices(p, *year))
    assert compiled(policy_of(TAXED), YEAR) == pytest.approx(year_prices(TAXED, *YEAR), rel=1e-14)


@pytest.mark.parametrize("productive", [True, False])
@pytest.mark.parametrize("earnings", [0.0, 1.4])
def test_a_households_terms_add_up_to_its_lines(productive, earnings):
    prices, (survived, hours, claims, held) = year_prices(TAXED, *YEAR), (0.9, 0.7, 2.0, 0.4)
    wage, on_claims, on_bubble, other = prices.terms(productive, earnings > 0)
    most = wage * earnings * hours + (on_claims * claims + on_bubble * held) / survived + other
    own = productive, earnings, survived, hours, claims, held
    lines = prices.income(*own) | prices.fiscal_lines(*own, consumption=most, extra_transfer=0)
    assert sum(lines.values()) == pytest.approx(most, rel=1e-14)


@pytest.mark.parametrize("held", [None, 0.05])
@pytest.mark.parametrize("instrument", INSTRUMENTS)
def test_every_way_of_balancing_keeps_the_budget(instrument, held):
    p = TAXED.replace(balanced_by=instrument, **{instrument: 0})
    bases = government.tax_bases(p, 1.7, 1.2, 0.6, 0.5, 1.3, 0.13, 0.2)
    chosen = government.balance(policy_of(p, held), bases, 0.2, 1.04, 0.03, 1.1)
    deficit = government.primary_deficit(government.budget(chosen, bases, 0.03))
    assert 1.1 * chosen.debt == pytest.approx(1.04 * 0.2 + deficit, rel=1e-14)
    by_rule = 0.9 * (0.2 + 0.03 / 1.1) + 0.1 * 0.1 * bases.output
    assert (chosen.debt == pytest.approx(by_rule, rel=1e-14)) == (held is None)


def test_factors_earn_their_marginal_products():
    def output(capital, labour):
        return labour * math.exp(
            firms.log_output_per_labour(SMALL, 0.1, math.log(capital / labour))
        )

    step, per_labour = 1e-6, output(3, 2) / 2
    by_labour = (output(3, 2 + step) - output(3, 2 - step)) / (2 * step)
    by_capital = (output(3 + step, 2) - output(3 - step, 2)) / (2 * step)
    assert firms.wage(SMALL, per_labour) == pytest.approx(by_labour, rel=1e-8)
    net = firms.interest_rate(SMALL, per_labour, 3 / 2) - 1
    assert net == pytest.approx(by_capital - SMALL.depreciation, abs=1e-8)


def test_the_demand_for_capital_undoes_the_interest_rate():
    demand = firms.log_capital_demand(TAXED, 1.05)
    output = math.exp(firms.log_output_per_labour(TAXED, 0.0, demand))
    assert firms.interest_rate(TAXED, output, math.exp(demand)) == pytest.approx(1.05, rel=1e-14)


def test_the_steady_bubble_stays_as_it_is():
    steady = bubble.steady_supply(SMALL, 0.95, 0.13, 1.03)
    assert bubble.supply(SMALL, 0.95, steady, 0.13, 1.03) == pytest.approx(steady, rel=1e-14)
    assert steady > 0


def test_with_loans_the_claims_pay_what_all_capital_earns():
    productive, unproductive = markets.returns(SMALL, CLAIMS, 1.1)
    assert unproductive == 1.02
    assert 2.0 * productive - 0.5 * unproductive == pytest.approx(1.1 * 1.5, rel=1e-14)


@pytest.mark.parametrize(
    ("regime", "on_offer", "debt", "equally", "due"),
    [
        (1, 5, 0, False, [[0, 0, 0], [1.25, 3.75, 0]]),
        (1, 5, 0, True, [[0, 0, 0], [2.5, 2.5, 0]]),
        (2, 5, 0, False, [[0, 0, 0], [1, 3, 0]]),
        (3, 5, 0, False, [[0, 1, 0], [1, 3, 0]]),
        (2, 2, 2, False, [[0, 0, 0], [0.5, 1.5, 0]]),
        (3, 2, 3, False, [[0, 0, 0], [0.5, 1.5, 0]]),
        (3, 5, 3, False, [[0, 1, 0], [1, 3, 0]]),
    ],
)
def test_who_holds_the_bubble(regime, on_offer, debt, equally, due):
    saving = np.array([[-1.0, 6, 0], [1, 3, 0]])
    weights = np.array([[1.0, 1, 0], [1, 1, 0]])
    bought = bubble.purchases(float(on_offer), float(debt), saving, weights, regime, equally)
    np.testing.assert_allclose(bought, due)
