"""Time the life-cycle economy beside an idle Mesa step and the peers that are installed.

    python analysis/benchmark_lifecycle.py [--skip dynare sequence_jacobian scaling commands]

Each time is the best of several, after a first run has compiled the kernels.
"""

import argparse
import math
import os
import subprocess
import sys
import tempfile
import time
import timeit
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from itertools import count
from typing import Any

import dynare_peer
import mesa
import numpy as np
import polars as pl
import sequence_jacobian_peer
from verdicts import markdown

from olgagents import (
    BubbleEconomy,
    Household,
    ModelWarning,
    Parameters,
    infer_history,
    load_scenario,
    reform,
)
from olgagents.lifecycle.expectations.extended_path.first_year import after_steady_state
from olgagents.lifecycle.expectations.extended_path.forecast import PathForecast
from olgagents.lifecycle.expectations.extended_path.newton import around_steady_state
from olgagents.lifecycle.expectations.extended_path.solver import PathSolver
from olgagents.lifecycle.expectations.rational import cache
from olgagents.lifecycle.expectations.unknowns import unknowns_of
from olgagents.lifecycle.year import Shocks

PERIODS = 500
ROUNDS = 7
AGREEMENT = 1e-8
HORIZON = 150  # of the path that the peers solve
VARIANTS: dict[str, dict[str, Any]] = {
    "baseline": {},
    "elastic hours": {"leisure_weight": 2},
    "no borrowing": {"allow_borrowing": False},
    "elastic hours, no borrowing": {"leisure_weight": 2, "allow_borrowing": False},
    "second regime (risk aversion 2)": {"risk_aversion": 2},
}
US_PROFILES = {"earnings": "us", "survival": "us"}
GOVERNMENT: dict[str, Any] = {
    "public_spending": 0.1,
    "public_transfers": 0.01,
    "capital_tax": 0.2,
    "consumption_tax": 0.05,
    "bubble_tax": 0.1,
    "public_debt": 0.3,
    "bailout": 0.2,
    "balanced_by": "labour_tax",
}
STAGES = {
    "solving the expected path": ["_expectations.solve"],
    "reading holdings, births and deaths": ["_cohorts.open_year", "_cohorts.grow_older"],
    "income, budgets and trade": [
        f"_cohorts.{name}" for name in ("collect_income", "settle_budgets", "trade_bubble")
    ],
    "the accounts and the panel": ["_cohorts.accounts", "_recorder.close_year"],
}


class Obedient(Household):
    pass


class Thrifty(Household):
    def choose_consumption(self, advice: float) -> float:
        return 0.95 * advice


def best(work: Callable[[], object], repeat: int = 5, number: int = 1) -> float:
    work()
    return min(timeit.repeat(work, "import gc; gc.enable()", repeat=repeat, number=number)) / number


def simulate(p: Parameters, periods: int = PERIODS, **options: Any) -> None:
    BubbleEconomy(p, seed=1, **options).simulate(periods)


def show(title: str, rows: list[dict[str, Any]]) -> None:
    print(f"\n## {title}\n\n{markdown(pl.DataFrame(rows), digits=3)}")


def periods() -> None:
    idle = mesa.Model(rng=0)
    mesa.Agent.create_agents(idle, 120)
    # Round by round, so that a busy spell of the machine cannot favour one side.
    floor, seconds = math.inf, dict.fromkeys(VARIANTS, math.inf)
    for _ in range(ROUNDS):
        floor = min(floor, best(partial(idle.agents.do, "step"), repeat=1, number=5000))
        for name, changes in VARIANTS.items():
            seconds[name] = min(seconds[name], best(partial(simulate, Parameters(**changes)), 1))
    rows = [
        {
            "economy": name,
            "500 periods, s": total,
            "a period, µs": round(1e6 * total / PERIODS),
            "× baseline": total / seconds["baseline"],
        }
        for name, total in seconds.items()
    ]
    show(f"A period with the panel (an idle step of 120 agents: {1e6 * floor:.1f} µs)", rows)
    print("\nThose include building the economy and the run's frames.")
    print("Targets, against the baseline: no borrowing 2 ×, and with elastic hours too 3 ×.")


