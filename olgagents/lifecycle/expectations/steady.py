"""The steady state: why there may be none, its values, and one of its years."""

import math

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError, NoSteadyStateError
from olgagents.core.steady import SteadyState
from olgagents.lifecycle.economics import bubble, markets
from olgagents.lifecycle.economics.accounts import FISCAL_COLUMNS, aggregates
from olgagents.lifecycle.expectations.feasibility import impossible
from olgagents.lifecycle.expectations.stationary import Stationary, search, search_all
from olgagents.lifecycle.kernels.layout import CONSUMPTION, HOURS, PRODUCTIVE, SAVING
from olgagents.lifecycle.parameters import Parameters, before_start
from olgagents.lifecycle.policy import has_government, without_government
from olgagents.lifecycle.population import KINDS, Population
from olgagents.lifecycle.year import Carryover, NextYear, SolvedYear

TINY_CREATION = 1e-9  # stands for the smallest of bubbles


def find_stationary(parameters: Parameters) -> Stationary:
    """Return the steady state, or raise `NoSteadyStateError` with the reason."""
    if state := possible(parameters):
        return state
    if has_government(parameters):
        _blame_government(parameters)
    plain = search(parameters.replace(bubble_creation=0)) if parameters.bubble_creation else None
    if plain is None:
        raise NoSteadyStateError(
            "No steady state was found, with or without a bubble: at no return that can be "
            "computed does households' wealth match the capital that firms use."
        )
    growth, earned = parameters.growth, plain.prices.saver_return
    if earned >= growth:
        raise NoSteadyStateError(
            f"No bubbly steady state exists. Without a bubble savers earn {earned:.4f}"
            f" (gross), and a bubble must pay less than the economy's growth, {growth:.4f}."
            " Set bubble_creation = 0 for the economy without one."
        )
    # Savers at the borrowing limit hold nothing, so their low return does not show a demand.
    if not (
        parameters.allow_borrowing or search(parameters.replace(bubble_creation=TINY_CREATION))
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
        f"{earned:.4f}, so a small one fits."
    )


def _fault(state: Stationary, p: Parameters) -> str | None:
    """Say why a government's steady state cannot be, though it solves the equations."""
    if not has_government(p):
        return None
    prices, output = state.prices, state.output
    taxes = prices.labour_tax, prices.consumption_tax, p.pension_tax
    if fault := impossible(prices.purchases / output, *taxes):
        return fault[1]
    if not state.lives[CONSUMPTION].min() > 0:
        return (
            f"With public_transfers of {prices.transfer / output:.1%} of output, some households "
            "cannot pay the poll tax. Raise another tax, or let one balance the budget."
        )
    return None


def possible(p: Parameters) -> Stationary | None:
    """Return the steady state if there is one, without looking for the reason if there is not."""
    state = search(p)
    return None if state and _fault(state, p) else state


def every_stationary(p: Parameters) -> list[Stationary]:
    """Return all the steady states that are possible, or raise with the reason that none is."""
    found = [state for state in search_all(p) if not _fault(state, p)]
    return found or [find_stationary(p)]


def _blame_government(p: Parameters) -> None:
    """Raise if the steady state is lost to the debt, or else to the budget."""
    no_debt, no_bubble = {"public_debt": 0}, {"bubble_creation": 0}
    fault = _fault(state, p) if (state := search(p)) else None
    if p.public_debt and (
        possible(p.replace(**no_debt))
        or (not possible(p.replace(**no_bubble)) and possible(p.replace(**no_debt, **no_bubble)))
    ):
        beside = " beside the bubble" if p.bubble_creation else ""
        why = f"At no return will savers hold that much{beside}. Lower public_debt."
        raise NoSteadyStateError(
            f"No steady state exists: public_debt = {p.public_debt:g} is too large. {fault or why}"
        )
    if fault:
        raise NoSteadyStateError(f"The steady state is impossible. {fault}")
    if not search(p.replace(**no_bubble)) and search(without_government(p).replace(**no_bubble)):
        raise NoSteadyStateError(
            f"The policy has no usable steady state: at the returns where one would lie, either "
            f"{p.balanced_by} cannot balance the government's budget or households cannot pay "
            "their taxes. Spend less, replace a poll tax (public_transfers below 0) by another "
            "tax, or name another instrument in balanced_by."
        )


def ceiling_in_goods(initial: Parameters) -> float:
    """Return B̄ for a run that starts under these parameters. Without a ceiling it is infinite."""
    if initial.bubble_ceiling is None:
        return math.inf
    return initial.bubble_ceiling * find_stationary(before_start(initial)).output


