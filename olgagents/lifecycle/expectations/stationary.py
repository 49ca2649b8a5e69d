"""The search for the steady state, which needs no guess.

Everything hangs on the savers' return R̃. Given R̃, the regime's condition pins down the
interest rate, and what is left is one equation, the capital market. It is scanned from the
lowest R̃ upward, and the first root is the steady state that runs use. A bubble that nobody
creates can last only at R̃ = G, and there its size is what clears that market.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit

from olgagents.core.compiled import Array, require_compiler
from olgagents.lifecycle.economics import bubble, firms, government, markets
from olgagents.lifecycle.economics.budget import Prices, consumption_price, year_prices
from olgagents.lifecycle.expectations.unknowns import unknowns_of
from olgagents.lifecycle.kernels.anderson import anderson_step
from olgagents.lifecycle.kernels.layout import (
    CONSUMPTION,
    HOURS,
    RETURN,
    SAVING,
    TECHNOLOGY,
    TERM_ROWS,
    Preferences,
)
from olgagents.lifecycle.kernels.spells import plan_one_life
from olgagents.lifecycle.kernels.terms import age_profiles, complete_terms, set_terms
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.policy import has_government, policy_of
from olgagents.lifecycle.population import KINDS, Population

# Positions of the scan. It is dense in the middle and creeps up on both ends of R̃'s range.
SCAN = np.sinh(np.linspace(-3.7, 3.7, 121))
TOLERANCE = 1e-10
SETTLED = 1e-13  # a further unknown, against the value that it implies
MAX_SECANTS = 25
PREMIA = 8  # steps in which a premium is sought at which the government's budget can hold
_NO_BOUNDS = np.empty(0)


@dataclass(frozen=True, kw_only=True)
class Stationary:
    """Constant prices and the households' answer to them: the steady state, if markets clear."""

    unknowns: dict[str, float]  # those that were solved for, by their names in `UNKNOWNS`
    prices: Prices
    capital_per_labour: float
    output_per_labour: float
    bubble: float
    debt: float
    budget: government.Budget
    terms: Array  # (2, TERM_ROWS, S)
    profile: Array  # (S, PROFILE_COLUMNS)
    preferences: Preferences
    lives: Array  # (3, 2, S): consumption, hours and saving
    regime: int
    labour: float
    consumption: float
    spare_wealth: float  # W^U + F − B − D
    productive_surplus: float  # the services beyond what firms use, if the unproductive gave none
    excess_capital: float  # and with theirs
    unused_capital: float  # if the unproductive give the services that firms lack

    @property
    def output(self) -> float:
        return self.output_per_labour * self.labour

    @property
    def capital_services(self) -> float:
        return self.capital_per_labour * self.labour

    @property
    def capital(self) -> float:
        return self.capital_services + self.unused_capital

    @property
    def spending(self) -> float:
        """On consumption, with its tax."""
        return float(self.consumption * consumption_price(self.prices))


def _find_root(function: Callable[[float], float], low: float, high: float) -> float:
    """Fail by `FloatingPointError`, since SciPy's own errors could not be told from a bug."""

    @cache
    def checked(x: float) -> float:
        if math.isnan(value := function(x)):
            raise FloatingPointError
        return value

    if np.sign(checked(low)) * np.sign(checked(high)) > 0:
        raise FloatingPointError
    limits = {"xtol": 1e-300, "rtol": 1e-15, "maxiter": 500}
    found, search = brentq(checked, low, high, **limits, full_output=True, disp=False)
    if not search.converged:
        raise FloatingPointError
    return float(found)


