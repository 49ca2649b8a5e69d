"""What is known when a year starts, what solving it gives, and what it leaves to the next."""

from typing import Any, NamedTuple

from olgagents.core.compiled import Array
from olgagents.lifecycle.economics.budget import Prices
from olgagents.lifecycle.population import Population


class Shocks(NamedTuple):
    tfp_innovation: float
    log_tfp: float
    optimistic: bool
    bubble_return: float | None = None  # if it is given, in place of what was offered


class Carryover(NamedTuple):
    """What a finished year leaves to the next, beside the households' holdings."""

    log_tfp: float
    optimistic: bool | None  # unknown before period 0
    saver_return: float  # R̃, as expected or agreed
    offered_return: float  # Q°, what the bubble pays if investors are optimistic
    # What the unproductive's claims pay, as a share of R. None for loans at the agreed R̃.
    capital_per_claim: float | None
    foreign_capital: float


class YearStart(NamedTuple):
    period: int
    shocks: Shocks
    holdings: Array  # (2, 2, S): claims and bubbles, by kind and this year's age
    carryover: Carryover


class SolvedYear(NamedTuple):
    """A year's prices, the advice that goes with them, and the quantities it should add up to."""

    prices: Prices
    population: Population
    # Each household's advice, by kind and then age.
    consumption: list[float]
    hours: list[float]
    saving: list[float]
    regime: int
    bubble_supply: float  # B′: old and new bubbles at this year's price
    capital: float
    capital_per_labour: float
    next_capital: float  # what firms will want next year
    evaluations: int
    carryover: Carryover
    beliefs: Any  # only the expectations read these, to start the next solution from
    warnings: tuple[tuple[str, str], ...]
    portfolios: Array | None = None  # (2, 2, S): claims and bubbles, where households choose them
    crash_premium: float = 0.0
