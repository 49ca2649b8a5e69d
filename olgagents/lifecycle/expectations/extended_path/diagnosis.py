"""Say in words what is wrong with a year, or doubtful about it."""

import numpy as np

from olgagents.core.compiled import Array
from olgagents.core.errors import BubbleOutgrewError, InsolvencyError
from olgagents.core.text.ages import household_in_words
from olgagents.lifecycle.expectations.extended_path.equations import PathEquations, PathProblem
from olgagents.lifecycle.expectations.extended_path.kernels.layout import (
    InitialConditions,
    PathPopulation,
    Workspace,
)
from olgagents.lifecycle.expectations.extended_path.kernels.plans import full_incomes
from olgagents.lifecycle.expectations.feasibility import ROUNDING
from olgagents.lifecycle.expectations.unknowns import INTENSITY, PREMIUM
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import KINDS
from olgagents.lifecycle.year import SolvedYear

PENNILESS = 1e-12
# The gap between the path's last year and the steady state at which the horizon is too short.
HORIZON_GAP = 1e-3
HARMLESS = 1e-6  # unless it moves the present by less than this
PAYS_FOR_RISK = (
    " It has to pay for the risk of a burst: a higher optimism_persistence, a lower "
    "bubble_creation or a low bubble_ceiling keeps it smaller."
)


def check_claims(
    productive: float, unproductive: float, lent: float, invested: bool, call: float, period: int
) -> None:
    """Raise if a kind has capital and loans to share out, but no claims to share them by."""
    borrowed = not invested and abs(unproductive - lent) > ROUNDING * abs(lent)
    for kind, total, broke in (
        ("unproductive", unproductive, invested and unproductive == 0),
        ("productive", productive, (borrowed or call) and productive <= 0),
    ):
        if broke:
            raise InsolvencyError(
                f"The {kind} households' claims sum to {total:.3g} in period {period}, so nobody "
                "is left to bear the risk of their capital beside the public debt and the loans "
                "on the bubble. Lower public_debt or bubble_on_credit, or set "
                "allow_borrowing = false.",
                period=period,
            )


def check_solvency(
    year: SolvedYear, work: Workspace, problem: PathProblem, p: Parameters, period: int
) -> None:
    """Raise `InsolvencyError` if some household has no plan with positive consumption."""
    wage = year.prices.wage
    if min(year.consumption) > PENNILESS * wage:  # nobody consumes more than it has
        return
    consumption, (initial, *_, population) = np.reshape(year.consumption, (2, -1)), problem
    means = work.cash + full_incomes(work.terms, population)[0] + credit_limits(work, population)
    for kind, index in np.argwhere(consumption <= PENNILESS * wage).tolist():
        linear = not p.leisure_weight or index >= p.working_years
        if p.holdings == "equal" and linear:
            continue
        # In very long lives the old plan to be this poor, so judge by their own holdings too.
        scale = min(wage, np.abs(initial.holdings[:, kind, index]).sum())
        if means[kind, index] <= PENNILESS * scale:
            cause = _poll_tax(work, index) or _cause(initial, kind, index, p)
            raise InsolvencyError(
                f"The {household_in_words(KINDS[kind], index + 1)} is insolvent in "
                f"period {period}: "
                f"no plan gives it positive consumption. {cause}",
                period=period,
            )


def credit_limits(work: Workspace, population: PathPopulation) -> Array:
    """Return the most that each household may borrow, (2, S): what its later income is worth."""
    if not work.preferences.allow_borrowing:
        return np.zeros(work.cash.shape)
    return full_incomes(work.terms, population)[1]


def _poll_tax(work: Workspace, index: int) -> str | None:
    path = work.path[: work.cash.shape[1] - index]  # the rest of its life
    share = (path["transfer"] / (path["output_per_labour"] * path["taxed_labour"])).min()
    if share > -ROUNDING:
        return None
    return (
        f"It cannot pay the poll tax, as public_transfers fall to {share:.2%} of output. Let "
        "another instrument balance the budget, as with balanced_by = labour_tax."
    )


