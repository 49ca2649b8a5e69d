"""The conditions on prices and markets, from the frames and parameters alone."""

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.text.ages import AGE_AT_ENTRY
from olgagents.lifecycle.inspection.verification.claims import (
    Opening,
    efficiencies,
    returns_due,
    unit_return,
)
from olgagents.lifecycle.inspection.verification.credit import fair_bet, loans, margin_calls
from olgagents.lifecycle.inspection.verification.expected import Expected
from olgagents.lifecycle.inspection.verification.frames import Frames, Gap, Gaps
from olgagents.lifecycle.inspection.verification.government import unfunded


def _capital_per_claim(run: Frames) -> Array:
    """The capital that one of the unproductive's claims becomes: σ, or 1 if they are loans.

    Under rational expectations it is σe^u, which for loans exceeds σ.
    """
    if run.chooses_portfolios:
        return Expected.of(run).capital_per_claim
    return np.where(run.aggregate("regime") == 1, run.parameter("investment_efficiency"), 1.0)


def _spare_wealth(run: Frames) -> Array:
    lent = run.aggregate("debt") + run.aggregate("credit") - run.aggregate("foreign_loans")
    return run.aggregate("unproductive_capital") - lent


def _next_capital(run: Frames) -> Array:
    invested = _capital_per_claim(run) * _spare_wealth(run)
    return run.aggregate("productive_capital") + invested + run.parameter("foreign_capital")


def factor_prices(run: Frames) -> Gaps:
    tfp, output, capital, labour = map(
        run.aggregate, ("tfp", "output", "capital_services", "labour")
    )
    alpha, log_tfp = run.parameter("capital_share"), np.log(tfp)
    last = np.concatenate([np.zeros((1, 1, 1)), log_tfp[:-1]])
    innovation = log_tfp - run.parameter("tfp_persistence") * last
    yield Gap("tfp does not follow its innovations", innovation - run.aggregate("tfp_innovation"))
    made = tfp * capital**alpha * labour ** (1 - alpha)
    yield run.amount("output is not what capital and labour make", output - made)
    wage = (1 - alpha) * output / labour
    yield Gap("wage is not the marginal product of labour", run.aggregate("wage") / wage - 1)
    interest = unit_return(run.parameter, run.aggregate)
    what = "interest_rate is not the marginal product of capital, after tax"
    yield Gap(what, run.aggregate("interest_rate") / interest - 1)


def _rates(run: Frames) -> Gaps:
    """The loans' rate and the bubble's expected return, as the kind of expectations sets them."""
    saver_return, premium = run.aggregate("saver_return"), run.aggregate("crash_premium")
    if run.chooses_portfolios:
        expected = Expected.of(run)
        gap = efficiencies(run)[0][1:] - expected.capital_per_claim[:-1]
        yield Gap("loan_rate is not the share of capital's return that was agreed", gap, 1)
        what = "crash_premium is not the bubble's expected payoff less saver_return"
        yield Gap(what, saver_return + premium - expected.payoff)
        return
    yield Gap("crash_premium is not 0, though households ignore the risk", premium)
    gap = run.aggregate("loan_rate") - run.last("saver_return")
    yield Gap("loan_rate is not last year's saver_return", gap)


def _expected_return(run: Frames) -> Gaps:
    """Rational households price the bubble apart from their claims, which `_rates` checks."""
    if not run.chooses_portfolios:
        gap = run.aggregate("expected_bubble_return") - run.aggregate("saver_return")
        yield Gap("expected_bubble_return is not saver_return", gap)


def returns(run: Frames) -> Gaps:
    """What is paid on last year's claims and bubbles, by the terms of last year's regime."""
    opening = Opening.of_aggregates(run)
    yield from _rates(run)
    productive, unproductive = returns_due(run, opening)
    what = "unproductive_return is not what their capital and the rate agreed give"
    yield Gap(what, (run.aggregate("unproductive_return") - unproductive)[1:], 1)
    # Older runs may have had gifts of which they kept no record.
    known = opening.invested | (run.aggregate("period") >= run.gifts_since)
    what = "productive_return is not what their capital and the rate agreed give"
    yield Gap(what, ((run.aggregate("productive_return") - productive) * known)[1:], 1)
    yield from fair_bet(run)
    paid = run.aggregate("bubble_return")
    gap = np.where(run.by_offer, 0, paid - run.given_return)
    yield Gap("bubble_return is not the one that was given", gap)