class StationarySearch:
    """Evaluates the economy at constant prices, and looks for those that clear its markets.

    At each R̃ and u it solves for the further unknowns that the economy needs. A `pure_bubble`
    takes whatever wealth firms do not use.
    """

    def __init__(self, p: Parameters, pure_bubble: bool = False) -> None:
        require_compiler()
        self.p, self.policy, self.pure_bubble = p, policy_of(p), pure_bubble
        self.population = people = Population.of(p)
        self.further = {one.name: one.implied for one in unknowns_of(p) if one.implied}
        self.ceiling = markets.premium_ceiling(p, p.capital_productivity)
        self.lowest_interest = max(firms.lowest_interest_rate(p), 0.0)  # a subsidy can go below
        self.lowest_return = markets.saver_share(p, 1.0) * self.lowest_interest
        self.preferences = Preferences(*(getattr(p, name) for name in Preferences._fields))
        self.profile = age_profiles(people.earnings, people.survived, self.preferences)

    def at(self, saver_return: float, premium: float) -> Stationary:
        """Return the households' answer to R̃ and u, where the further unknowns are as assumed."""
        state = self._answer(saver_return, premium, {})
        if not self.further:
            return state
        # With a memory as long as their number, Anderson mixing is the secant method.
        history = np.empty((2, len(self.further) + 1, len(self.further)))
        assumed = np.array([state.unknowns[name] for name in self.further])
        for count in range(MAX_SECANTS):
            implied = np.array([value(state) for value in self.further.values()])
            if (np.abs(implied - assumed) <= SETTLED * np.abs(implied)).all():
                return state
            assumed = anderson_step(assumed, implied, _NO_BOUNDS, history, count)
            assumed[assumed == 0] = SETTLED  # as if nobody works; a tax rate is divided by it
            known = dict(zip(self.further, assumed.tolist(), strict=True))
            state = self._answer(saver_return, premium, known)
        raise FloatingPointError

    def _answer(self, saver_return: float, premium: float, known: dict[str, float]) -> Stationary:
        people, growth, p = self.population, self.p.growth, self.policy
        share, unused = markets.savers_capital(p, p.capital_productivity, math.exp(premium))
        interest = markets.interest_behind(p, share, unused, saver_return)
        log_intensity = firms.log_capital_demand(p, interest)
        intensity = math.exp(log_intensity)
        output = math.exp(firms.log_output_per_labour(p, 0.0, log_intensity))
        assumed = {
            "taxed_labour": people.labour,
            "taxed_consumption": output * people.labour,
            "taxed_capital": intensity * known.get("taxed_labour", people.labour),
        } | known
        taxed, consumed, capital = assumed.values()
        bases = government.tax_bases(
            p, intensity, output, taxed, consumed, saver_return, people.creators,
            capital - intensity * taxed,
        )  # fmt: skip
        debt = government.steady_debt(p, bases.output)
        chosen = government.balance(p, bases, debt, saver_return, 0.0, growth)
        prices = year_prices(
            p,
            capital_per_labour=intensity,
            output_per_labour=output,
            labour=taxed,
            claims=markets.claims_without_capital(saver_return, 1.0, 0.0),
            bubble_return=saver_return,
            retirees=people.retirees,
            chosen=chosen,
            saver_return=saver_return,
            expected_return=saver_return,
            loan_rate=saver_return,
        )
        terms, lives = self._plan(prices)
        labour = float((people.labour_weights * lives[HOURS]).sum())
        productive, unproductive = (people.saver_weights * lives[SAVING]).sum(axis=1).tolist()
        held = bubble.steady_supply(p, saver_return, people.creators, growth)
        foreign = p.foreign_capital
        surplus = markets.capital(productive, 0.0, share, foreign) - intensity * labour
        if self.pure_bubble:
            beyond_capital = markets.spare_wealth(p, unproductive, 0.0, debt) + surplus / share
            held = beyond_capital / -markets.spare_wealth(p, 0.0, 1.0, 0.0)
        spare = markets.spare_wealth(p, unproductive, held, debt)
        return Stationary(
            unknowns={
                "premium": premium,
                "log_capital_per_labour": log_intensity,
                **{name: assumed[name] for name in self.further},
            },
            prices=prices,
            capital_per_labour=intensity,
            output_per_labour=output,
            bubble=held,
            debt=debt,
            budget=government.budget(chosen, bases, 0.0),
            terms=terms,
            profile=self.profile,
            preferences=self.preferences,
            lives=lives,
            regime=markets.regime_of(premium, self.ceiling, spare),
            labour=labour,
            consumption=float((people.weights * lives[CONSUMPTION]).sum()),
            spare_wealth=spare,
            productive_surplus=surplus,
            excess_capital=markets.capital(productive, spare, share, foreign) - intensity * labour,
            unused_capital=-surplus * unused / share,
        )

    def _plan(self, prices: Prices) -> tuple[Array, Array]:
        """Return the terms and the lives of both kinds."""
        people, price = self.population, consumption_price(prices)
        if not (price > 0 and prices.terms(False, True)[0] > 0):  # no rate of tax would do
            raise FloatingPointError
        terms, lives = np.empty((2, TERM_ROWS, people.ages)), np.empty((3, 2, people.ages))
        set_terms(prices, terms)
        terms[:, RETURN] *= price
        terms[:, TECHNOLOGY] = people.technology_growth
        for kind in range(len(KINDS)):
            complete_terms(terms[kind], self.preferences)
            lives[:, kind] = plan_one_life(terms[kind], self.profile, 0.0, self.preferences)
        lives[SAVING] *= price
        return terms, lives

    def given_return(self, saver_return: float) -> Stationary:
        """Choose the premium: none if capital needs the unproductive, all if it needs no more."""
        highest = self.ceiling
        if highest and saver_return <= self.lowest_interest:  # the rental must stay positive
            way = (saver_return - self.lowest_return) / (self.lowest_interest - self.lowest_return)
            highest = math.log1p(way * math.expm1(highest)) * (1 - 1e-6)

        @cache
        def at(premium: float) -> Stationary | None:
            try:
                return self.at(saver_return, premium)
            except ArithmeticError:
                if not has_government(self.p):
                    raise
                return None

        # Far from the right premium, the productive's wealth or firms' capital can be so large that
        # no tax balances the budget. Which it is shows from the side on which that happens.
        tried = (highest * step / PREMIA for step in range(PREMIA + 1))
        if (inside := next(filter(at, tried), None)) is None:
            raise FloatingPointError

        def surplus(premium: float) -> float:
            state = at(premium)
            return state.productive_surplus if state else math.copysign(1, inside - premium)

        premium = 0.0
        if highest and surplus(0.0) > 0:
            premium = highest if surplus(highest) >= 0 else _find_root(surplus, 0.0, highest)
        return at(premium) or self.at(saver_return, premium)

    def saver_return(self, position: float) -> float:
        """Map the real line onto the range of R̃, which ends at G if there is a bubble."""
        if self.p.bubble_creation:
            return self.lowest_return + (self.p.growth - self.lowest_return) * float(
                expit(position)
            )
        return self.lowest_return + math.exp(position)

    def excess(self, position: float) -> float:
        try:
            state = self.given_return(self.saver_return(position))
            return state.excess_capital / state.prices.wage
        except ArithmeticError:  # prices beyond floating point
            return math.nan

    def roots(self) -> Iterator[tuple[Stationary, bool]]:
        """Yield each steady state, from the lowest R̃, and whether wealth is short below it."""
        if self.p.bubble_creation and self.p.growth <= self.lowest_return:
            return
        values: list[float] = []
        for index, position in enumerate(SCAN):
            values.append(self.excess(position))
            brackets = []
            if index >= 1 and values[-2] * values[-1] <= 0:
                brackets = [(SCAN[index - 1], position, values[-2] <= 0)]
            elif index >= 2 and values[-3] < values[-2] < 0 and values[-1] < values[-2]:
                # Two close roots can hide between the points around a peak.
                low, high = SCAN[index - 2], position
                peak = minimize_scalar(lambda x: -self.excess(x), bounds=(low, high))
                brackets = [(low, peak.x, True), (peak.x, high, False)] if peak.fun <= 0 else []
            for low, high, rising in brackets:
                if state := self._polish(low, high):
                    yield state, rising

    def _polish(self, low: float, high: float) -> Stationary | None:
        try:
            state = self.given_return(self.saver_return(_find_root(self.excess, low, high)))
        except ArithmeticError:
            return None
        # A jump in the scanned function also changes its sign.
        return state if abs(state.excess_capital) <= TOLERANCE * state.output else None


