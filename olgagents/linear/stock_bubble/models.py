"""The stock-bubble model and its variants, as the registry sees them."""

from collections.abc import Mapping
from functools import partial

import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.core.model import Model, Preset, Request
from olgagents.core.moments import MomentRule
from olgagents.core.run import Run
from olgagents.linear import paths
from olgagents.linear.stock_bubble.equations import solve
from olgagents.linear.stock_bubble.parameters import (
    HYBRID_SERIES,
    SHOCKS,
    ExtendedParameters,
    HybridParameters,
    StockBubbleParameters,
)
from olgagents.linear.stock_bubble.steady import steady_state

MOMENTS = MomentRule(
    ("output", "consumption", "investment", "hours", "stock_price", "investment_price"), 1600
)
# These move by hundreds of percent, which is right to first order and absurd as a level.
DEVIATIONS = ("bubble", "capital_price", "interest_rate", "sentiment")
RESPONDING = (*MOMENTS.variables, "bubble", "capital_price", "interest_rate")


def _simulate(name: str, p: StockBubbleParameters, request: Request) -> Run:
    steady = steady_state(p).to_dict()

    def record(logs: dict[str, Array]) -> dict[str, Array]:
        observed = [v for v in (*MOMENTS.variables, "consumer_sentiment") if v in logs]
        return {
            **{v: paths.level(steady.get(v, 1.0), logs[v]) for v in observed},
            "nfci": 100 * logs["nfci"],
            **{f"{v}_deviation": logs[v] for v in DEVIATIONS},
        }

    return paths.finished_run(name, p, request, paths.history(solve(p), request, record), MOMENTS)


def impulse_response(p: StockBubbleParameters, shock: str, periods: int) -> pl.DataFrame:
    space = solve(p)
    if shock not in space.active_shocks:
        raise InputError(
            f"The {shock} shock is off in this scenario, so one standard deviation of it does "
            f"nothing. The shocks that are on: {', '.join(space.active_shocks) or 'none'}."
        )
    return paths.response(space, shock, space.volatilities[shock], periods, RESPONDING)


def _notes(run: Run) -> list[str]:
    return [
        "The levels include the stochastic trends and leave out steady growth. Columns that end in "
        "_deviation are first-order log deviations: do not exponentiate them."
    ]


def _model(
    name: str,
    title: str,
    summary: str,
    parameters: type[StockBubbleParameters],
    presets: Mapping[str, Preset],
    errors: tuple[str, ...],
) -> Model:
    meanings = {shock: meaning for shock, (_, meaning) in SHOCKS.items()}
    noise = {f"{series}_error": f"the error in {series.replace('_', ' ')}" for series in errors}
    return Model(
        name=name,
        title=title,
        summary=summary,
        parameters=parameters,
        presets=presets,
        period="quarter",
        simulate=partial(_simulate, name),
        moments=MOMENTS,
        shock_columns=paths.shock_columns(meanings | noise),
        steady_state=steady_state,
        impulse_response=impulse_response,
        responses={
            shock: f"One standard deviation of the innovation to {meaning}."
            for shock, meaning in meanings.items()
        },
        in_logs=True,
        figures="olgagents.plots.linear:stock_bubble_figures",
        notes=_notes,
        tables=("priors",),
        max_periods=paths.MAX_PERIODS,
    )


MODELS = (
    _model(
        "stock-bubble",
        "the stock-bubble model",
        "Miao, Wang and Xu (2015). Sentiment moves a stock bubble that eases credit. Estimable.",
        StockBubbleParameters,
        {
            "stock-bubble": Preset("The baseline, at the published posterior mode."),
            "stock-bubble-no-sentiment": Preset(
                "A bubble but no sentiment shock, at the baseline's parameters.",
                {"sentiment_volatility": 0},
            ),
            "stock-bubble-no-bubble": Preset(
                "No bubble, at the baseline's parameters.", {"bubble": False}
            ),
            "stock-bubble-no-stock-price": Preset(
                "The baseline, to be estimated without stock prices.",
                {"observe_stock_price": False},
            ),
        },
        ("stock_price",),
    ),
    _model(
        "stock-bubble-extended",
        "the extended stock-bubble model",
        "Miao, Wang and Xu (2015), where sentiment responds to the other shocks.",
        ExtendedParameters,
        {"stock-bubble-extended": Preset("At the published mode. Estimation needs a survey.")},
        ("stock_price", "survey"),
    ),
    _model(
        "stock-bubble-hybrid",
        "the hybrid stock-bubble model",
        "Miao, Wang and Xu (2015), with sentiment as the only shock and a VAR for the rest.",
        HybridParameters,
        {"stock-bubble-hybrid": Preset("The VAR is unpublished: estimate it before any use.")},
        HYBRID_SERIES,
    ),
)