def goods_market(run: Frames) -> Gaps:
    growth, capital = run.growth, run.aggregate("capital")
    uses = {
        "investment": growth * _next_capital(run) - (1 - run.parameter("depreciation")) * capital,
        "friction_loss": growth * (1 - _capital_per_claim(run)) * _spare_wealth(run),
        "net_exports": run.aggregate("interest_rate") * run.aggregate("foreign_capital")
        + run.aggregate("loan_rate") * run.last("foreign_loans")
        - growth * (run.parameter("foreign_capital") + run.aggregate("foreign_loans")),
    }
    for name, use in uses.items():
        yield run.amount(f"{name} does not follow from the stocks", run.aggregate(name) - use)
    consumption = run.aggregate("consumption")
    spent = consumption + sum(uses.values()) + run.aggregate("government_purchases")
    yield run.amount("spending differs from output", spent - run.aggregate("output"))
    yield run.residual("goods")
    if run.has_panel:
        what = "consumption is not the households' sum"
        yield run.amount(what, consumption - run.total(run.panel("consumption")))


def capital_market(run: Frames) -> Gaps:
    capital, foreign = run.aggregate("capital"), run.aggregate("foreign_capital")
    what = "foreign_capital is not what was set"
    yield run.amount(what, foreign - run.parameter("foreign_capital", lag=1))
    yield run.residual("capital")
    if not run.has_credit:  # whose report has no rows for these
        yield from loans(run)
        yield from margin_calls(run)
    # By the year in which claims arrive. The first year's are set against the steady state.
    capital_per_claim = np.where(run.productive, 1.0, np.roll(_capital_per_claim(run), 1, axis=0))
    what = "firms' capital is not what households own"
    if not run.has_panel:
        claims, _, borrowed = run.given()
        given = run.owned(capital_per_claim * claims - capital_per_claim[:, 1:] * borrowed)
        owned = _next_capital(run)[:-1] + given[1:]
        yield run.amount(what, capital[1:] - owned, 1, run.gifts_since)
        return
    owned = run.owned(capital_per_claim * run.panel("capital_in")) + foreign
    owned -= capital_per_claim[:, 1:] * Opening.of_panel(run).lent
    yield run.amount(what, (capital - owned)[1:], 1)
    for kind, theirs in (("productive", run.productive), ("unproductive", ~run.productive)):
        gap = run.aggregate(f"{kind}_capital") - run.carried(run.panel("capital") * theirs)
        yield run.amount(f"{kind}_capital is not the households' sum", gap)


def labour_market(run: Frames) -> Gaps:
    yield Gap("its weight is not its share of the population", run.panel("weight") - run.weights)
    yield run.amount("firms' labour is not the households' sum", _excess_labour(run))
    gap = run.aggregate("hours") - run.total(run.panel("hours"))
    yield run.amount("hours are not the households' sum", run.aggregate("wage") * gap)
    yield run.residual("labour")


def population(run: Frames) -> Gaps:
    what, growth = "population_growth does not follow from births and deaths", run.population_growth
    yield Gap(what, (1 + run.aggregate("population_growth")) / growth - 1)
    what, workers = "retirees_per_worker does not fit the age structure", run.total(run.working)
    yield Gap(what, run.aggregate("retirees_per_worker") * workers - run.retirees)
    logs = np.log(growth).cumsum(axis=0) - np.log(growth)
    gap = (np.log(run.aggregate("population")) - logs) / np.maximum(np.abs(logs), 1)
    # Beyond that it is out of floating point's range.
    yield Gap("population does not follow its growth", np.where(np.abs(logs) < 700, gap, 0))
    yield from _numbers_and_dates(run)


def _numbers_and_dates(run: Frames) -> Gaps:
    period, first_year = run.aggregate("period"), run.timeline.year
    if first_year is not None:
        yield Gap("year does not follow the period", run.aggregate("year") - first_year - period)
    if not run.has_panel:
        return
    born = period - run.age + 1
    due = {"born": born, "agent_id": 2 * (born + len(run.age)) + 1 + ~run.productive}
    if first_year is not None:
        due |= {"year": first_year + period, "birth_year": first_year + born - AGE_AT_ENTRY}
    for name, values in due.items():
        yield Gap(f"its {name} does not fit its kind, age and period", run.panel(name) - values)


