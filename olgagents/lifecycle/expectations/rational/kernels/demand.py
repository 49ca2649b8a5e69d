"""Each household's demand as the two prices move, and the moves that clear both markets.

With both Euler equations linearised, demand follows from three lines in the moves of ln(payoff) and
u: the bubble that it wants, the claims that go with no bubble, and the bubble with no claims.
"""

import math

from olgagents.core.compiled import Array, lean_kernel
from olgagents.lifecycle.expectations.rational.kernels.euler import (
    BUBBLE,
    BUBBLE_A,
    BUBBLE_B,
    CLAIM,
    CLAIM_A,
    CLAIM_B,
    CREDIT,
    REACH,
)
from olgagents.lifecycle.expectations.rational.kernels.layout import CASH, Fundamentals
from olgagents.lifecycle.expectations.rational.kernels.states import lent_out, on_offer

# Rows of `lines`, (LINES, H). A line has three: its level and its two slopes.
WANTED, CLAIMS, CORNER = 0, 3, 6
CROWDING, MOST = 9, 10  # the claims that a unit of the bubble displaces; the most it can buy
LINES = 11

LONGEST_STEP = 0.5  # of either price, in logs
LEAST_CURVATURE = 1e-9  # keeps a step finite where the two assets are the same to a household


@lean_kernel
def _price_effects(
    e: Fundamentals, sides: Array, h: int, claim: float, bubble: float, leverage: float
) -> tuple[float, float, float, float]:
    """Return the slopes of ĉ for claims, and then for the bubble, in ln(payoff) and in u.

    They only guide the steps, so they take every return to be near 1.
    """
    geared = leverage if h < e.obliged and claim + bubble > 0 else 0.0
    # How the logs of what the two parts of saving pay move with each price.
    claim_q, bubble_q = geared, 1 + geared
    claim_u = 1.0 if 2 * h >= len(e.sales) else -geared
    bubble_u = -1.0 if h < e.choosers else -geared
    a_q, b_q = claim_q * claim, bubble_q * bubble + e.sales[h] * e.survival[h]
    a_u, b_u = claim_u * claim, bubble_u * bubble
    for_claims, for_bubble = sides[CLAIM, h] / e.risk_aversion, sides[BUBBLE, h] / e.risk_aversion
    return (
        sides[CLAIM_A, h] * a_q + sides[CLAIM_B, h] * b_q - for_claims * claim_q,
        sides[CLAIM_A, h] * a_u + sides[CLAIM_B, h] * b_u - for_claims * claim_u,
        sides[BUBBLE_A, h] * a_q + sides[BUBBLE_B, h] * b_q - for_bubble * bubble_q,
        sides[BUBBLE_A, h] * a_u + sides[BUBBLE_B, h] * b_u - for_bubble * bubble_u,
    )


@lean_kernel
def _put(lines: Array, line: int, h: int, level: float, by_offer: float, by_premium: float) -> None:
    lines[line, h], lines[line + 1, h], lines[line + 2, h] = level, by_offer, by_premium


@lean_kernel
def linearise(
    e: Fundamentals, state: Array, claims: Array, bubbles: Array, leverage: float, sides: Array,
    lines: Array,
) -> None:  # fmt: skip
    """Write the lines of households that choose both their saving and their portfolio."""
    growth, cash, supply = e.technology_growth, state[CASH:], on_offer(e, state)
    for h in range(len(cash)):
        if e.weights[h] == 0:
            continue
        a, b = claims[h], bubbles[h]
        consumption = cash[h] - growth * (a + b)
        gap, bubble_gap = consumption - sides[CLAIM, h], consumption - sides[BUBBLE, h]
        cq, cu, bq, bu = _price_effects(e, sides, h, a, b, leverage)
        ca, cb = sides[CLAIM_A, h], sides[CLAIM_B, h]
        ba, bb = sides[BUBBLE_A, h], sides[BUBBLE_B, h]
        over = 1 / (growth + ca)
        # Nobody can buy more than there is. Twice that never binds where the market clears.
        lines[MOST, h] = min(2 * supply / e.weights[h], b + sides[REACH, h])
        saves = a + b > 0
        if h < e.obliged and (a + b + gap * over > 0) != saves:
            # Required credit goes with saving and not with debt, so ĉ jumps between the two.
            other = 1 - sides[CREDIT, h] if saves else 1 + sides[CREDIT, h]
            jump = sides[CLAIM, h] * (other ** (-1 / e.risk_aversion) - 1)
            gap, bubble_gap = gap - jump, bubble_gap - jump
            if (a + b + gap * over > 0) == saves:
                linearise_portfolio(e, h, a, b, leverage, (0.0, 0.0, 0.0), sides, lines)
                continue
        lines[CROWDING, h] = crowding = (growth + cb) * over
        _put(lines, CLAIMS, h, a + crowding * b + gap * over, -cq * over, -cu * over)
        pull = (growth + ba) * over
        over = 1 / max(bb - ba - pull * (cb - ca), LEAST_CURVATURE * min(ca, 1.0) ** 0.25)
        level = b + (bubble_gap - pull * gap) * over
        _put(lines, WANTED, h, level, (pull * cq - bq) * over, (pull * cu - bu) * over)
        over = 1 / (growth + bb)
        _put(lines, CORNER, h, b + (bubble_gap + (growth + ba) * a) * over, -bq * over, -bu * over)


