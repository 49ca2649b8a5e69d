"""Every condition of the life-cycle economy, and what the user did on purpose."""

from collections.abc import Callable, Iterator

import numpy as np

from olgagents.core.conditions import Finding
from olgagents.core.run import Run
from olgagents.lifecycle.expectations.steady import LifecycleSteadyState
from olgagents.lifecycle.inspection.verification import budgets, credit, government, markets, plans
from olgagents.lifecycle.inspection.verification.frames import TOLERANCE, Frames, Gaps, judge
from olgagents.lifecycle.parameters import before_start
from olgagents.lifecycle.records.state import (
    class_name,
    read_gifts,
    read_given_returns,
    read_schedule,
)

DEBT = "public debt"  # a condition only where there is a government
LOANS, CALLS = "loans on the bubble", "margin calls"  # and these only where there is credit
# Each condition's name and gaps, and whether it needs the panel.
CONDITIONS: tuple[tuple[str, Callable[[Frames], Gaps], bool], ...] = (
    ("budgets", budgets.budgets, True),
    ("holdings carried", budgets.holdings_carried, True),
    ("empty hands", budgets.empty_hands, True),
    ("constraints", budgets.constraints, True),
    ("population", markets.population, False),
    ("factor prices", markets.factor_prices, False),
    ("returns", markets.returns, False),
    ("goods market", markets.goods_market, False),
    ("capital market", markets.capital_market, False),
    ("labour market", markets.labour_market, True),
    ("loan market", markets.loan_market, True),
    ("bubble market", markets.bubble_market, True),
    (LOANS, credit.loans, False),
    (CALLS, credit.margin_calls, False),
    ("government budget", government.government_budget, True),
    (DEBT, plans.public_debt, False),
    ("Walras' law", markets.walras_law, True),
    ("regimes", markets.regimes, False),
    ("steady start", plans.steady_start, True),
)
NO_PANEL = "the households were not recorded"


def frames_of(run: Run) -> Frames:
    schedule = read_schedule(run)
    steady = LifecycleSteadyState(before_start(schedule.initial)).to_dict()
    return Frames(run, schedule, *read_gifts(run), read_given_returns(run), steady)


def verify(run: Run) -> list[Finding]:
    frames = frames_of(run)
    applies = {DEBT: frames.has_government, LOANS: frames.has_credit, CALLS: frames.has_credit}
    # A damaged number makes NaN, which `judge` reports.
    with np.errstate(all="ignore"):
        found = [
            judge(name, gaps(frames))
            if frames.has_panel or not needs_panel
            else Finding(name, "not checked", note=NO_PANEL)
            for name, gaps, needs_panel in CONDITIONS
            if applies.get(name, True)
        ]
        on_purpose = (
            *_departures(run, frames),
            *_gifts(frames),
            *_given_returns(frames),
            *_payments(frames),
        )
        damaged = any(finding.status == "fails" for finding in found)
        return [*found, *_optimality(run, frames, damaged), *on_purpose]


def _optimality(run: Run, frames: Frames, damaged: bool) -> Iterator[Finding]:
    if not frames.has_panel:
        yield Finding(plans.EULER, "not checked", note=NO_PANEL)
    elif frames.chooses_portfolios:
        from olgagents.lifecycle.inspection.verification.risks import euler_conditions

        yield from euler_conditions(run, frames)
    else:
        yield plans.euler_equations(run, frames, damaged)


def _departures(run: Run, frames: Frames) -> Iterator[Finding]:
    name = "departures from advice"
    if not class_name(run):
        return
    if not frames.has_panel:
        yield Finding(name, "not checked", note=NO_PANEL)
        return
    sizes = frames.amount(name, frames.panel("consumption") - frames.panel("advice"))
    if count := np.count_nonzero(sizes.size):
        note = f"{count:,} of {sizes.size.size:,} choices, to which no Euler equation applies"
        yield judge(name, [sizes])._replace(status="recorded", tolerance=None, note=note)


def _given_returns(frames: Frames) -> Iterator[Finding]:
    if count := np.count_nonzero(~frames.by_offer):
        note = (
            f"in {count:,} of {frames.periods:,} years the bubble's return was a shock, and need "
            "not make up for the risk of a burst"
        )
        yield Finding("given returns", "recorded", note=note)


def _payments(frames: Frames) -> Iterator[Finding]:
    if frames.own_government and frames.has_panel:
        name = "extra transfers"
        sizes = frames.amount(name, frames.panel("extra_transfer"))
        if years := np.count_nonzero(sizes.size.any(axis=(1, 2))):
            note = f"in {years:,} of {frames.periods:,} years, which households did not foresee"
            yield judge(name, [sizes])._replace(status="recorded", tolerance=None, note=note)


def _unpaid(frames: Frames) -> str:
    """Say how much of the gifts no other household paid for, year by year."""
    claims, bubbles, loans = frames.given()
    net = frames.owned(claims + bubbles - loans) / frames.aggregate("output")
    totals = {"came from nowhere": net[net > TOLERANCE], "vanished": -net[net < -TOLERANCE]}
    parts = [
        f"{100 * x.sum():.3g}% of a year's output {how}" for how, x in totals.items() if x.size
    ]
    return " and ".join(parts) or "what some gained others gave"


def _gifts(frames: Frames) -> Iterator[Finding]:
    gifts = [gift for gift in frames.gifts if 0 <= gift.period < frames.periods]
    if gifts:
        output = frames.aggregate("output").ravel()
        sizes = [max(map(abs, (g.capital, g.bubble, g.loan))) / output[g.period] for g in gifts]
        period, kind, born, *_ = gifts[np.argmax(sizes)]
        note = f"{len(gifts):,} in all, made between years; {_unpaid(frames)}"
        yield Finding(
            "gifts", "recorded", float(max(sizes)), None, period, kind, period - born + 1, note
        )