def loan_market(run: Frames) -> Gaps:
    yield run.amount("claims are paid other than what capital earns", _unpaid_earnings(run))


def bubble_market(run: Frames) -> Gaps:
    yield run.amount("buyers pay other than what sellers get", _excess_bubble(run))
    gap = run.aggregate("bubble") - run.carried(run.panel("bubble"))
    yield run.amount("bubble is not the households' sum", gap)
    yield run.residual("bubble")


def walras_law(run: Frames) -> Gaps:
    """The excess demands, at the year's prices, sum to zero whether or not each is zero."""
    capital, interest = run.aggregate("capital"), run.aggregate("interest_rate")
    goods = (
        run.total(run.panel("consumption"))
        + run.aggregate("government_purchases")
        + run.growth * run.carried(run.panel("capital") - run.loans("loan"))
        - run.growth * run.aggregate("debt")
        + run.aggregate("loan_rate") * run.last("foreign_loans")
        + interest * run.aggregate("foreign_capital")
        - (1 - run.parameter("depreciation")) * capital
        - run.aggregate("output")
    )
    others = _excess_labour(run) + _unpaid_earnings(run) + _excess_bubble(run)
    yield run.amount("the excess demands do not sum to zero", goods + others - unfunded(run))


def _excess_labour(run: Frames) -> Array:
    supplied = run.total(run.earnings * run.panel("hours"))
    return run.aggregate("wage") * (run.aggregate("labour") - supplied)


def _unpaid_earnings(run: Frames) -> Array:
    capital, services = run.aggregate("capital"), run.aggregate("capital_services")
    earned = run.aggregate("interest_rate") * (services - run.aggregate("foreign_capital"))
    earned += unit_return(run.parameter, run.aggregate, 0.0) * (capital - services)
    earned += run.aggregate("loan_rate") * (run.last("debt") - run.last("foreign_loans"))
    earned -= run.total(run.loans("loan_repayment"))
    taxed = run.total(run.panel("capital_tax")) if run.has_government else 0
    return earned - run.owned(run.panel("capital_income")) - taxed


def _excess_bubble(run: Frames) -> Array:
    sold = run.owned(run.panel("bubble_income")) + run.total(run.panel("bubble_sales"))
    return run.growth * run.carried(run.panel("bubble")) - sold


def regimes(run: Frames) -> Gaps:
    """The unproductive have wealth beside bubble and debt in 1, none in 2, too little in 3."""
    regime, spare = run.aggregate("regime"), _spare_wealth(run)
    yield from _expected_return(run)
    yield Gap("regime is not 1, 2 or 3", 1.0 * ~np.isin(regime, (1, 2, 3)))
    if run.chooses_portfolios:
        yield from _chosen_regimes(run, regime, spare)
        return
    allowed = spare.clip(np.where(regime == 3, -np.inf, 0), np.where(regime == 1, np.inf, 0))
    yield run.amount("unproductive_capital does not fit the regime", spare - allowed)
    if run.has_panel:
        theirs = run.carried((run.panel("bubble") - run.loans("loan")) * run.productive)
        both = np.minimum(theirs, np.maximum(run.aggregate("unproductive_capital"), 0))
        yield run.amount("the productive hold a bubble that the unproductive could buy", both)


def _chosen_regimes(run: Frames, regime: Array, spare: Array) -> Gaps:
    """The unproductive hold capital, or only lend, at a higher rate than it would pay."""
    expected, output = Expected.of(run), run.aggregate("output")
    premium = np.log(expected.capital_per_claim / run.parameter("investment_efficiency"))
    lends = (run.aggregate("debt") != 0) | (run.aggregate("credit") != 0)
    slack = np.where(
        run.initial.allow_borrowing | lends, np.minimum(premium, spare / output), premium
    )
    yield Gap("saver_return does not clear the loans of the unproductive", slack)
    excess = np.maximum(run.aggregate("saver_return") - expected.interest, 0)
    yield Gap("saver_return is above the return that the productive expect", excess * lends)
    yield run.amount("unproductive_capital does not fit the regime", spare * (regime == 2))
    if run.has_panel:
        outright = (run.panel("bubble") - run.loans("loan")) * run.productive
        held = outright.any(axis=(1, 2), keepdims=True)
        yield Gap("regime is 3, but the productive hold no bubble", 1.0 * (regime == 3) * ~held)
