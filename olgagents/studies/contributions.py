"""What TFP and the bubble's surprises each do, found by living through a run without them."""

import warnings

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import EquilibriumError, InputError, ModelWarning
from olgagents.core.run import Run
from olgagents.lifecycle.economy import BubbleEconomy
from olgagents.lifecycle.parameters import Parameters, traits_of
from olgagents.lifecycle.records.state import class_names, read_gifts, read_schedule


def live_year(economy: BubbleEconomy, innovation: float = 0.0, paid: float | None = None) -> None:
    """Step with these shocks. By default the bubble pays what was expected."""
    expected = economy.prices.saver_return
    economy.force(tfp_innovation=innovation, bubble_return=expected if paid is None else paid)
    economy.step()


def live_calmly(economy: BubbleEconomy, years: int) -> None:
    """Live through years without shocks. Rational households' sentiment has to be drawn."""
    for _ in range(years):
        if can_be_calm(economy.parameters):
            live_year(economy)
        else:
            economy.force(tfp_innovation=0.0)
            economy.step()


def can_be_calm(p: Parameters) -> bool:
    """Whether the bubble can be made to pay what was expected."""
    return "bubble_return" not in traits_of(p).refusals


def why_not_replayed(run: Run) -> str | None:
    """Say what keeps a run from being lived again with other shocks, if anything does."""
    if not can_be_calm(read_schedule(run).initial):
        return "under rational expectations the bubble cannot be made to pay what was expected"
    if names := class_names(run):
        return f"a run does not keep the code of {' and '.join(names.values())}"
    return "households were given wealth between its years" if read_gifts(run)[1] else None


def output_by_shock(run: Run, periods: int) -> pl.DataFrame:
    """Return `output_due_to_tfp` and `output_due_to_bubble`, in logs, for the first `periods`."""
    if reason := why_not_replayed(run):
        raise InputError(f"The bubble's effect cannot be told from that of TFP, since {reason}.")
    years = run.aggregates.head(periods)
    innovations, actual = years["tfp_innovation"].to_numpy(), np.log(years["output"].to_numpy())
    calm, with_tfp = (_log_output(run, share * innovations) for share in (0, 1))
    return pl.DataFrame(
        {"output_due_to_tfp": with_tfp - calm, "output_due_to_bubble": actual - with_tfp}
    )


def _log_output(run: Run, innovations: Array) -> Array:
    schedule = read_schedule(run)
    with warnings.catch_warnings(action="ignore", category=ModelWarning):  # the run has its own
        economy = BubbleEconomy(schedule.initial, horizon=schedule.horizon, record_agents=False)
        try:
            for period, innovation in enumerate(innovations.tolist()):
                for reform in schedule.reforms:
                    if reform.announced == period:
                        economy.reform(reform.period - period, **reform.changes)
                live_year(economy, innovation)
        except EquilibriumError as error:
            raise type(error)(f"In the economy without the bubble's surprises: {error}") from None
    return np.log(economy.past["output"].to_numpy())
