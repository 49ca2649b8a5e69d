"""Equilibrium conditions, rebuilt from the recorded levels at random parameters and histories.

An expectation is taken by running the same history on into every possible next period.
"""

import math
from itertools import product
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from olgagents import load_scenario

SIGN = st.sampled_from([-1, 1])
HISTORY = st.lists(st.tuples(st.integers(0, 1), SIGN, SIGN), min_size=1, max_size=12)
SUNSPOT = {"bust_probability": st.floats(0.1, 0.7), "discount_factor": st.floats(0.95, 0.995)}
PRODUCTION = {**SUNSPOT, "capital_share": st.floats(0.25, 0.45)}
RBC = {
    **PRODUCTION,
    "depreciation": st.floats(0.015, 0.1),
    "bubble_floor": st.floats(5e-4, 2e-3),
    "steady_hours": st.floats(0.25, 0.6),
    "subsistence_share": st.floats(0, 0.7),
    "tfp_volatility": st.just(0.0) | st.floats(0.001, 0.008),
}


def near(value):
    return pytest.approx(value, rel=1e-9)


def economy(preset, **ranges):
    return st.fixed_dictionaries(ranges).map(lambda changes: load_scenario(preset, **changes))


def branch(scenario, history):
    """Return the history's last period, and each possible next one with its probability."""
    names = [column.name for column in scenario.model.shock_columns]
    pi, signs = scenario.parameters.bust_probability, len(names) - 1
    futures = []
    for outcome in product((0, 1), *[(-1, 1)] * signs):
        shocks = dict(zip(names, zip(*history, outcome, strict=False), strict=False))
        rows = scenario.run(shocks=shocks).aggregates.tail(2).to_dicts()
        now, ahead = (SimpleNamespace(**row) for row in rows)
        futures.append(((1 - pi if outcome[0] else pi) / 2**signs, ahead))
    assert abs(now.euler_residual) < 1e-11
    return scenario.parameters, now, futures


def expect(futures, value):
    return sum(chance * value(ahead) for chance, ahead in futures)


def foreign(row):
    values = vars(row)
    return SimpleNamespace(**{k[8:]: v for k, v in values.items() if k.startswith("foreign_")})


@given(economy("blanchard", **SUNSPOT, bubble_floor=st.floats(0, 1)), HISTORY)
def test_the_asset_earns_the_rate_of_time_preference(scenario, history):
    p, now, futures = branch(scenario, history)
    assert p.discount_factor * expect(futures, lambda ahead: ahead.price) == near(now.price)
    assert futures[0][1].price == p.bubble_floor


@pytest.mark.parametrize("preset", ["long-plosser", "long-plosser-sharp", "long-plosser-gradual"])
@given(data=st.data(), history=HISTORY)
def test_long_plosser(preset, data, history):
    scenario = data.draw(economy(preset, **PRODUCTION, bubble_floor=st.floats(1e-6, 0.05)))
    p, now, futures = branch(scenario, history)
    alpha, bust = p.capital_share, futures[0][1]
    assert now.consumption + now.investment == near(now.output) == now.capital**alpha
    assert bust.capital == near(now.investment)
    payoff = expect(futures, lambda a: alpha * a.output / a.capital / a.consumption)
    assert p.discount_factor * payoff * now.consumption == near(1)

    saving, share = alpha * p.discount_factor, now.investment / now.output
    wanted = {
        "long-plosser": 1 - 1 / (1 / (1 - saving) + p.bubble_floor),
        "long-plosser-sharp": saving + p.bubble_floor,
        "long-plosser-gradual": saving + 0.95 * (share - saving),
    }
    assert bust.investment / bust.output == near(wanted[preset])


@given(economy("rbc", **RBC, tfp_persistence=st.floats(0, 0.98)), HISTORY)
def test_rbc(scenario, history):
    p, now, futures = branch(scenario, history)
    steady, alpha, kept = scenario.steady_state(), p.capital_share, 1 - p.depreciation
    surplus = now.consumption - steady.subsistence
    assert now.output == near(now.tfp * now.capital**alpha * now.hours ** (1 - alpha))
    assert now.consumption + now.investment == near(now.output)
    wage = (1 - alpha) * now.output / now.hours
    assert steady.leisure_weight * surplus / (1 - now.hours) == near(wage)
    assert futures[0][1].capital == near(kept * now.capital + now.investment)
    assert futures[0][1].tfp * futures[1][1].tfp == near(now.tfp ** (2 * p.tfp_persistence))
    assert futures[0][1].capital_gap == p.bubble_floor
    payoff = expect(
        futures,
        lambda a: (alpha * a.output / a.capital + kept) / (a.consumption - steady.subsistence),
    )
    assert p.discount_factor * payoff * surplus == near(1)


