"""The hand-written log-linear system against the non-linear model, differentiated by machine."""

from types import SimpleNamespace

import numpy as np
import pytest

from olgagents import load_scenario
from olgagents.linear.catalogue import solve
from olgagents.linear.paths import response
from olgagents.solvers.qz import solve_qz

SHOCKS = {
    "a": "tfp_growth",
    "am": "tfp",
    "z": "investment_technology",
    "theta": "sentiment",
    "psi": "labour_supply",
    "zeta": "collateral",
}
STATES = [*SHOCKS, "m", "K_last", "I_last", "C_last", "am_last"]
NAMES = [*STATES, "Y", "C", "I", "N", "K", "X", "u", "Q", "P", "B", "Rf", "Lambda", "gamma", "Ps"]


def steady_levels(p, s):
    g, z = 1 + p.output_growth, 1 + p.investment_technology_growth
    levels = dict.fromkeys(NAMES, 1.0) | {
        "a": g / z ** (p.capital_share / (1 - p.capital_share)),
        "z": z,
        "theta": p.steady_sentiment,
        "psi": s.disutility_of_work,
        "zeta": p.pledgeable_share,
        "m": s.bubbly_firm_share,
        "Y": s.output,
        "C": s.consumption,
        "I": s.investment,
        "N": s.hours,
        "K": s.capital,
        "X": s.effective_capital_to_output * s.output,
        "B": s.bubble,
        "Rf": 1 + s.interest_rate,
        "Lambda": s.marginal_utility,
        "gamma": g,
        "Ps": s.stock_price,
    }
    return levels | {f"{name}_last": levels[name] for name in ("K", "I", "C")}


def efficiency(p, s, cutoff):
    """The share of firms that invest and the premium G, for a generalised Pareto distribution."""
    mu = p.investor_elasticity
    xi = 1 - s.investing_share / (mu * s.liquidity_premium)
    base = 1 + xi * mu * (cutoff - 1)
    share = s.investing_share * base ** (-1 / xi)
    return share, share * base / (mu * (1 - xi) * cutoff)


def residuals(p, s, deviations):
    """The equilibrium conditions, given today's and tomorrow's log deviations."""
    bar = steady_levels(p, s)
    v, w = (
        SimpleNamespace(**{n: bar[n] * np.exp(d) for n, d in zip(NAMES, part, strict=True)})
        for part in np.split(deviations, 2)
    )
    alpha, beta, h, omega = p.capital_share, p.discount_factor, p.habit, p.adjustment_cost
    stay, slope, kappa = 1 - p.exit_rate, s.marginal_depreciation, p.utilisation_cost

    def wear(u):
        return p.depreciation + slope * (u - 1) + slope * kappa * (u - 1) ** 2 / 2

    def more_wear(u):
        return slope * (1 + kappa * (u - 1))

    (share, G), (_, G_next) = efficiency(p, s, v.P / v.Q), efficiency(p, s, w.P / w.Q)
    x, x_next = v.I / v.I_last * v.z * v.gamma, w.I / v.I * w.z * w.gamma
    gap, gap_next = x - bar["z"] * bar["gamma"], x_next - bar["z"] * bar["gamma"]
    M = beta * w.Lambda / v.Lambda
    payoff = w.u * more_wear(w.u) + 1 - wear(w.u) + w.zeta * G_next
    saved = M * omega * gap_next * (w.I / v.I) ** 2 * w.z * w.gamma
    if p.bubble:
        bubble = [
            w.m - stay * v.theta * v.m - p.exit_rate * p.bubbly_entrant_share,
            v.B - stay * v.theta * M * w.B * (1 + G_next) * v.m / w.m,
        ]
    else:  # both are zero, so their log deviations are pinned instead
        bubble = [deviations[len(NAMES) + NAMES.index("m")], deviations[NAMES.index("B")]]
    return np.array(
        [
            v.Y - v.C - (1 + omega / 2 * gap**2) * v.I,
            v.I - (alpha * v.Y + v.zeta * v.Q * v.X + v.B) * share / v.P,
            v.Y - (v.u * v.X) ** alpha * v.N ** (1 - alpha),
            (1 - alpha) * v.Lambda * v.Y / v.N - v.psi,
            v.K - (1 - wear(v.u)) * v.X - v.I * (G + share) * v.P / v.Q / share,
            alpha * v.Y * (1 + G) / (v.u * v.X) - v.Q * more_wear(v.u),
            v.Q - stay * M * w.Q / (w.z * w.gamma) * payoff,
            v.X - stay * v.K_last / (v.z * v.gamma) - p.exit_rate * p.entrant_capital * bar["K"],
            v.P - (1 + omega / 2 * gap**2 + omega * gap * x - saved),
            *bubble,
            1 / v.Rf - stay * M * (1 + G_next) / w.gamma,
            v.Lambda - 1 / (v.C - h * v.C_last / v.gamma) + beta * h / (w.C * w.gamma - h * v.C),
            v.gamma - v.z ** (alpha / (1 - alpha)) * v.a * v.am / v.am_last,
            v.Ps - v.Q * v.K - v.B,
            *(getattr(w, f"{n}_last") - getattr(v, n) for n in ("K", "I", "C", "am")),
            *(
                np.log(getattr(w, n) / bar[n])
                - getattr(p, f"{shock}_persistence") * np.log(getattr(v, n) / bar[n])
                for n, shock in SHOCKS.items()
            ),
        ]
    )