def _cause(initial: InitialConditions, kind: int, index: int, p: Parameters) -> str:
    claims, bubble, loan = initial.holdings[:, kind, index]
    if loan > 0 and initial.bubble_return < initial.expected_return:
        return (
            f"It held {loan:.3g} of the bubble on credit, and after the crash it cannot repay the "
            "loan. Lower bubble_on_credit or crash_size, or set a bubble_ceiling."
        )
    counted_on_transfers = p.bubble_tax and p.bubble_creation and initial.bubble_return == 0
    if counted_on_transfers and index >= p.working_years and claims + bubble <= 0:
        return (
            "It had counted on its share of the bubble tax, which yields nothing in a pessimistic "
            "year. Set allow_borrowing = false, and pension_tax above 0 to leave it an income."
        )
    if claims + bubble < 0:
        why = "ran up debts"
        if KINDS[kind] == "productive" and p.bubble_creation:
            why = "borrowed against bubble sales that pessimism kept from coming"
        return (
            f"It {why}, and now owes more ({-(claims + bubble):.3g}) than it can ever repay. "
            "Set allow_borrowing = false."
        )
    if bubble > 0 and initial.bubble_return == 0:
        if p.holdings == "equal":
            return (
                f"Equal holdings gave it more of the bubble ({bubble:.3g}) than its wealth "
                f'({claims + bubble:.3g}), and the bubble burst. Set holdings = "proportional".'
            )
        return (
            "Its savings were all in the bubble, which it had planned on as safe, and the bubble "
            "burst. A pension would leave it an income: set pension_tax above 0, such as 0.02."
        )
    return "It has no wealth and no income left. A pension (pension_tax above 0) would give it one."


def blame_bubble(
    equations: PathEquations, reached: PathProblem, unknowns: Array, owed: float, period: int
) -> None:
    """Raise if the last path found has a swollen bubble that shrinks more slowly than usual."""
    equations.evaluate(reached, unknowns)
    path, steady = equations.work.path, equations.steady
    peak = int(path["bubble"].argmax())
    swollen = path["bubble"][peak] > steady.bubble > 0
    if swollen and path["bubble_return"][1:].max() > steady.prices.saver_return:
        output = path["output_per_labour"][peak] * equations.work.labour[peak]
        raise BubbleOutgrewError(
            f"The bubble outgrew the economy in period {period}. Its holders are owed a gross "
            f"return of {owed:.3f}, but paths back to the steady state were found only up to "
            f"{reached.initial.bubble_return:.3f}, where the bubble already reaches "
            f"{path['bubble'][peak] / output:.0%} of output.{PAYS_FOR_RISK}",
            period=period,
        )


def horizon_warnings(
    equations: PathEquations, unknowns: Array, influence: float, period: int
) -> tuple[tuple[str, str], ...]:
    """Warn if the path ends far from the steady state, in log k/l or bubble over capital.

    `influence` is how much of a gap at the end reaches the present. It is that of the steady state,
    so it is trusted only if the path has the steady premium in all but its first tenth.
    """
    steady, horizon = equations.steady, equations.horizon
    capital_gap = unknowns.item(INTENSITY, -1) - steady.unknowns["log_capital_per_labour"]
    bubble_gap = (equations.work.path["bubble"].item(-1) - steady.bubble) / steady.capital
    gap = max(abs(capital_gap), abs(bubble_gap))
    if gap <= HORIZON_GAP:
        return ()
    later = unknowns[PREMIUM, horizon // 10 :]
    if gap * influence <= HARMLESS and (later == steady.unknowns["premium"]).all():
        return ()
    text = (
        f"The horizon of {horizon} years is too short: the path expected in period {period} "
        f"ends {gap:.2%} away from the steady state. Try horizon = {2 * horizon}."
    )
    return (("horizon", text),)
