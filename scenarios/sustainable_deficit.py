"""What primary deficit can be sustained for good, and does public debt crowd the bubble out?

While savers earn less than the economy grows, debt d pays for a lasting deficit of (G − R̃)d. But
debt raises R̃. Steady states give the curves, and simulated runs check them.
"""

import warnings
from pathlib import Path

import numpy as np
import polars as pl

import olgagents as olg

ECONOMY = olg.load_scenario("us-credit")
DEBTS, HISTORIES, YEARS = (0.0, 0.6, 1.0, 1.5, 2.0), 10, 200
warnings.simplefilter("ignore", olg.ModelWarning)  # the runs that go astray are counted below


def steady_states(economy: olg.Scenario) -> pl.DataFrame:
    """Return them for ever more debt, until there is none."""
    rows = []
    for debt in np.arange(0, 8, 0.05):
        try:
            rows.append(economy.replace(public_debt=debt).steady_state().to_dict())
        except olg.NoSteadyStateError:
            break
    return pl.DataFrame(rows)


def room_for_bubbles(debt: float) -> float:
    """Return the most `bubble_creation` with a steady state, to 0.01, were there no ceiling."""
    possible, impossible = 0.0, 10.24
    for _ in range(10):
        middle = (possible + impossible) / 2
        try:
            olg.steady_state(ECONOMY, public_debt=debt, bubble_creation=middle, bubble_ceiling=None)
            possible = middle
        except olg.NoSteadyStateError:
            impossible = middle
    return possible


def simulated(debt: float) -> dict[str, float]:
    """Return the means over the runs that finish, in percent, and their standard errors."""
    means, economy = [], ECONOMY.replace(public_debt=debt)
    for seed in range(HISTORIES):
        try:
            years = economy.run(YEARS, seed=seed, record_agents=False).aggregates
        except olg.BubbleOutgrewError:
            continue
        means.append([(years[n] / years["output"]).mean() for n in ("primary_deficit", "bubble")])
    row = {"debt": debt, "finished": len(means)}
    for name, sample in zip(("deficit", "bubble"), 100 * np.transpose(means), strict=True):
        row |= {name: sample.mean(), f"{name}_error": sample.std(ddof=1) / len(sample) ** 0.5}
    return row


bubbly, plain = steady_states(ECONOMY), steady_states(ECONOMY.replace(bubble_creation=0))
runs = pl.DataFrame(map(simulated, DEBTS))
debts = np.linspace(0, 3, 7)
room = [room_for_bubbles(debt) for debt in debts]

best = runs.filter(finished=HISTORIES).sort("deficit").row(-1, named=True)
print(
    f"Of the debts tried, {best['debt']:.1f} times output sustains the largest primary deficit in "
    f"simulated runs of {YEARS} years: {best['deficit']:.1f}% of output.\n"
)
for debt, finished, deficit, deficit_error, bubble, bubble_error in runs.iter_rows():
    steady = ECONOMY.replace(public_debt=debt).steady_state()
    print(
        f"Debt {debt:.1f}: {finished} of {HISTORIES} runs finish. Their mean deficit is "
        f"{deficit:z.2f}% of output (standard error {deficit_error:.2f}, steady "
        f"{steady.primary_deficit_to_output:z.2%}), and their mean bubble {bubble:.0f}% "
        f"({bubble_error:.0f}, steady {steady.bubble_to_output:.0%})."
    )
print("\nBy steady states alone, which leave out booms and crashes:")
for name, states in (("With the bubble", bubbly), ("Without one", plain)):
    peak = states.sort("primary_deficit_to_output").row(-1, named=True)
    print(
        f"{name}, the largest steady deficit is {peak['primary_deficit_to_output']:.1%}, at a debt "
        f"of {peak['debt_to_output']:.2f}. There is none beyond {states['debt_to_output'][-1]:.2f}."
    )
print(
    f"The most bubble_creation with a steady state: {room[0]:.2f} at no debt, {room[4]:.2f} at 2."
)

figure, axes = olg.plots.panels("Public debt, the lasting deficit and the bubble", 3, 3)
for name, states, colour in (("with the bubble", bubbly, "C0"), ("without one", plain, "C1")):
    share = 100 * states["primary_deficit_to_output"]
    axes[0].plot(states["debt_to_output"], share, color=colour, label=f"steady state {name}")
axes[1].plot(bubbly["debt_to_output"], 100 * bubbly["bubble_to_output"])
for panel, name in zip(axes, ("deficit", "bubble"), strict=False):
    label, band = "mean of runs, with two standard errors on each side", 2 * runs[f"{name}_error"]
    panel.errorbar(runs["debt"], runs[name], band, fmt="ko", ms=4, lw=1, label=label)
axes[0].set(xlim=(-0.2, 5.5), ylim=(-0.3, 5.5))  # beyond that, debt needs a surplus
axes[2].plot(debts, room, ".-")
titles = {
    "Primary deficit": "% of output",
    "Bubble": "% of output",
    "The most new bubbles with a steady state": "bubble creation",
}
for panel, (title, unit) in zip(axes, titles.items(), strict=True):
    olg.plots.label(panel, title, "public debt over output", unit)
olg.plots.legend(figure, axes)
Path("results").mkdir(exist_ok=True)
figure.savefig("results/sustainable_deficit.png")
print("\nThe figure is results/sustainable_deficit.png.")