def random_changes(seed):
    base, random = load_scenario("stock-bubble").parameters, np.random.default_rng(seed)
    wide = (
        "habit",
        "adjustment_cost",
        "utilisation_cost",
        "investor_elasticity",
        "entrant_capital",
    )
    narrow = ("capital_share", "depreciation", "exit_rate", "pledgeable_share", "output_growth")
    return {
        **{name: getattr(base, name) * random.uniform(0.5, 1.5) for name in wide},
        **{name: getattr(base, name) * random.uniform(0.98, 1.1) for name in narrow},
        **{f"{shock}_persistence": random.uniform(0, 0.98) for shock in SHOCKS.values()},
    }


@pytest.mark.parametrize("bubble", [True, False])
@pytest.mark.parametrize("changes", [{}, *map(random_changes, range(3))])
def test_the_log_linear_system_is_the_linearised_model(bubble, changes):
    scenario = load_scenario("stock-bubble", bubble=bubble, **changes)
    p, s, size = scenario.parameters, scenario.steady_state(), len(NAMES)
    np.testing.assert_allclose(residuals(p, s, np.zeros(2 * size)), 0, atol=1e-12)

    # A complex step gives derivatives that are exact to rounding.
    jacobian = np.array([residuals(p, s, 1e-30j * e).imag / 1e-30 for e in np.eye(2 * size)]).T
    solution = solve_qz(jacobian[:, size:], -jacobian[:, :size], len(STATES))
    rule = np.vstack([np.eye(len(STATES)), solution.policy])
    for symbol, shock in SHOCKS.items():
        states = [np.linalg.matrix_power(solution.transition, t) for t in range(30)]
        path = dict(zip(NAMES, (rule @ np.array(states))[..., STATES.index(symbol)].T, strict=True))
        trend = path["gamma"].cumsum()
        expected = {
            "output": path["Y"] + trend,
            "consumption": path["C"] + trend,
            "investment": path["I"] + trend,
            "hours": path["N"],
            "stock_price": path["Ps"] + trend,
            "investment_price": path["P"] - path["z"].cumsum(),
            "bubble": path["B"],
            "capital_price": path["Q"],
            "interest_rate": path["Rf"],
        }
        ours = response(solve(p), shock, 0.01, 30, list(expected)).drop("period")
        np.testing.assert_allclose(ours.to_numpy().T, list(expected.values()), atol=1e-9, rtol=0)
