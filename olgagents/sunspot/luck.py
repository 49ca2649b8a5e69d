"""Each period's sunspot and TFP signs, from a seed or from the user's table."""

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import InputError
from olgagents.core.luck import random_stream
from olgagents.core.model import Request
from olgagents.core.shocks import ShockColumn
from olgagents.sunspot.parameters import SunspotParameters

# A sign column that is left out is filled with 0, so 0 has to pass here; `_from_table` is stricter.
_SIGNS = (-1, 1, 0)
ONE_COUNTRY = (
    ShockColumn("boom", "1 for a boom, 0 for a bust. Row 0 is unused.", (0, 1), None, True),
    ShockColumn(
        "tfp_sign",
        "+1 or -1, the sign of the TFP innovation. Leave it out where TFP has no shocks.",
        _SIGNS,
        default=0.0,
        first_row_unused=True,
    ),
)
TWO_COUNTRIES = (
    *ONE_COUNTRY,
    ShockColumn(
        "foreign_tfp_sign",
        "+1 or -1, for Foreign. If it is left out, only Home's sign moves TFP.",
        _SIGNS,
        default=0.0,
        first_row_unused=True,
    ),
)


def has_tfp_shocks(p: SunspotParameters) -> bool:
    return getattr(p, "tfp_volatility", 0) > 0


def shocks_for(p: SunspotParameters, request: Request) -> Array:
    """Return one row a period: boom (0 or 1), Home's TFP sign and Foreign's. Row 0 is zero."""
    shocks = np.zeros((request.periods, 3))
    if request.shocks is not None:
        shocks[:, : request.shocks.width] = _from_table(request.shocks, has_tfp_shocks(p))
    else:
        sunspots = random_stream(request.seed, "sentiment").random(request.periods)
        shocks[:, 0] = sunspots >= p.bust_probability
        for column, name in enumerate(("tfp", "foreign_tfp") if has_tfp_shocks(p) else (), 1):
            draws = random_stream(request.seed, name).random(request.periods)
            shocks[:, column] = np.where(draws < 0.5, -1, 1)
    shocks[0] = 0
    return shocks


def _from_table(table: pl.DataFrame, with_tfp: bool) -> Array:
    for signs in table.drop("boom").slice(1) if with_tfp else ():
        missing = signs == 0
        if missing.any() and (signs.name == "tfp_sign" or not missing.all()):
            found = "none" if missing.all() else f"0 in period {missing.arg_true()[0] + 1}"
            raise InputError(
                f"This economy has TFP shocks, so {signs.name} must be -1 or 1, but the shock "
                f"table has {found}. For a run without them, set tfp_volatility=0."
            )
    return table.to_numpy()
