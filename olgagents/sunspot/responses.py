"""Impulse responses: a path with the shock, against the same economy's path without it."""

import numpy as np
import polars as pl

from olgagents.core.errors import warn
from olgagents.core.model import Request
from olgagents.sunspot.luck import has_tfp_shocks
from olgagents.sunspot.parameters import SunspotParameters
from olgagents.sunspot.simulation import History, Starter
from olgagents.sunspot.statistics import SHARES

BOOMS = {"sentiment": 1, "long-boom": 8}
_AGAINST_BUSTS = "and then only busts. Measured against busts throughout, without TFP shocks."
SUNSPOT_RESPONSES = {
    "sentiment": f"One boom, {_AGAINST_BUSTS}",
    "long-boom": f"{BOOMS['long-boom']} booms in a row, {_AGAINST_BUSTS}",
}
TFP_RESPONSES = {
    "tfp": "One positive TFP sign, at Home if there are two countries, with the bubble off. "
    "Measured against the path with no innovations.",
    **SUNSPOT_RESPONSES,
}


def impulse_response(
    start: Starter, variables: tuple[str, ...], p: SunspotParameters, shock: str, periods: int
) -> pl.DataFrame:
    """Return levels as percent deviations, and shares as percentage points."""
    calm = np.zeros((periods + 1, 3))  # shocks act from period 1, which is the impact
    struck = calm.copy()
    if shock == "tfp":
        struck[1, 1], p = 1, p.replace(bubble=False)
        idle = None if has_tfp_shocks(p) else "tfp_volatility is 0"
    else:
        struck[1 : 1 + BOOMS[shock], 0] = 1
        p = p.replace(tfp_volatility=0) if has_tfp_shocks(p) else p
        idle = None if p.has_bubble else "there is no bubble"
    if idle:
        warn(f"Nothing responds, because {idle}.")

    paths = []
    for shocks in (struck, calm):
        history = History(start(p, Request(periods=periods + 1, record_agents=False)), p, shocks)
        history.extend(periods + 1)
        paths.append(history.aggregates().slice(1))
    path, base = paths
    changes = (
        100 * (path[name] - base[name] if name in SHARES else path[name] / base[name] - 1)
        for name in variables
    )
    return pl.DataFrame([path["period"] - 1, *changes])
