"""The steady state, found without a guess.

Everything hangs on the savers' return R̃. Given R̃, the regime's condition pins down the
interest rate, and what is left is one equation, the capital market. It is scanned from the
lowest R̃ upward, and the first root is the steady state.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
import polars as pl
from scipy.optimize import brentq, minimize_scalar
from scipy.special import expit

from olgagents.core.compiled import Array, require_compiler
from olgagents.core.errors import NoSteadyStateError
from olgagents.core.steady import SteadyState
from olgagents.lifecycle.kernels.layout import (
    CONSUMPTION,
    HOURS,
    SAVING,
    TERM_ROWS,
    YEAR_DISCOUNT,
    Preferences,
)
from olgagents.lifecycle.kernels.spells import plan_one_life
from olgagents.lifecycle.kernels.terms import age_profiles, complete_terms
from olgagents.lifecycle.parameters import Parameters
from olgagents.lifecycle.population import KINDS, Population

# Positions of the scan. It is dense in the middle and creeps up on both ends of R̃'s range.
SCAN = np.sinh(np.linspace(-3.7, 3.7, 121))
TOLERANCE = 1e-10
TINY_CREATION = 1e-9  # stands for the smallest of bubbles


@dataclass(frozen=True)
class Stationary:
    """Constant prices and the households' answer to them: the steady state, if markets clear."""

    interest_rate: float
    saver_return: float
    premium: float
    capital_per_labour: float
    wage: float
    pension: float
    transfer: float
    bubble: float
    terms: Array  # (2, TERM_ROWS, S)
    profile: Array  # (S, PROFILE_COLUMNS)
    preferences: Preferences
    lives: Array  # (3, 2, S): consumption, hours and saving
    labour: float
    productive_surplus: float  # W^P + F − k
    spare_wealth: float  # W^U − B

    @property
    def capital(self) -> float:
        return self.capital_per_labour * self.labour

    @property
    def excess_capital(self) -> float:
        return self.productive_surplus + self.saver_return / self.interest_rate * self.spare_wealth


def regime_of(premium: float, ceiling: float, spare_wealth: float) -> int:
    """Tell the regime by the premium, since spare wealth is zero only to rounding."""
    if ceiling == 0:
        return 1 if spare_wealth >= 0 else 3
    return 1 if premium == 0 else 3 if premium == ceiling else 2


def premium_ceiling(efficiency: float) -> float:
    """The premium u at which savers earn the full interest rate."""
    return abs(math.log(efficiency))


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
    root, search = brentq(checked, low, high, **limits, full_output=True, disp=False)
    if not search.converged:
        raise FloatingPointError
    return float(root)