def check_ceiling(initial: Parameters, final: Parameters) -> None:
    """Refuse a ceiling that leaves no room for the steady state in which a run is to end."""
    if initial.bubble_ceiling is None:
        return
    steady = find_stationary(final).bubble / find_stationary(before_start(initial)).output
    if initial.bubble_ceiling <= steady:
        when = "" if final == initial else " after the reform"
        raise InputError(
            f"bubble_ceiling = {initial.bubble_ceiling:g} must be above the steady bubble{when}, "
            f"which is {steady:.4g} times the output that the run starts from. Raise it, or lower "
            "bubble_creation."
        )


def given_bubble(p: Parameters) -> Array:
    """Return what each household, (2, S), is given if `initial_bubble` is a size."""
    state, weights = find_stationary(before_start(p)), Population.of(p).saver_weights
    paid, wealth = state.prices.saver_return, state.lives[SAVING]
    return bubble.given_at_start(p, state.output, paid, wealth, weights)


def steady_year(p: Parameters, following: Parameters | None = None) -> tuple[SolvedYear, Array]:
    """Return a year of the steady state, and the holdings carried out, (ASSETS, 2, S).

    The bubble is priced for a run that starts with the `following` parameters, by default the same.
    """
    state, people, following = find_stationary(p), Population.of(p), following or p
    regime, credit = state.regime, bubble.credit(p, state.bubble)
    left = Carryover.after(
        p,
        state.prices,
        NextYear(following, people, ceiling_in_goods(following)),
        log_tfp=0.0,
        regime=regime,
        supply=state.bubble,
        debt=state.debt,
        next_interest=state.prices.interest_rate,
    )
    consumption, hours, saving = state.lives.reshape(3, -1).tolist()
    year = SolvedYear(
        prices=state.prices,
        population=people,
        consumption=consumption,
        hours=hours,
        saving=saving,
        regime=regime,
        bubble_supply=state.bubble,
        capital=state.capital,
        capital_services=state.capital_services,
        capital_per_labour=state.capital_per_labour,
        next_capital=state.capital,
        carryover=left,
        credit=credit,
    )
    wealth = state.lives[SAVING]
    outright, loans = year.purchases(wealth, p.holdings == "equal"), np.zeros(wealth.shape)
    loans[PRODUCTIVE] = year.loans(wealth)
    return year, np.array([wealth - outright, outright + loans, loans])


class LifecycleSteadyState(SteadyState):
    """The life-cycle economy's steady state. `profiles` has each household's.

    It is the one that runs use, unless another `state` is given, with whether it is `stable`.
    """

    def __init__(
        self, p: Parameters, state: Stationary | None = None, stable: bool | None = None
    ) -> None:
        state, people = state or find_stationary(p), Population.of(p)
        regime, weights, credit = state.regime, people.weights, bubble.credit(p, state.bubble)
        table = aggregates(
            p,
            state.prices,
            growth=p.growth,
            output_per_labour=state.output_per_labour,
            consumption=state.consumption,
            hours=(weights * state.lives[HOURS]).sum(),
            labour=state.labour,
            capital=state.capital,
            capital_services=state.capital_services,
            from_abroad=(p.foreign_capital, markets.foreign_loans(p, credit)),
            next_capital=state.capital,
            unproductive_claims=state.spare_wealth,
            capital_per_claim=markets.capital_per_claim(p, regime),
            bubble=state.bubble,
            regime=regime,
            budget=state.budget,
            debt=state.debt,
            credit=credit,
        )
        fiscal = {name: float(table.pop(name)) for name in FISCAL_COLUMNS}
        in_use = {
            "capital_services": p.capital_productivity < 1,
            "credit": credit,
            "foreign_loans": table["foreign_loans"],
        }
        further = {name: float(table.pop(name)) for name in in_use}
        names, later = ("capital", "hours", "bubble", *table), ("bubble_return", "regime", "labour")
        values = {name: float(table[name]) for name in names if name not in later}
        values |= {"spare_wealth": 0.0 if regime == 2 else state.spare_wealth, "regime": regime}
        for name in ("capital", "consumption", "bubble"):
            values[f"{name}_to_output"] = values[name] / values["output"]
        values |= {
            "bubble_growth": bubble.growth_in_boom(p, state.prices.saver_return),
            "labour": state.labour,
            "retirees_per_worker": people.retirees / people.workers,
            "wealth": float((people.saver_weights * state.lives[SAVING]).sum()),
        }
        fiscal |= {
            f"{n}_to_output": fiscal[n] / values["output"] for n in ("debt", "primary_deficit")
        }
        in_use |= dict.fromkeys(fiscal, has_government(p))
        values = values if stable is None else {"stable": stable} | values
        super().__init__(values | fiscal | further, [n for n, used in in_use.items() if not used])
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
