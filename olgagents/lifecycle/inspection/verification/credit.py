"""The conditions on loans, the margin call and crashes, from the frames and parameters alone."""

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.inspection.verification.claims import Opening, efficiencies, ratio
from olgagents.lifecycle.inspection.verification.demography import Demography
from olgagents.lifecycle.inspection.verification.expected import Expected, fall_in_a_crash
from olgagents.lifecycle.inspection.verification.frames import Frames, Gap, Gaps
from olgagents.lifecycle.parameters import Parameters


def _opening(run: Frames) -> tuple[Opening, int]:
    """Return it with the first year for which it is known."""
    return (Opening.of_panel(run), 0) if run.has_panel else (Opening.of_aggregates(run), 1)


def _laws(run: Frames) -> list[Parameters]:
    """Return each year's parameters as they were expected a year before."""
    return [run.schedule.known_in(period - 1).at(period) for period in range(run.periods)]


def _by_year(values: list[float]) -> Array:
    return np.reshape(values, (-1, 1, 1))


def loans(run: Frames) -> Gaps:
    credit, chosen = run.aggregate("credit"), run.parameter("chosen_credit") == 1
    due = run.parameter("bubble_on_credit") * run.aggregate("bubble")
    due = np.where(chosen, credit.clip(0, run.aggregate("bubble")), due)
    yield run.amount("credit is not its share of the bubble", credit - due)
    gap = run.aggregate("foreign_loans") - run.parameter("foreign_lending") * credit
    yield run.amount("foreign_loans is not its share of credit", gap)
    if run.has_panel and run.has_credit:
        borrowers = run.productive & run.working
        saving = np.maximum(run.panel("wealth"), 0) * borrowers
        shares = np.where(run.total(saving) > 0, saving, borrowers)
        shares = np.where(chosen, np.maximum(run.panel("loan"), 0) * borrowers, shares)
        due = credit * ratio(shares, run.carried(shares))
        yield run.amount("its loan is not its share of credit", run.panel("loan") - due)


def call_if_any(run: Frames) -> Array:
    """Return each year's Δ, should the productive have expected to gain from more capital."""
    opening, _ = _opening(run)
    own, theirs = opening.capital
    own = own / run.parameter("investment_efficiency", lag=1)
    least = -np.maximum(np.minimum(own, opening.unproductive - theirs), 0)
    gain = (run.aggregate("bubble_return") / run.last("expected_bubble_return") - 1) * opening.loans
    return gain.clip(least, np.maximum(theirs, 0))


def margin_calls(run: Frames) -> Gaps:
    """In the second regime an expected path decides, and is checked with the plans."""
    call, regime, (opening, first) = run.aggregate("margin_call"), run.last("regime"), _opening(run)
    gains = _by_year([law.capital_productivity < 1 for law in _laws(run)]) & (regime != 3)
    called = gains & ((regime == 1) | (call != 0))
    if run.chooses_portfolios:
        called[1:] = Expected.of(run).calls[:-1]
    due = np.where(called, call_if_any(run), 0)
    what = "margin_call is not the gain or loss on credit, within its bounds"
    yield run.amount(what, (call - due)[first:], first)
    share, (made, sigma) = 1 - run.parameter("capital_productivity"), efficiencies(run)
    unused = run.aggregate("capital") - run.aggregate("capital_services")
    gap = unused - share * (made * opening.capital[1] - sigma * call)
    yield run.amount(
        "capital_services is not what the two kinds' capital gives", gap[first:], first
    )


def _expected_supply(run: Frames, laws: list[Parameters]) -> Array:
    """Return the bubble that was expected for each year, with the people then expected."""
    workers, growth = 1 - run.retirees, run.growth.copy()
    for period in {reform.period for reform in run.schedule.reforms} & {*range(run.periods)}:
        people = Demography(run.schedule.known_in(period - 1), period, 1)
        workers[period] = 1 - people.retirees
        growth[period] = people.growth * people.technology_growth
    new = _by_year([law.bubble_creation * law.productive_share for law in laws]) * workers
    return run.last("expected_bubble_return") * (run.last("bubble") + new) / growth


def fair_bet(run: Frames) -> Gaps:
    """The bubble pays one of two returns, whose mean is the one expected."""
    laws, optimistic = _laws(run), run.aggregate("optimistic") == 1
    before = [None, *optimistic.ravel().tolist()]
    chance = _by_year(list(map(Parameters.chance_of_optimism, laws, before)))
    paid, expected = run.aggregate("bubble_return"), run.last("expected_bubble_return")
    supply, ceiling = _expected_supply(run, laws), run.bubble_ceiling
    fall = fall_in_a_crash(run, _by_year([law.crash_size for law in laws]), chance, supply)
    if run.initial.bubble_ceiling is not None:
        unsurprised = _by_year([law == run.schedule.at(t) for t, law in enumerate(laws)])
        counted = run.by_offer & unsurprised & (run.total(np.abs(run.given()[1])) == 0)
        above = np.maximum(run.aggregate("bubble") - np.maximum(ceiling, supply), 0)
        yield run.amount("the bubble has passed its ceiling", above * counted)
    worst = expected * (1 - fall)
    what = "the bubble does not pay what it should in a pessimistic year"
    yield Gap(what, (paid - worst) * (~optimistic & run.by_offer))
    what, mean = "bubble_return does not make up for the risk of a burst", chance * paid
    yield Gap(what, (mean + (1 - chance) * worst - expected) * (optimistic & run.by_offer))
    due = np.where(_by_year([law.crashes_in_part for law in laws]), paid >= expected, paid > 0)
    yield Gap("optimistic does not fit the given return", 1.0 * (optimistic != due) * ~run.by_offer)
    yield _crashes(run, np.maximum(1 - paid / expected, 0))


def _crashes(run: Frames, fall: Array) -> Gap:
    held = run.last("bubble") + run.owned(run.given()[1])
    # A gift that takes the whole bubble away leaves only rounding.
    unclear = (held != 0) & (np.abs(held) < 1e-9 * np.abs(run.last("bubble")))
    gap = (run.aggregate("crash") - fall * (held > 0)) * ~unclear
    return Gap("crash is not the bubble's fall against what was expected", gap, 0, run.gifts_since)
