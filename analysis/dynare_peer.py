"""Write the baseline's perfect-foresight path after a burst as a Dynare model, and solve it."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import numpy as np

from olgagents import Parameters, steady_state
from olgagents.lifecycle.population import KINDS

COMPARED = ("capital", "consumption", "bubble")


def available() -> bool:
    return bool(shutil.which("octave") and shutil.which("dynare-preprocessor"))


def household_equations(p: Parameters, kind: str) -> list[str]:
    """Return a budget and an Euler equation for each age: two unknowns a household.

    In the last year the Euler equation gives way to the plan at steady prices from then on.
    That is how olgagents ends its path, so both solve the same system.
    """
    steady, growth, j = steady_state(p), 1 + p.technology_growth, kind[0]
    share = 1.0 if kind == "productive" else p.investment_efficiency
    # Proportional holdings: in a burst every unproductive household loses the same fraction.
    lost = 0.0 if kind == "productive" else steady.bubble / (steady.bubble + steady.spare_wealth)
    creation = p.bubble_creation * (kind == "productive")
    gross = share * steady.interest_rate
    tilt = (p.discount_factor * gross) ** (1 / p.risk_aversion) / gross
    equations, later_income, cost = [], 0.0, 0.0
    for age in range(p.ages, 0, -1):
        cost = 1 + tilt * cost
        cash = f"{share!r}*R*(1 - {lost!r}*burst)*s{j}{age - 1}(-1)" if age > 1 else "0"
        if age <= p.working_years:
            cash += f" + w + {creation!r}*Q"
        if age == p.ages:
            equations.append(f"c{j}{age} = {cash}")
            continue
        equations.append(f"c{j}{age} + {growth!r}*s{j}{age} = {cash}")
        next_income = (age < p.working_years) * (steady.wage + creation * steady.saver_return)
        later_income = growth / gross * (next_income + later_income)
        patience = f"({p.discount_factor * share!r}*R(+1))^({-1 / p.risk_aversion!r})"
        equations.append(
            f"c{j}{age} = (1 - last)*{growth!r}*c{j}{age + 1}(+1)*{patience}"
            f" + last*({cash} + {later_income!r})/{cost!r}"
        )
    return equations


def model_file(p: Parameters, horizon: int, options: str) -> str:
    steady, alpha, sigma = steady_state(p), p.capital_share, p.investment_efficiency
    values = {
        "k": steady.capital,
        "R": steady.interest_rate,
        "w": steady.wage,
        "Q": steady.saver_return,
        "B": steady.bubble,
        "C": steady.consumption,
    }
    wealth, consumption = [f"-{sigma!r}*B"], []
    for kind, age, weight, consumed, _, saved in steady.profiles.iter_rows():
        values[f"c{kind[0]}{age}"] = consumed
        consumption.append(f"{weight!r}*c{kind[0]}{age}")
        if age < p.ages:
            values[f"s{kind[0]}{age}"] = saved
            yields = (1.0 if kind == "productive" else sigma) / (1 + p.population_growth)
            wealth.append(f"{weight * yields!r}*s{kind[0]}{age}")
    created = p.bubble_creation * p.productive_share * steady.hours
    equations = [
        f"k = {' + '.join(wealth)}",
        f"R = {1 - p.depreciation!r} + {alpha!r}*(k(-1)/{steady.hours!r})^({alpha - 1!r})",
        f"w = {1 - alpha!r}*(k(-1)/{steady.hours!r})^{alpha!r}",
        f"Q = (1 - burst)*{sigma!r}*R",
        f"B = Q*(B(-1) + {created!r})/{p.growth!r}",
        f"C = {' + '.join(consumption)}",
        *(equation for kind in KINDS for equation in household_equations(p, kind)),
    ]
    statements = [
        f"var {' '.join(values)}",
        "varexo burst last",
        f"model{options}",
        *equations,
        "end",
        "initval",
        *(f"{name} = {value!r}" for name, value in values.items()),
        "end",
        f"shocks; var burst; periods 1; values 1; var last; periods {horizon}; values 1; end",
        f"perfect_foresight_setup(periods={horizon})",
        "started = tic",
        "perfect_foresight_solver(tolf=1e-11, tolx=1e-11, no_homotopy)",
        "seconds = toc(started)",
        "dlmwrite('seconds.txt', seconds)",
        "dlmwrite('path.txt', oo_.endo_simul([1 6 5], :), 'precision', 17)",
    ]
    return ";\n".join(statements) + ";\n"


def solve(p: Parameters, horizon: int, options: str) -> tuple[float, dict[str, np.ndarray]]:
    """Return the seconds inside `perfect_foresight_solver`, and the path by our column names."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "economy.mod").write_text(model_file(p, horizon, options))
        command = ["octave", "--no-gui", "--quiet", "--eval", "dynare economy nolog"]
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        if not Path(folder, "path.txt").exists():
            raise RuntimeError(f"Dynare failed:\n{done.stdout[-2000:]}\n{done.stderr[-2000:]}")
        capital, consumption, bubble = np.loadtxt(Path(folder, "path.txt"), delimiter=",")
        # Column 0 is the initial steady state, and Dynare dates capital by when it is made.
        path = dict(zip(COMPARED, (capital, consumption[1:], bubble[1:]), strict=True))
        return float(np.loadtxt(Path(folder, "seconds.txt"))), path
