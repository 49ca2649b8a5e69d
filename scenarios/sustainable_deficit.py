"""What primary deficit can be sustained for good, and does public debt crowd the bubble out?

While savers earn less than the economy grows, debt d pays for a lasting deficit of (G − R̃)d. But
debt raises R̃. Steady states give the curves, and simulated runs check them.
"""

import warnings
from collections.abc import Callable
from pathlib import Path

import numpy as np
import polars as pl

import olgagents as olg

ECONOMY = olg.load_scenario(Path(__file__).with_name("us_with_government.toml"))
HISTORIES, YEARS = 10, 300
LONG_BOOM = {"tfp_innovation": [0.0] * 400, "optimistic": [True] * 400}
warnings.simplefilter("ignore", olg.ModelWarning)


def steady_states(economy: olg.Scenario) -> pl.DataFrame:
    """Return them for ever more debt, until there is none."""
    rows = []
    for debt in np.arange(0, 8, 0.05):
        try:
            rows.append(economy.replace(public_debt=debt).steady_state().to_dict())
        except olg.NoSteadyStateError:
            break
    return pl.DataFrame(rows)


def largest(trial: Callable[[float], object], possible: float, impossible: float) -> float:
    """Return the largest value that passes a `trial`, to a 256th of the range."""
    trial(possible)
    for _ in range(8):
        middle = (possible + impossible) / 2
        try:
            trial(middle)
            possible = middle
        except (olg.NoSteadyStateError, olg.BubbleOutgrewError):
            impossible = middle
    return possible


def simulated(debt: float) -> dict[str, float]:
    """Return the means over the histories that finish."""
    means, economy = [], ECONOMY.replace(public_debt=debt)
    for seed in range(HISTORIES):
        try:
            years = economy.run(YEARS, seed=seed, record_agents=False).aggregates
        except olg.BubbleOutgrewError:
            continue
        means.append([(years[n] / years["output"]).mean() for n in ("primary_deficit", "bubble")])
    deficit, bubble = np.mean(means, axis=0)
    return {"debt": debt, "finished": len(means), "deficit": deficit, "bubble": bubble}


bubbly, plain = steady_states(ECONOMY), steady_states(ECONOMY.replace(bubble_creation=0))
limit = largest(lambda debt: ECONOMY.replace(public_debt=debt).run(shocks=LONG_BOOM), 0.6, 2.2)
safe = ECONOMY.replace(public_debt=limit).steady_state()
runs = pl.DataFrame([simulated(debt) for debt in (0.0, 0.6, limit, 2.0)])
debts = np.linspace(0, 3, 7)
room = [
    largest(
        lambda new, d=debt: ECONOMY.replace(public_debt=d, bubble_creation=new).steady_state(),
        0,
        2.56,
    )
    for debt in debts
]

print(
    f"A boom of 400 years is survived up to a debt of {limit:.2f} times output, which pays for a "
    f"primary deficit of {safe.primary_deficit_to_output:.1%} of output."
)
for name, states in (("With the bubble", bubbly), ("Without one", plain)):
    peak = states.sort("primary_deficit_to_output").row(-1, named=True)
    print(
        f"{name}, the largest steady deficit is {peak['primary_deficit_to_output']:.1%}, at a debt "
        f"of {peak['debt_to_output']:.2f}. There is none beyond {states['debt_to_output'][-1]:.2f}."
    )
for debt, finished, deficit, bubble in runs.iter_rows():
    steady = ECONOMY.replace(public_debt=debt).steady_state()
    print(
        f"Debt {debt:.2f}: {finished} of {HISTORIES} runs finish. Their mean deficit is "
        f"{deficit:.2%} (steady {steady.primary_deficit_to_output:.2%}), and their mean bubble "
        f"{bubble:.0%} of output (steady {steady.bubble_to_output:.0%})."
    )
print(
    f"The most bubble_creation with a steady state: {room[0]:.2f} at no debt, {room[4]:.2f} at 2."
)

figure, axes = olg.plots.panels("Public debt, the lasting deficit and the bubble", 3, 3, (3.4, 3.1))
for name, states, colour in (("with the bubble", bubbly, "C0"), ("without one", plain, "C1")):
    share = 100 * states["primary_deficit_to_output"]
    axes[0].plot(states["debt_to_output"], share, color=colour, label=f"steady state {name}")
axes[1].plot(bubbly["debt_to_output"], 100 * bubbly["bubble_to_output"])
for panel, name in zip(axes, ("deficit", "bubble"), strict=False):
    panel.plot(runs["debt"], 100 * runs[name], "ko", ms=4, label="mean of the runs that finish")
    panel.axvline(limit, color="grey", ls=":", label="beyond this, a long boom ends the economy")
axes[2].plot(debts, room, ".-")
titles = {
    "Primary deficit": "% of output",
    "Bubble": "% of output",
    "The most new bubbles with a steady state": "bubble_creation",
}
for panel, (title, unit) in zip(axes, titles.items(), strict=True):
    olg.plots.label(panel, title, "public debt over output", unit)
olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/sustainable_deficit.png")