def profiles() -> None:
    cases = {name: load_scenario(name).parameters for name in ("baseline", "elastic")}
    cases["us-lifecycle"] = load_scenario("us-lifecycle", earnings=None, survival=None).parameters
    cases["no borrowing"] = Parameters(allow_borrowing=False)
    cases["baseline, rational"] = Parameters(expectations="rational")
    rows = []
    for name, flat in cases.items():
        # The horizon is the same on both sides, as the cost grows with it.
        options = {} if flat.rational else {"horizon": flat.ages * 5 // 2}
        works = [partial(simulate, p, **options) for p in (flat, flat.replace(**US_PROFILES))]
        usual, varied = np.min([[best(w, 1) for w in works] for _ in range(ROUNDS)], axis=0)
        rows.append({"economy": name, "flat, s": usual, "with the us profiles, ×": varied / usual})
    show("Earnings and survival by age, against flat lives of the same length (target 1.2)", rows)


def government() -> None:
    rows = []
    for name in ("us-lifecycle", "us", "baseline"):
        plain = load_scenario(name).parameters
        works = [partial(simulate, p) for p in (plain, plain.replace(**GOVERNMENT))]
        usual, taxed = np.min([[best(w, 1) for w in works] for _ in range(ROUNDS)], axis=0)
        rows.append(
            {"economy": name, "without, s": usual, "with every tax and debt, ×": taxed / usual}
        )
    show("500 years with a government (target 1.8)", rows)

    plain, rates = load_scenario("us-lifecycle").parameters, count(0.25, 0.001)

    def whole_reform() -> None:
        """New rates each time, so that neither steady state nor Jacobian is in a cache."""
        before = plain.replace(**GOVERNMENT | {"capital_tax": next(rates)})
        reform(before, {"capital_tax": before.capital_tax - 0.1, "public_debt": 0.4}, borrow_for=10)

    works = [partial(whole_reform), partial(simulate, plain)]
    reformed, usual = np.min([[best(work, 1) for work in works] for _ in range(ROUNDS)], axis=0)
    row = {"a fiscal reform, s": reformed, "× 500 plain years": reformed / usual}
    show("A reform of us-lifecycle, with its gains and both long booms (target 10)", [row])


def credit() -> None:
    presets = [load_scenario(name).parameters for name in ("us-lifecycle", "us-credit")]
    works = [partial(simulate, p) for p in presets]
    usual, ours = np.min([[best(work, 1) for work in works] for _ in range(ROUNDS)], axis=0)
    row = {"us-credit, s": ours, "× us-lifecycle": ours / usual}
    show("500 years with credit and a government (target 2)", [row])
    if sys.platform == "linux":
        peak = peak_memory("o.plots.figures(o.simulate('us-credit'))")
        print(f"\nPeak memory of a process that runs and draws it: {peak:.0f} MB (target 450).")


def history() -> None:
    works = [infer_history, partial(simulate, Parameters())]
    inferred, usual = np.min([[best(work, 1) for work in works] for _ in range(ROUNDS)], axis=0)
    row = {"64 years of history, s": inferred, "× 500 years of baseline": inferred / usual}
    show("The default history, with its counterfactuals and cohorts (target 10)", [row])


def own_households() -> None:
    classes = {"plain": Household, "a class that changes nothing": Obedient, "5% less": Thrifty}
    seconds = dict.fromkeys(classes, math.inf)
    for _ in range(3):
        for name, kind in classes.items():
            work = partial(simulate, Parameters(), household_class=kind)
            seconds[name] = min(seconds[name], best(work, 1))
    rows = [
        {"households": name, "500 periods, s": total, "× plain": total / seconds["plain"]}
        for name, total in seconds.items()
    ]
    show("Your own households, in the baseline", rows)


def find_afresh(p: Parameters) -> None:
    cache.outcome_of_search.cache_clear()
    simulate(p, 1)


def against_extended_path(name: str, p: Parameters, usual: Parameters) -> dict[str, object]:
    p = p.replace(expectations="rational")
    works = partial(simulate, usual), partial(find_afresh, p), partial(simulate, p)
    unit, finding, living = np.min([[best(w, 1) for w in works] for _ in range(3)], axis=0)
    errors = BubbleEconomy(p).simulate(1).settings["euler_errors"]
    error = max(size["mean"] for size in errors.values())
    ratios = {"finding the rules ×": finding / unit, "500 years ×": living / unit}
    return {"economy": name, "rules, s": finding, **ratios, "worst mean error": error}


def rational() -> None:
    os.environ[cache.VARIABLE] = ""
    cases = {name: load_scenario(name).parameters for name in ("baseline", "us")}
    cases |= {f"baseline, precision {n}": Parameters(precision=n) for n in (1, 3)}
    for ages in (30, 90, 120):
        lives = {"working_years": ages * 2 // 3, "retired_years": ages // 3}
        cases[f"baseline, {ages} ages"] = Parameters(**lives)
    rows = [against_extended_path(name, p, Parameters()) for name, p in cases.items()]
    show("Rational expectations, against 500 years of the baseline on the extended path", rows)
    print("\nTargets for the two presets: 30 × and 2.5 ×.")
    if sys.platform == "linux":
        peak = peak_memory("o.simulate(o.Parameters(expectations='rational'))")
        print(f"Peak memory of a process that does both: {peak:.0f} MB (target 600).")


def rational_credit() -> None:
    os.environ[cache.VARIABLE] = ""
    usual = load_scenario("us-credit").parameters
    p = usual.replace(expectations="rational")
    cases = {"us-credit": p, "a bail-out of 0.5": p.replace(bailout=0.5)}
    cases["chosen credit"] = p.replace(chosen_credit=True)
    rows = [against_extended_path(name, p, usual) for name, p in cases.items()]
    show("Rational expectations, against 500 years of us-credit on the extended path", rows)
    print("\nTargets for the preset: 20 × and 2.5 ×.")
    with tempfile.TemporaryDirectory() as os.environ[cache.VARIABLE]:
        finding, reading = timeit.repeat(partial(find_afresh, p), number=1, repeat=2)
    os.environ[cache.VARIABLE] = ""
    print(f"Its rules come from the disk {finding / reading:.0f} times as fast as from a search.")
    if sys.platform == "linux":
        peak = peak_memory("o.simulate('us-credit', expectations='rational')")
        print(f"Peak memory of a process that does both: {peak:.0f} MB (target 600).")


def peak_memory(work: str) -> float:
    """Return the kernel's own high-water mark in MB: a child's rusage would count its parent's."""
    script = f"import olgagents as o; {work}; print(open('/proc/self/status').read())"
    status = subprocess.check_output([sys.executable, "-c", script], text=True)
    return int(status.split("VmHWM:")[1].split()[0]) / 1e3


def stages() -> None:
    economy, spent = BubbleEconomy(seed=1), dict.fromkeys(STAGES, 0.0)

    def timed(
        stage: str, method: Callable[..., object], *arguments: object, **named: object
    ) -> object:
        start = time.perf_counter()
        result = method(*arguments, **named)
        spent[stage] += time.perf_counter() - start
        return result

    for stage, names in STAGES.items():
        for part, name in (dotted.split(".") for dotted in names):
            owner = getattr(economy, part)
            setattr(owner, name, partial(timed, stage, getattr(owner, name)))
    total = timeit.timeit(economy.step, number=10 * PERIODS)
    spent["sums, checks and the rest"] = total - sum(spent.values())
    show("Where a period goes", [{"stage": s, "%": 100 * t / total} for s, t in spent.items()])


def prepare_ours(p: Parameters) -> tuple[Callable[[], object], pl.DataFrame]:
    """Return a function that solves the path after a burst with a ready Jacobian, and the path."""
    solver = PathSolver(p, HORIZON, unknowns_of(p))
    equations, guess = solver.equations, solver.equations.steady_unknowns()
    burst = after_steady_state(p, Shocks(0.0, 0.0, False))
    problem = equations.steady_problem()._replace(initial=burst)
    solve = partial(solver.solve, problem, guess, 0)
    return solve, PathForecast(equations, problem, solve(), 0).aggregates()


def ours_from_scratch(p: Parameters) -> None:
    """Solve the path given only the steady state, as Dynare does."""
    around_steady_state.cache_clear()
    prepare_ours(p)


def largest_gap(p: Parameters, theirs: dict[str, np.ndarray]) -> float:
    ours = prepare_ours(p)[1]
    return max(abs(ours[name].to_numpy() - theirs[name][: ours.height]).max() for name in theirs)


def comparison(work: str, theirs: float, ours: float, gap: float) -> dict[str, Any]:
    if not gap < AGREEMENT:
        sys.exit(f"{work}: the paths differ by {gap:.2g}, so their times cannot be compared.")
    times = {"its seconds": theirs, "our seconds": ours, "× ours": round(theirs / ours)}
    return {"work": work, **times, "largest gap": gap}


def dynare() -> None:
    if not dynare_peer.available():
        print("\nDynare is not installed (Debian: apt-get install dynare), so it is left out.")
        return
    p, rows = Parameters(), []
    for options in ("(block, bytecode)", ""):
        seconds, path = dynare_peer.solve(p, HORIZON, options)
        ours = best(partial(ours_from_scratch, p), ROUNDS)
        rows.append(comparison(f"model{options}", seconds, ours, largest_gap(p, path)))
    show("A path after a burst against Dynare, with the Jacobians on both sides counted", rows)


def sequence_jacobian() -> None:
    if not sequence_jacobian_peer.available():
        print("\nsequence-jacobian is not installed (pip has it), so it is left out.")
        return
    p = Parameters()
    solve = sequence_jacobian_peer.prepare(p, HORIZON)
    gap = largest_gap(p, solve())
    theirs, ours = best(solve, ROUNDS), best(prepare_ours(p)[0], ROUNDS, number=200)
    from_scratch = best(lambda: sequence_jacobian_peer.prepare(p, HORIZON)(), 3)
    rows = [
        comparison("both Jacobians ready", theirs, ours, gap),
        comparison("both counted", from_scratch, best(partial(ours_from_scratch, p)), gap),
    ]
    show("A path after a burst against sequence-jacobian", rows)
    period = best(BubbleEconomy(seed=1).step, number=PERIODS)
    print(f"\nWith its Jacobian ready, that is {theirs / period:.0f} × our whole period.")


def scaling() -> None:
    cases = [(n, 150, 60, True) for n in (500, 5000)] + [(5000, 150, 60, False)]
    cases += [(500, horizon, 60, True) for horizon in (300, 600)]
    cases += [(500, ages * 5 // 2, ages, True) for ages in (120, 240)]
    rows = []
    for length, horizon, ages, panel in cases:
        p = Parameters(working_years=ages * 2 // 3, retired_years=ages // 3)
        work = partial(simulate, p, length, horizon=horizon, record_agents=panel)
        seconds = best(work, repeat=3)
        tracemalloc.start()
        work()
        memory = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        size = {"periods": length, "horizon": horizon, "ages": ages, "panel": panel}
        ratio = seconds / (rows[0]["seconds"] if rows else seconds)
        rows.append(size | {"seconds": seconds, "× first row": ratio, "allocated MB": memory})
    show("Scaling", rows)


def commands() -> None:
    rows = []
    for words, target in ((["--help"], 0.5), (["run", "--out", "run", "--overwrite"], 5.0)):
        with tempfile.TemporaryDirectory() as folder:
            command = [sys.executable, "-m", "olgagents", *words]
            call = partial(subprocess.run, command, cwd=folder, check=True, capture_output=True)
            rows.append({"command": words[0], "seconds": best(call, 3), "target": target})
    show("Commands", rows)
    if sys.platform == "linux":
        peak = peak_memory("o.simulate()")
        print(f"\nPeak memory of a process that runs 500 periods: {peak:.0f} MB (target 500).")


def compilation() -> None:
    """Time each economy's first years in one new process, with an empty cache and a full one."""
    cases = {
        "the closed form": "'us-lifecycle'",
        "then elastic hours": "'elastic'",
        "then rational households": "'baseline', expectations='rational', precision=1",
    }
    lines = ["import time, olgagents as o; o.BubbleEconomy"] + [
        f"t = time.perf_counter(); o.simulate({words}, periods=3); print(time.perf_counter() - t)"
        for words in cases.values()
    ]
    with tempfile.TemporaryDirectory() as kernels:
        command = [sys.executable, "-W", "ignore", "-c", "\n".join(lines)]
        place = os.environ | {"NUMBA_CACHE_DIR": kernels, cache.VARIABLE: ""}
        cold, warm = (subprocess.check_output(command, env=place).split() for _ in range(2))
    rows = zip(cases, map(float, cold), map(float, warm), strict=True)
    show("Compiling", [{"kernels": name, "seconds": first - later} for name, first, later in rows])


def main() -> None:
    every = (
        periods,
        profiles,
        government,
        credit,
        history,
        own_households,
        rational,
        rational_credit,
        stages,
        dynare,
        sequence_jacobian,
        scaling,
        commands,
        compilation,
    )
    parts = {part.__name__: part for part in every}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--skip", nargs="*", default=[], choices=parts)
    skipped = parser.parse_args().skip
    warnings.simplefilter("ignore", ModelWarning)
    for name, part in parts.items():
        if name not in skipped:
            part()


if __name__ == "__main__":
    main()
