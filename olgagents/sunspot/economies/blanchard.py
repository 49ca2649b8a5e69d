"""Blanchard's (1979) bubble: the price of an asset that pays nothing obeys p = β·E p′."""

from functools import partial

import numpy as np

from olgagents.core.model import Request
from olgagents.core.steady import SteadyState
from olgagents.sunspot.kernels.closed_form import Asset, blanchard
from olgagents.sunspot.parameters import BlanchardParameters
from olgagents.sunspot.simulation import Engine


def steady_state(p: BlanchardParameters) -> SteadyState:
    return SteadyState({"price": 0.0, "gross_return": 1 / p.discount_factor})


def start(p: BlanchardParameters, request: Request) -> Engine:
    asset = Asset(p.discount_factor, p.bust_probability, p.floor)
    state = np.array([p.initial_price if p.bubble else 0.0, 0.0])
    return Engine(("boom", "price", "euler_residual"), partial(blanchard, asset, state))