class StationarySearch:
    """Evaluates the economy at constant prices, and looks for those that clear its markets."""

    def __init__(self, parameters: Parameters) -> None:
        require_compiler()
        self.p = parameters
        self.population = Population.of(parameters)
        self.ceiling = premium_ceiling(parameters.investment_efficiency)
        self.preferences = Preferences(*(getattr(parameters, name) for name in Preferences._fields))
        self.profile = age_profiles(
            self.population.earnings, self.population.survived, self.preferences
        )

    def at(self, saver_return: float, premium: float) -> Stationary:
        """Return the households' answer to R̃ and u, with a pension whose budget balances."""
        if not (self.p.pension_tax and self.p.leisure_weight):
            return self._given_labour(saver_return, premium, self.population.labour)

        def excess(labour: float) -> float:
            return self._given_labour(saver_return, premium, labour).labour - labour

        # A pension lowers labour, so that lies between zero and what is supplied without one.
        most = excess(0.0)
        labour = most if excess(most) * most >= 0 else _find_root(excess, 0.0, most)
        return self._given_labour(saver_return, premium, labour)

    def _given_labour(self, saver_return: float, premium: float, taxed_labour: float) -> Stationary:
        p, population = self.p, self.population
        interest = saver_return / (p.investment_efficiency * math.exp(premium))
        rental = interest - 1 + p.depreciation
        if not rental > 0:  # by rounding, at the end of the range
            raise FloatingPointError
        capital_per_labour = math.pow(p.capital_share / rental, 1 / (1 - p.capital_share))
        wage = (1 - p.capital_share) * capital_per_labour**p.capital_share
        sales = saver_return * p.bubble_creation
        bubble = sales * population.creators / (p.growth - saver_return) if sales else 0.0
        transfer = p.bubble_tax * sales * population.creators
        pension = p.pension_tax * wage * taxed_labour / population.retirees
        net_wage, kept = (1 - p.pension_tax) * wage, (1 - p.bubble_tax) * sales
        terms, lives = np.empty((2, TERM_ROWS, p.ages)), np.empty((3, 2, p.ages))
        for kind, (gross, own_sales) in enumerate(((interest, kept), (saver_return, 0.0))):
            incomes = net_wage, own_sales + transfer, pension + transfer
            terms[kind, :YEAR_DISCOUNT].T[:] = gross, *incomes, population.technology_growth
            complete_terms(terms[kind], self.preferences)
            lives[:, kind] = plan_one_life(terms[kind], self.profile, 0.0, self.preferences)
        labour = float((population.weights * population.earnings * lives[HOURS]).sum())
        productive, unproductive = (population.saver_weights * lives[SAVING]).sum(axis=1).tolist()
        surplus = productive + p.foreign_capital - capital_per_labour * labour
        return Stationary(
            interest, saver_return, premium, capital_per_labour, wage, pension, transfer, bubble,
            terms, self.profile, self.preferences, lives, labour, surplus, unproductive - bubble,
        )  # fmt: skip

    def given_return(self, saver_return: float) -> Stationary:
        """Choose the premium: none if capital needs the unproductive, all if it needs no more."""
        lowest = self.at(saver_return, 0.0)
        if lowest.productive_surplus <= 0 or self.ceiling == 0:
            return lowest
        highest = self.ceiling
        if saver_return <= 1 - self.p.depreciation:  # the rental of capital must stay positive
            at_zero_rental = math.log(lowest.interest_rate / (1 - self.p.depreciation))
            highest = at_zero_rental * (1 - 1e-6)
        top = self.at(saver_return, highest)
        if top.productive_surplus >= 0:
            return top
        premium = _find_root(lambda u: self.at(saver_return, u).productive_surplus, 0.0, highest)
        return self.at(saver_return, premium)

    def saver_return(self, position: float) -> float:
        """Map the real line onto the range of R̃, which ends at G if there is a bubble."""
        lowest = self.p.investment_efficiency * (1 - self.p.depreciation)
        if self.p.bubble_creation:
            return lowest + (self.p.growth - lowest) * float(expit(position))
        return lowest + math.exp(position)

    def excess(self, position: float) -> float:
        try:
            state = self.given_return(self.saver_return(position))
            return state.excess_capital / state.wage
        except ArithmeticError:  # prices beyond floating point
            return math.nan

    def first_root(self) -> Stationary | None:
        values: list[float] = []
        for index, position in enumerate(SCAN):
            values.append(self.excess(position))
            bracket = None
            if index >= 1 and values[-2] * values[-1] <= 0:
                bracket = SCAN[index - 1], position
            elif index >= 2 and values[-3] < values[-2] < 0 and values[-1] < values[-2]:
                # Two close roots can hide between the points around a peak.
                ends = SCAN[index - 2], position
                peak = minimize_scalar(lambda x: -self.excess(x), bounds=ends)
                bracket = (ends[0], peak.x) if peak.fun <= 0 else None
            if bracket and (state := self._polish(*bracket)):
                return state
        return None

    def _polish(self, low: float, high: float) -> Stationary | None:
        try:
            state = self.given_return(self.saver_return(_find_root(self.excess, low, high)))
        except ArithmeticError:
            return None
        output = state.wage * state.labour / (1 - self.p.capital_share)
        # A jump in the scanned function also changes its sign.
        return state if abs(state.excess_capital) <= TOLERANCE * output else None


@lru_cache(maxsize=64)
def _search(parameters: Parameters) -> Stationary | None:
    lowest_return = parameters.investment_efficiency * (1 - parameters.depreciation)
    if parameters.bubble_creation and parameters.growth <= lowest_return:
        return None
    with np.errstate(all="ignore"):  # the scan's ends overflow, and are skipped
        return StationarySearch(parameters).first_root()


