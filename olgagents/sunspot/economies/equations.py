"""The no-bubble equilibrium conditions from which decision rules are computed.

Each function differentiates its model on first use. Importing this module imports sympy.
"""

from functools import cache
from typing import Any

from sympy import exp

from olgagents.solvers.perturbation import Perturbation

_RBC_PARAMETERS = ("alpha", "beta", "delta", "rho", "spillover", "xi", "phi", "psi", "subsistence")


@cache
def rbc(countries: int) -> Perturbation:
    """Variables are logs: capital k, TFP z, hours l and surplus consumption m, by country.

    With two countries, `q` is the log price of Home's good in terms of Foreign's.
    """
    numbers = range(countries)
    states = [f"{letter}{i}" for letter in "kz" for i in numbers]
    controls = [f"{letter}{i}" for letter in "lm" for i in numbers] + ["q"] * (countries - 1)

    def equations(now: Any, ahead: Any, p: Any) -> list[Any]:
        conditions = [
            condition for i in numbers for condition in _country(now, ahead, p, i, countries)
        ]
        if countries == 2:
            home, foreign = (_log_price(now, p, i) for i in numbers)
            conditions.append(now.q + home + now.m0 - foreign - now.m1)
        return conditions

    return Perturbation(equations, states, controls, _RBC_PARAMETERS)


def _dearer(at: Any, i: int) -> Any:
    """The log price of the partner's good, in terms of country i's."""
    return getattr(at, "q", 0) * (1 if i else -1)


def _log_price(at: Any, p: Any, i: int) -> Any:
    """ln(P/p) to second order, which is all that matters here and also holds at φ = 1."""
    dearer = _dearer(at, i)
    return (1 - p.xi) * dearer * (1 + (1 - p.phi) * p.xi * dearer / 2)


def _country(now: Any, ahead: Any, p: Any, i: int, countries: int) -> list[Any]:
    def of(at: Any, letter: str, country: int = i) -> Any:
        return getattr(at, f"{letter}{country}")

    def log_output(at: Any) -> Any:
        return of(at, "z") + p.alpha * of(at, "k") + (1 - p.alpha) * of(at, "l")

    def spending(country: int) -> Any:
        investment = exp(of(ahead, "k", country)) - (1 - p.delta) * exp(of(now, "k", country))
        return exp(of(now, "m", country)) + p.subsistence + investment

    j = countries - 1 - i
    rent = p.alpha * exp(log_output(ahead) - of(ahead, "k") - _log_price(ahead, p, i))
    wage = (1 - p.alpha) * exp(log_output(now) - of(now, "l") - _log_price(now, p, i))
    at_home = p.xi * exp(p.phi * _log_price(now, p, i)) * spending(i)
    abroad = (1 - p.xi) * exp(p.phi * (_log_price(now, p, j) - _dearer(now, j))) * spending(j)
    return [
        of(ahead, "z") - p.rho * of(now, "z") - p.spillover * of(now, "z", j),
        p.beta * exp(of(now, "m") - of(ahead, "m")) * (rent + 1 - p.delta) - 1,
        p.psi * exp(of(now, "m")) - wage * (1 - exp(of(now, "l"))),
        exp(log_output(now)) - at_home - abroad,
    ]


@cache
def ghh() -> Perturbation:
    """k is ln(K/K*), and m is the log of consumption net of the disutility of work, over K*."""

    def equations(now: Any, ahead: Any, p: Any) -> list[Any]:
        output = p.output * exp(p.elasticity * now.k)
        effort = p.effort_share * (output - p.output)
        rent = p.alpha * p.output * exp((p.elasticity - 1) * ahead.k)
        return [
            output + (1 - p.delta) * exp(now.k) - effort - exp(now.m) - exp(ahead.k),
            p.beta * exp(p.sigma * (now.m - ahead.m)) * (rent + 1 - p.delta) - 1,
        ]

    names = ("alpha", "beta", "delta", "sigma", "output", "elasticity", "effort_share")
    return Perturbation(equations, ["k"], ["m"], names)


@cache
def open_economy() -> Perturbation:
    """`assets` is in levels and `m` is log consumption."""

    def equations(now: Any, ahead: Any, p: Any) -> list[Any]:
        return [
            1 + now.assets * exp(-p.a * now.assets) / p.beta - exp(now.m) - ahead.assets,
            exp(p.sigma * (now.m - ahead.m) - p.a * ahead.assets) - 1,
        ]

    return Perturbation(equations, ["assets"], ["m"], ("a", "beta", "sigma"))
