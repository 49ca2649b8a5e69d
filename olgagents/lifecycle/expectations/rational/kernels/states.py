"""From a year's choices to what it leaves, and from that and the shocks to next year's state.

The two steps are apart because a surprise reform comes between them. `left` is a record of
`layout.LEFT`, and `opening` one of `layout.OPENING`.
"""

import math
from typing import Any

from olgagents.core.compiled import Array, lean_kernel, threaded_kernel
from olgagents.lifecycle.economics import bubble, firms, government, margin, markets
from olgagents.lifecycle.economics.budget import Prices, loan_repayment, terms_of, year_prices
from olgagents.lifecycle.expectations.rational.kernels import layout
from olgagents.lifecycle.expectations.rational.kernels.layout import CASH, HOLDINGS, Fundamentals
from olgagents.lifecycle.kernels.terms import set_terms, span

# Less capital than this, beside the productive's, is the rounding of claims that are all loans.
NO_CAPITAL = 1e-10


@lean_kernel
def on_offer(e: Fundamentals, state: Array) -> Any:
    """Return the part of B′ that households choose to hold: all but any required credit."""
    supply = state[layout.SUPPLY]
    return supply - bubble.credit(e.policy, supply) if e.obliged else supply


@lean_kernel
def lent_out(e: Fundamentals, state: Array, bubbles: Array) -> tuple[float, float]:
    """Return the credit X′, and with it all that the unproductive must lend."""
    credit = bubble.credit(e.policy, state[layout.SUPPLY]) if e.obliged else 0.0
    for h in range(e.choosers):
        credit += e.weights[h] * bubbles[h]
    return credit, markets.lent(state[layout.DEBT], credit, markets.foreign_loans(e.policy, credit))


@lean_kernel
def _sum_up(e: Fundamentals, state: Array, choice: Array) -> tuple[float, float, float, float]:
    """Return each kind's claims, the credit, and what is lent."""
    ages, productive, unproductive = len(e.weights) // 2, 0.0, 0.0
    claims = choice[HOLDINGS:]
    for age in range(ages):
        productive += e.weights[age] * claims[age]
        unproductive += e.weights[ages + age] * claims[ages + age]
    credit, lent = lent_out(e, state, claims[2 * ages :])
    return productive + (credit if e.choosers else 0.0), unproductive, credit, lent


@lean_kernel
def next_services(e: Fundamentals, state: Array, choice: Array) -> float:
    """Return next year's k̃, before any margin call."""
    p, (productive, unproductive, _, lent) = e.policy, _sum_up(e, state, choice)
    per_claim, spare = markets.saver_share(p, math.exp(choice[layout.PREMIUM])), unproductive - lent
    capital = markets.capital(productive, spare, per_claim, p.foreign_capital)
    return markets.capital_services(p, capital, per_claim * spare)  # type: ignore[no-any-return]


@lean_kernel
def _produce(
    e: Fundamentals, left: Any, log_tfp: float, paid: float
) -> tuple[float, float, float, float, float, float]:
    """Return k, the margin call, k̃, y/l, R and the loan rate, where the bubble has `paid` Q."""
    p, per_claim, per_call, call = e.policy, left.capital_per_claim, left.capital_per_call, 0.0
    lent = markets.lent(left.debt, left.credit, left.foreign_loans)
    spare = left.unproductive - lent
    if per_call and left.credit:
        surprise, own = paid / left.expected_return, left.productive / per_call
        call = margin.margin_call(surprise, left.credit, own, spare, lent)
    capital = markets.capital(left.productive, spare, per_claim, left.foreign_capital)
    services = markets.capital_services(p, capital, per_claim * spare - per_call * call)
    output = math.exp(firms.log_output_per_labour(p, log_tfp, math.log(services / e.labour)))
    interest, used = firms.interest_rate(p, output, services / e.labour), p.capital_productivity
    rate = markets.saver_return(p, per_claim * used, per_claim * (1 - used), interest)
    return capital, call, services, output, interest, rate