@lean_kernel
def linearise_portfolio(
    e: Fundamentals, h: int, claim: float, bubble: float, leverage: float,
    saving: tuple[float, float, float], sides: Array, lines: Array,
) -> None:  # fmt: skip
    """Write the lines of a household that chooses only where to put a line of `saving`."""
    cq, cu, bq, bu = _price_effects(e, sides, h, claim, bubble, leverage)
    tilt = sides[BUBBLE_A, h] - sides[CLAIM_A, h]
    least = LEAST_CURVATURE * min(sides[CLAIM_A, h], 1.0) ** 0.25
    over = 1 / max(sides[BUBBLE_B, h] - sides[CLAIM_B, h] - tilt, least)
    level, by_offer, by_premium = saving
    gap = sides[CLAIM, h] - sides[BUBBLE, h] - tilt * (level - claim - bubble)
    slopes = (cq - bq - tilt * by_offer) * over, (cu - bu - tilt * by_premium) * over
    _put(lines, WANTED, h, bubble + gap * over, slopes[0], slopes[1])
    _put(lines, CLAIMS, h, level, by_offer, by_premium)
    _put(lines, CORNER, h, level, by_offer, by_premium)
    lines[CROWDING, h] = 1.0


@lean_kernel
def _at(lines: Array, line: int, h: int, offer: float, premium: float) -> float:
    return lines[line, h] + lines[line + 1, h] * offer + lines[line + 2, h] * premium  # type: ignore[no-any-return]


@lean_kernel
def respond(
    e: Fundamentals, lines: Array, offer: float, premium: float, claims: Array, bubbles: Array
) -> tuple[float, float]:
    """Write what each household buys after the given moves.

    Returns the demand for the bubble, and its slope in ln(payoff).
    """
    demand, slope, floor = 0.0, 0.0, -math.inf if e.allow_borrowing else 0.0
    for h in range(len(claims)):
        wanted = _at(lines, WANTED, h, offer, premium)
        corner = _at(lines, CORNER, h, offer, premium)
        most = lines[MOST, h]
        wanted_slope = lines[WANTED + 1, h]
        corner_slope = lines[CORNER + 1, h]
        claim = _at(lines, CLAIMS, h, offer, premium)
        claim -= lines[CROWDING, h] * min(max(wanted, 0.0), most)
        wish = corner if claim <= floor else wanted
        own_slope = corner_slope if claim <= floor else wanted_slope
        bubble = min(max(wish, 0.0), most)
        claims[h], bubbles[h] = max(claim, floor), bubble
        demand += e.weights[h] * bubble
        slope += e.weights[h] * (own_slope if bubble == wish else 0.0)
    return demand, slope


@lean_kernel
def _reservation(e: Fundamentals, lines: Array, premium: float) -> float:
    """Return the move of ln(payoff) at which the keenest household is about to buy."""
    lowest = math.inf
    for h in range(len(e.weights)):
        offer = -_at(lines, WANTED, h, 0.0, premium) / lines[WANTED + 1, h]
        line = WANTED
        if not e.allow_borrowing and _at(lines, CLAIMS, h, offer, premium) <= 0:
            offer, line = -_at(lines, CORNER, h, 0.0, premium) / lines[CORNER + 1, h], CORNER
        if lines[line + 1, h] > 0 and offer < lowest:
            lowest = offer
    return lowest


@lean_kernel
def _clear_bubble(
    e: Fundamentals, lines: Array, supply: float, offer: float, premium: float, claims: Array,
    bubbles: Array,
) -> float:  # fmt: skip
    """Return the move of ln(payoff) that clears the bubble, from the guess `offer`.

    Demand is nearly a step where buyers are nearly risk-neutral, so bisection guards Newton.
    """
    low, high = -LONGEST_STEP, LONGEST_STEP
    if supply == 0:
        offer = min(max(_reservation(e, lines, premium), low), high)
    for _ in range(80):
        demand, slope = respond(e, lines, offer, premium, claims, bubbles)
        if abs(demand - supply) <= 1e-13 * supply:
            break
        low, high = (offer, high) if demand < supply else (low, offer)
        newton = offer + (supply - demand) / slope
        if newton == offer:
            break
        offer = newton if low < newton < high else (low + high) / 2
    return offer


@lean_kernel
def clear(
    e: Fundamentals, lines: Array, state: Array, premium_now: float, claims: Array, bubbles: Array
) -> tuple[float, float]:
    """Write the holdings that clear both markets, and return the moves of ln(payoff) and u.

    The unproductive's claims cover what they must lend, and if they do more then u comes to 0.
    """
    ages, supply, offer, premium = len(claims) // 2, on_offer(e, state), 0.0, 0.0
    least = max(-premium_now, -LONGEST_STEP)
    low, high, last, last_spare = -math.inf, math.inf, 0.0, 0.0
    for attempt in range(60):
        offer = _clear_bubble(e, lines, supply, offer, premium, claims, bubbles)
        spare = -lent_out(e, state, bubbles)[1]
        size = abs(spare)
        for h in range(ages, 2 * ages):
            spare += e.weights[h] * claims[h]
            size += e.weights[h] * abs(claims[h])
        if abs(spare) <= 1e-14 * size or premium == (least if spare > 0 else LONGEST_STEP):
            break
        low, high = (low, premium) if spare > 0 else (premium, high)
        move = -math.copysign(1e-6, spare)
        if attempt:
            move = spare * (last - premium) / (spare - last_spare)
        last, last_spare = premium, spare
        if not low < premium + move < high:
            move = (max(low, -1.0) + min(high, 1.0)) / 2 - premium
        if premium + move == premium or attempt == 59:
            break
        premium = min(max(premium + move, least), LONGEST_STEP)
    return offer, premium
