"""The sunspot economies, as the registry sees them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from olgagents.core.model import Model, Preset
from olgagents.core.steady import SteadyState
from olgagents.sunspot import luck, parameters, responses
from olgagents.sunspot.economies import (
    blanchard,
    dellas,
    ghh,
    long_plosser,
    open_economy,
    rbc,
    risk_sharing,
)
from olgagents.sunspot.notes import notes
from olgagents.sunspot.simulation import Starter, simulate
from olgagents.sunspot.statistics import moment_rule
from olgagents.sunspot.verification import verify

MAX_PERIODS = 5_000_000

_SPENDING = ("output", "consumption", "investment")
_CYCLE = (*_SPENDING, "hours")
_TRADE = (*_CYCLE, "net_exports_to_output", "real_exchange_rate")
_GRADUAL = {"bust_rule": "gradual"}


def _entry(
    name: str,
    title: str,
    summary: str,
    kind: type[parameters.SunspotParameters],
    start: Starter,
    steady_state: Callable[[Any], SteadyState],
    variables: tuple[str, ...],
    presets: dict[str, Preset],
    *,
    rolling: bool = False,
    stocks: tuple[str, ...] = ("capital",),
    no_response: str | None = None,
) -> Model:
    """`rolling` picks the moments of the 2022 paper. `stocks` join the impulse responses."""
    moments = moment_rule(*variables, rolling=rolling)
    with_tfp = "tfp_volatility" in kind.model_fields
    shocks = responses.TFP_RESPONSES if with_tfp else responses.SUNSPOT_RESPONSES
    two = issubclass(kind, parameters.TwoCountries)
    traced = (*variables, *stocks, *(["foreign_output"] if two else []))
    return Model(
        name=name,
        title=title,
        summary=summary,
        parameters=kind,
        presets=presets,
        period="quarter",
        simulate=partial(simulate, name, start, moments),
        moments=moments,
        shock_columns=luck.TWO_COUNTRIES if two else luck.ONE_COUNTRY,
        steady_state=steady_state,
        impulse_response=no_response or partial(responses.impulse_response, start, traced),
        responses={} if no_response else shocks,
        figures="olgagents.plots.sunspot:run_figures",
        notes=partial(notes, steady_state, rolling),
        verify=verify,
        max_periods=MAX_PERIODS,
    )


MODELS = (
    _entry(
        "blanchard",
        "Blanchard's bubble",
        "Blanchard (1979). The simplest rational bubble: a price for an asset that pays nothing.",
        parameters.BlanchardParameters,
        blanchard.start,
        blanchard.steady_state,
        ("price",),
        {"blanchard": Preset("Booms lift the price ever faster; a bust drops it to a floor.")},
        no_response="its fundamental price is 0, so a deviation in percent has no meaning. "
        "To trace a boom, run it with --shocks.",
    ),
    _entry(
        "long-plosser",
        "the Long-Plosser economy",
        "Kollmann (2022). Investment booms and busts from beliefs alone, in closed form.",
        parameters.LongPlosserParameters,
        long_plosser.start_2022,
        long_plosser.steady_state,
        _SPENDING,
        {"long-plosser": Preset("Table 1: rare large booms grow from a tiny floor.")},
        rolling=True,
    ),
    _entry(
        "rbc",
        "the RBC economy",
        "Kollmann (2022). A real business cycle economy with investment bubbles and TFP shocks.",
        parameters.RBCParameters,
        rbc.start,
        rbc.steady_state,
        _CYCLE,
        {"rbc": Preset("Table 2, column 5, with the floor of 0.001 that matches it.")},
        rolling=True,
    ),
    _entry(
        "dellas",
        "the Dellas economy",
        "Kollmann (2022). One bubble moves two countries together, in closed form.",
        parameters.DellasParameters,
        dellas.start,
        dellas.steady_state,
        _TRADE,
        {"dellas": Preset("Table 3, column 2: a bubble and TFP shocks.")},
        rolling=True,
    ),
    _entry(
        "two-country",
        "the two-country RBC economy",
        "Kollmann (2022). Two RBC economies: can a bubble explain why their cycles move together?",
        parameters.TwoCountryParameters,
        rbc.start,
        rbc.steady_state,
        _TRADE,
        {"two-country": Preset("Table 4, column 5, with the floor of 0.001 that matches it.")},
        rolling=True,
    ),
    _entry(
        "long-plosser-2019",
        "the Long-Plosser economy of 2019",
        "Kollmann (2019). How the way a bubble ends shapes the cycle, in closed form.",
        parameters.LongPlosser2019Parameters,
        long_plosser.start_2019,
        long_plosser.steady_state,
        _SPENDING,
        {
            "long-plosser-sharp": Preset("Table 1, specification I: a bust ends the whole boom."),
            "long-plosser-sharp-threshold": Preset(
                "The same, with a certain bust once 36% of output is invested.", {"threshold": 0.36}
            ),
            "long-plosser-gradual": Preset(
                "Table 1, specification II: a bust takes back 5% of the boom.", _GRADUAL
            ),
            "long-plosser-gradual-threshold": Preset(
                "The same, with a certain bust once 36% of output is invested.",
                {**_GRADUAL, "threshold": 0.36},
            ),
        },
    ),
    _entry(
        "ghh-rbc",
        "the GHH economy",
        "Kollmann (2019). Bubbles in an RBC economy where wealth has no effect on hours.",
        parameters.GHHParameters,
        ghh.start,
        ghh.steady_state,
        _CYCLE,
        {"ghh-rbc": Preset("Table 2: bubbles raise mean capital by two fifths.")},
    ),
    _entry(
        "capital-gap",
        "the linearised GHH economy",
        "Kollmann (2019). The GHH economy linearised, to show why its bubbles stay bounded.",
        parameters.CapitalGapParameters,
        ghh.start_gap,
        ghh.gap_steady_state,
        ("output", "hours", "capital", "capital_gap"),
        {"capital-gap": Preset("The calibration of ghh-rbc.")},
        stocks=(),
    ),
    _entry(
        "small-open-economy",
        "the small open economy",
        "Kollmann (2019). Bubbles in saving abroad, which end in sudden trade deficits.",
        parameters.OpenEconomyParameters,
        open_economy.start,
        open_economy.steady_state,
        ("output", "consumption", "assets_to_output", "net_exports_to_output"),
        {
            "small-open-economy": Preset(
                "Table 3, with a linear decision rule, chosen to match it."
            ),
            "small-open-economy-threshold": Preset(
                "The same, with a certain bust once assets exceed 25% of output.",
                {"threshold": 0.25},
            ),
        },
        stocks=(),
    ),
    _entry(
        "risk-sharing",
        "the risk-sharing economy",
        "Kollmann (2019). Mortal cohorts that share risk, so that nothing rules the bubble out.",
        parameters.RiskSharingParameters,
        risk_sharing.start,
        risk_sharing.CohortSteadyState,
        _SPENDING,
        {"risk-sharing": Preset("320 quarterly cohorts with equal consumption shares.")},
    ),
)