@lru_cache(maxsize=64)
def search(parameters: Parameters) -> Stationary | None:
    with np.errstate(all="ignore"):  # the scan's ends overflow, and are skipped
        # Where wealth falls short only above a root, it is the higher of a pair whose lower one
        # the policy rules out.
        roots = StationarySearch(parameters).roots()
        return next((s for s, rising in roots if rising or not has_government(parameters)), None)


@lru_cache(maxsize=64)
def with_pure_bubble(p: Parameters) -> Stationary | None:
    """Return Tirole's steady state, at R̃ = G, if no bubbles are created and one has room there."""
    searcher = StationarySearch(p, pure_bubble=True)
    if p.bubble_creation or p.growth <= searcher.lowest_return:
        return None
    try:
        with np.errstate(all="ignore"):
            state = searcher.given_return(p.growth)
    except ArithmeticError:
        return None
    return state if state.bubble > TOLERANCE * state.output else None


def search_all(p: Parameters) -> list[Stationary]:
    """Return every steady state that the scan finds, and Tirole's, by their R̃."""
    with np.errstate(all="ignore"):
        found = [*(state for state, _ in StationarySearch(p).roots()), with_pure_bubble(p)]
    # A root on a point of the scan is found from both sides.
    distinct = {round(state.prices.saver_return, 9): state for state in found if state}
    return [distinct[key] for key in sorted(distinct)]