def check_two_countries(scenario, history, phi, kept, subsistence, leisure_weight):
    p, now, futures = branch(scenario, history)
    alpha, xi = p.capital_share, p.home_bias

    def sides(row):
        """Each country with the prices of its own good and of its final good."""
        pair = (row, foreign(row))
        w = [c.output / c.hours * (1 - c.hours) for c in pair]
        own = (w[1] / w[0], 1.0)
        final = [
            a**xi * b ** (1 - xi)
            if phi == 1
            else (xi * a ** (1 - phi) + (1 - xi) * b ** (1 - phi)) ** (1 / (1 - phi))
            for a, b in (own, own[::-1])
        ]
        return list(zip(pair, own, final, strict=True))

    def payoff(row, i):
        c, own, final = sides(row)[i]
        return (own / final * alpha * c.output / c.capital + kept) / (c.consumption - subsistence)

    today = sides(now)
    for i, ((c, own, final), (other, _, other_final)) in enumerate((today, today[::-1])):
        surplus = c.consumption - subsistence
        assert c.output == near(c.tfp * c.capital**alpha * c.hours ** (1 - alpha))
        at_home = xi * (own / final) ** -phi * (c.consumption + c.investment)
        abroad = (1 - xi) * (own / other_final) ** -phi * (other.consumption + other.investment)
        assert at_home + abroad == near(c.output)
        assert final * surplus == near(other_final * (other.consumption - subsistence))
        wage = own / final * (1 - alpha) * c.output / c.hours
        assert leisure_weight * surplus / (1 - c.hours) == near(wage)
        assert sides(futures[0][1])[i][0].capital == near(kept * c.capital + c.investment)
        expected = expect(futures, lambda ahead, i=i: payoff(ahead, i))
        assert p.discount_factor * expected * surplus == near(1)
    (_, own, final), (_, _, other_final) = today
    assert now.real_exchange_rate == near(final / other_final)
    assert now.investment_share == near(final * now.investment / (own * now.output))
    spent = final * (now.consumption + now.investment) / (own * now.output)
    assert now.net_exports_to_output + spent == near(1)


@given(
    economy(
        "two-country",
        **RBC,
        home_bias=st.floats(0.6, 0.95),
        trade_elasticity=st.sampled_from([0.8, 1.0, 1.5, 3.0]),
    ),
    HISTORY,
)
def test_two_country_rbc(scenario, history):
    p, steady = scenario.parameters, scenario.steady_state()
    rest = (1 - p.depreciation, steady.subsistence, steady.leisure_weight)
    check_two_countries(scenario, history, p.trade_elasticity, *rest)


@given(
    economy(
        "dellas",
        **PRODUCTION,
        bubble_floor=st.floats(1e-6, 1e-3),
        home_bias=st.floats(0.5, 0.95),
        steady_hours=st.floats(0.25, 0.6),
    ),
    HISTORY.map(lambda history: history[:7]),  # later, 1 − L keeps too few digits for the check
)
def test_dellas(scenario, history):
    p, steady = scenario.parameters, scenario.steady_state()
    wage = (1 - p.capital_share) * steady.output / steady.hours
    check_two_countries(scenario, history, 1, 0, 0, wage * (1 - steady.hours) / steady.consumption)


@given(
    economy(
        "ghh-rbc",
        **PRODUCTION,
        bubble_floor=st.floats(0.001, 0.01),
        risk_aversion=st.floats(0.7, 4),
        frisch_elasticity=st.floats(0.3, 3),
    ),
    HISTORY.map(lambda history: history[:7]),
)
def test_ghh(scenario, history):
    p, now, futures = branch(scenario, history)
    alpha, power, kept = p.capital_share, 1 + 1 / p.frisch_elasticity, 1 - p.depreciation
    psi = (1 - alpha) * scenario.steady_state().output

    def marginal(row):
        return (row.consumption - psi * (row.hours**power - 1) / power) ** -p.risk_aversion

    assert now.consumption + now.investment == near(now.output)
    assert now.output == near(now.capital**alpha * now.hours ** (1 - alpha))
    assert psi * now.hours**power == near((1 - alpha) * now.output)
    assert futures[0][1].capital == near(kept * now.capital + now.investment)
    payoff = expect(futures, lambda a: (alpha * a.output / a.capital + kept) * marginal(a))
    assert p.discount_factor * payoff == near(marginal(now))


@given(
    economy(
        "small-open-economy",
        **SUNSPOT,
        risk_aversion=st.floats(0.7, 4),
        debt_elasticity=st.floats(0.002, 0.03),
    ),
    HISTORY,
)
def test_small_open_economy(scenario, history):
    p, now, futures = branch(scenario, history)
    assets, sigma = now.assets_to_output, p.risk_aversion
    gross_return = math.exp(-p.debt_elasticity * assets) / p.discount_factor
    for _, ahead in futures:
        assert ahead.consumption + ahead.assets_to_output == near(1 + gross_return * assets)
    marginal = expect(futures, lambda ahead: ahead.consumption**-sigma)
    assert p.discount_factor * gross_return * marginal == near(now.consumption**-sigma)


@given(economy("capital-gap", **PRODUCTION, risk_aversion=st.floats(0.7, 4)), HISTORY)
def test_capital_gap(scenario, history):
    p, now, futures = branch(scenario, history)
    steady = scenario.steady_state()

    def marginal(ahead):
        saved = ahead.capital_gap - steady.unstable_root * now.capital_gap
        return (1 - saved * steady.capital / steady.consumption) ** -p.risk_aversion

    assert expect(futures, marginal) == near(1)
    before, after = (row.capital / steady.capital - 1 for row in (now, futures[0][1]))
    assert after == near(steady.stable_root * before + now.capital_gap)


@given(
    economy(
        "risk-sharing",
        **PRODUCTION,
        cohorts=st.integers(4, 30),
        newborn_share=st.none() | st.floats(0.02, 0.3),
        initial_newborn_share=st.none() | st.floats(0.02, 0.3),
    ),
    HISTORY,
)
def test_every_cohort_is_on_its_own_euler_equation(scenario, history):
    p, booms = scenario.parameters, [row[0] for row in history]
    expected = 0
    for boom, chance in enumerate((p.bust_probability, 1 - p.bust_probability)):
        run = scenario.run(shocks={"boom": [*booms, boom]})
        now, ahead = run.agents["consumption"].to_numpy().reshape(-1, p.cohorts)[-2:]
        last = SimpleNamespace(**run.aggregates.row(-1, named=True))
        assert ahead.sum() + last.investment == near(last.output)
        expected += chance * p.capital_share * last.output / last.capital * now[:-1] / ahead[1:]
    assert p.discount_factor * expected == near(1)