@lean_kernel
def _price_bubble(e: Fundamentals, chance: float, payoff: float, left: Any) -> None:
    p = e.policy
    per_return = bubble.supply(p, 1.0, left.bubble, e.creators, e.growth)
    expected = bubble.expected_return(e, payoff, chance, p.bailout, e.bubble_ceiling / per_return)
    room = bubble.room(e.bubble_ceiling, expected * per_return)
    left.expected_return = expected
    left.pessimistic_return = worst = bubble.pessimistic_return(e, expected, chance, room)
    left.offered_return = bubble.offered_return(expected, chance, worst)


@lean_kernel
def _expect_returns(e: Fundamentals, chance: float, left: Any) -> None:
    """Returns are linear in TFP, whose mean is that of an innovation of half the variance."""
    p = e.policy
    mean = firms.next_log_tfp(p, left.log_tfp, e.tfp_volatility**2 / 2)
    left.capital_per_call = 0.0
    left.next_capital, _, _, _, interest, rate = _produce(e, left, mean, left.expected_return)
    # The unproductive keep their capital in the third regime too, so it rules out no call.
    left.capital_per_call = margin.capital_per_call(p, p, 1, interest, rate)
    if left.capital_per_call and left.credit:
        boom = _produce(e, left, mean, left.offered_return)
        crash = _produce(e, left, mean, left.pessimistic_return)
        interest = chance * boom[4] + (1 - chance) * crash[4]
        rate = chance * boom[5] + (1 - chance) * crash[5]
    left.next_interest, left.saver_return = interest, rate


@lean_kernel
def _hold(e: Fundamentals, choice: Array, credit: float, holdings: Array) -> float:
    """Write the claims, bubbles and loans that a choice stands for, and return ω."""
    count, saved = len(e.weights), 0.0
    claims, bubbles = choice[HOLDINGS:], choice[HOLDINGS + count :]
    for h in range(count):
        holdings[0, h], holdings[1, h], holdings[2, h] = claims[h], bubbles[h], 0.0
    for h in range(e.choosers):
        holdings[0, h], holdings[2, h] = claims[h] + bubbles[h], bubbles[h]
    for h in range(e.obliged):
        saved += e.weights[h] * max(claims[h] + bubbles[h], 0.0)
    leverage = credit / saved if e.obliged and credit else 0.0
    for h in range(e.obliged):
        holdings[2, h] = loan = leverage * max(claims[h] + bubbles[h], 0.0)
        holdings[1, h] += loan
    return leverage


@lean_kernel
def carry(
    e: Fundamentals, phase: int, state: Array, choice: Array, left: Any, holdings: Array
) -> None:
    """Write what a `choice` leaves to next year: `left`, and the `holdings`, (ASSETS, H)."""
    p, chance = e.policy, e.optimism_after[min(phase, 1)]
    left.log_tfp, left.bubble = state[layout.LOG_TFP], state[layout.SUPPLY]
    left.productive, left.unproductive, left.credit, _ = _sum_up(e, state, choice)
    left.debt, left.foreign_capital = state[layout.DEBT], p.foreign_capital
    left.foreign_loans = markets.foreign_loans(p, left.credit)
    left.capital_per_claim = markets.saver_share(p, math.exp(choice[layout.PREMIUM]))
    left.leverage = _hold(e, choice, left.credit, holdings)
    _price_bubble(e, chance, math.exp(choice[layout.LOG_PAYOFF]), left)
    _expect_returns(e, chance, left)


@lean_kernel
def bases_at(e: Fundamentals, opening: Any) -> government.Bases:
    """No rate applies to consumption, so any amount will do for it."""
    services, output = opening.capital_services, opening.output_per_labour
    return government.tax_bases(
        e.policy, services / e.labour, output, e.labour, 1.0, opening.bubble_return, e.creators,
        opening.capital - services,
    )  # fmt: skip


@lean_kernel
def prices_at(e: Fundamentals, opening: Any) -> Prices:
    """Return the prices of an `opening`, or of an array of them."""
    return year_prices(
        e.policy,
        capital_per_labour=opening.capital_services / e.labour,
        output_per_labour=opening.output_per_labour,
        labour=e.labour,
        claims=opening,
        bubble_return=opening.bubble_return,
        retirees=e.retirees,
        chosen=opening,
        expected_return=opening.expected_return,
        bailout=opening.bailout,
        loan_rate=opening.loan_rate,
    )


