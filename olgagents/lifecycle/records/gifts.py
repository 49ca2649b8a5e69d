"""Changes that a user makes to households' holdings between two years."""

from typing import NamedTuple

import numpy as np

from olgagents.core.compiled import Array
from olgagents.lifecycle.population import KINDS, Kind
from olgagents.lifecycle.year import ASSETS, HOLDINGS

MOST_TOLD = 4  # in a year; more gifts than this are only counted in words


class Gift(NamedTuple):
    """What was added to a household's holdings just before `period`."""

    period: int
    kind: Kind
    born: int
    capital: float
    bubble: float
    loan: float = 0.0


def gifts_before(period: int, closed: Array, holdings: Array) -> list[Gift]:
    """Compare `holdings`, (ASSETS, 2, S) by next age, with those that `closed` last year."""
    if not np.count_nonzero(holdings.ravel()[1:] - closed.ravel()[:-1]):
        return []
    changes = np.roll(holdings, -1) - closed
    return [
        Gift(period, KINDS[kind], period - 1 - index, *changes[:, kind, index].tolist())
        for kind, index in np.argwhere(changes.any(axis=0)).tolist()
    ]


def gifts_in_words(gifts: list[Gift]) -> list[str]:
    """Describe one year's gifts for `Run.settings`."""
    if len(gifts) > MOST_TOLD:
        return [f"period {gifts[0].period}: the holdings of {len(gifts)} households changed"]
    return [
        f"period {gift.period}: {asset} of the {gift.kind} household born in period {gift.born} "
        f"changed by {change:+.12g}"
        for gift in gifts
        for asset, change in zip(HOLDINGS, gift[-ASSETS:], strict=True)
        if change
    ]