def find_stationary(parameters: Parameters) -> Stationary:
    """Return the steady state, or raise `NoSteadyStateError` with the reason."""
    if state := _search(parameters):
        return state
    plain = _search(parameters.replace(bubble_creation=0)) if parameters.bubble_creation else None
    if plain is None:
        raise NoSteadyStateError(
            "No steady state was found, with or without a bubble: at no return that can be "
            "computed does households' wealth match the capital that firms use."
        )
    growth = parameters.growth
    if plain.saver_return >= growth:
        raise NoSteadyStateError(
            f"No bubbly steady state exists. Without a bubble savers earn {plain.saver_return:.4f}"
            f" a year (gross), and a bubble must pay less than the economy's growth, {growth:.4f}."
            " Set bubble_creation = 0 for the economy without one."
        )
    # Savers at the borrowing limit hold nothing, so their low return does not show a demand.
    if not (
        parameters.allow_borrowing or _search(parameters.replace(bubble_creation=TINY_CREATION))
    ):
        raise NoSteadyStateError(
            "No bubbly steady state exists, however small the bubble: households will not save in "
            f"it at any return below the economy's growth, {growth:.4f}. Set bubble_creation = 0 "
            "for the economy without one."
        )
    raise NoSteadyStateError(
        f"No bubbly steady state exists. With bubble_creation = {parameters.bubble_creation:g} "
        "the bubble is more than savers will hold at any return below the economy's growth, "
        f"{growth:.4f}. Lower bubble_creation: without a bubble they earn "
        f"{plain.saver_return:.4f}, so a small one fits."
    )


class LifecycleSteadyState(SteadyState):
    """The life-cycle economy's steady state. `profiles` has each household's."""

    def __init__(self, parameters: Parameters) -> None:
        p, state = parameters, find_stationary(parameters)
        people = Population.of(p)
        weights, ceiling = people.weights, premium_ceiling(p.investment_efficiency)
        regime = regime_of(state.premium, ceiling, state.spare_wealth)
        output = state.capital_per_labour**p.capital_share * state.labour
        consumption = float((weights * state.lives[CONSUMPTION]).sum())
        invested = state.spare_wealth if regime == 1 else 0.0
        values = {
            "capital": state.capital,
            "hours": float((weights * state.lives[HOURS]).sum()),
            "bubble": state.bubble,
            "output": output,
            "consumption": consumption,
            "investment": (p.growth - 1 + p.depreciation) * state.capital,
            "friction_loss": p.growth * (1 - p.investment_efficiency) * invested,
            "net_exports": (state.interest_rate - p.growth) * p.foreign_capital + 0.0,
            "wage": state.wage,
            "interest_rate": state.interest_rate,
            "saver_return": state.saver_return,
            "spare_wealth": 0.0 if regime == 2 else state.spare_wealth,
            "regime": regime,
            "capital_to_output": state.capital / output,
            "consumption_to_output": consumption / output,
            "bubble_to_output": state.bubble / output,
            "bubble_growth": state.saver_return / (p.optimism_persistence * p.growth),
            "labour": state.labour,
            "retirees_per_worker": people.retirees / people.workers,
            "wealth": float((people.saver_weights * state.lives[SAVING]).sum()),
        }
        super().__init__(values)
        self.__dict__.update(_lives=state.lives, _weights=weights)

    @property
    def profiles(self) -> pl.DataFrame:
        """Consumption, hours and wealth (carried out of the year) by kind and age."""
        lives, weights = self.__dict__["_lives"], self.__dict__["_weights"]
        ages = weights.shape[1]
        return pl.DataFrame(
            {
                "kind": np.repeat(KINDS, ages),
                "age": np.tile(np.arange(1, ages + 1), 2),
                "weight": weights.flatten(),
                "consumption": lives[CONSUMPTION].flatten(),
                "hours": lives[HOURS].flatten(),
                "wealth": lives[SAVING].flatten(),
            }
        )