@lean_kernel
def _share_out(e: Fundamentals, left: Any, o: Any) -> None:
    """Write what stands behind each kind's claims."""
    p, per_claim, used = e.policy, left.capital_per_claim, e.policy.capital_productivity
    lent, rate = markets.lent(left.debt, left.credit, left.foreign_loans), o.loan_rate
    theirs, call = left.unproductive, o.margin_call
    services, unused = per_claim * used, per_claim * (1 - used)
    claims = markets.claims_with_lending(services, unused, rate, theirs, lent)
    # A first guess may give them no claims at all, though there is debt for them to hold.
    if min(abs(theirs - lent), abs(theirs)) <= NO_CAPITAL * abs(left.productive):
        claims = markets.claims_without_capital(rate, 1.0, 0.0)
    if call:
        claims = margin.claims_after_call(
            p, claims, call, left.capital_per_call, rate, left.productive, theirs
        )
    o.productive_share, o.productive_fixed = claims[:2]
    o.unproductive_share, o.unproductive_fixed, o.unproductive_unused = claims[2:]


@lean_kernel
def income(net_wage: float, at_work: float, retired: float, earnings: float) -> float:
    return net_wage * earnings + (at_work if earnings > 0 else retired)


@lean_kernel
def open_year(
    e: Fundamentals, left: Any, holdings: Array, optimistic: bool, innovation: float,
    payments: float, state: Array, opening: Any, seen: Array,
) -> None:  # fmt: skip
    """Write the `state` that follows under the given shocks, and the PRICES that are `seen`.

    `payments` are the sum of those by a user's government. The state's cash is without them.
    """
    p, ages, o = e.policy, len(e.weights) // 2, opening
    state[layout.LOG_TFP] = log_tfp = firms.next_log_tfp(p, left.log_tfp, innovation)
    paid = bubble.paid_return(left.offered_return, optimistic, left.pessimistic_return)
    made = _produce(e, left, log_tfp, paid)
    o.capital, o.margin_call, o.capital_services, o.output_per_labour, _, o.loan_rate = made
    o.bubble_return, o.expected_return = paid, left.expected_return
    o.bailout = government.bailout(p, left.expected_return, paid)
    o.extraordinary_payments = extra = o.bailout * left.bubble + payments
    chosen = government.balance(p, bases_at(e, o), left.debt, o.loan_rate, extra, e.growth)
    o.purchases, o.transfer, o.labour_tax, o.consumption_tax, o.debt = chosen
    _share_out(e, left, o)
    state[layout.SUPPLY] = bubble.supply(p, paid, left.bubble, e.creators, e.growth)
    state[layout.DEBT], prices = o.debt, prices_at(e, o)
    set_terms(prices, seen[layout.TERMS[0] :].reshape(2, -1))
    seen[layout.PAYOFF] = payoff = terms_of(prices, True, True)[2]
    seen[layout.LOAN_RATE], seen[layout.LEVERAGE] = o.loan_rate, left.leverage
    claims, bubbles, loans, cash = holdings[0], holdings[1], holdings[2], state[CASH:]
    older = cash[1:]
    for kind in range(2):
        gross, net_wage, at_work, retired = seen[layout.TERMS[kind] :][:4]
        first, last = kind * ages, (kind + 1) * ages - 1
        cash[first] = income(net_wage, at_work, retired, e.earnings[last])
        for h in span(first, last):
            held = gross * claims[h] + payoff * bubbles[h] + loan_repayment(prices, 1.0, loans[h])
            older[h] = held / e.survival[h] + income(net_wage, at_work, retired, e.earnings[h])


@threaded_kernel
def carry_years(
    e: Fundamentals, phases: Array, states: Array, choices: Array, left: Array, holdings: Array
) -> None:
    for i in range(len(states)):
        carry(e, phases[i], states[i], choices[i], left[i], holdings[i])


@threaded_kernel
def open_years(
    e: Fundamentals, left: Array, holdings: Array, optimistic: Array, innovations: Array,
    payments: float, states: Array, openings: Array, seen: Array,
) -> None:  # fmt: skip
    for i in range(len(states)):
        open_year(
            e, left[i], holdings[i], optimistic[i], innovations[i], payments, states[i],
            openings[i], seen[i],
        )  # fmt: skip
