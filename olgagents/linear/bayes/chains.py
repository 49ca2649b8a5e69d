"""Metropolis-Hastings chains, run by emcee in blocks that can be saved and continued.

Each chain is a single walker with random numbers of its own, so that diagnostics which compare
independent chains are valid. emcee's ensemble moves would tie the walkers together.
"""

import math
from dataclasses import dataclass

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.core.errors import import_extra
from olgagents.core.luck import random_stream
from olgagents.linear.bayes.mode import Mode
from olgagents.linear.bayes.posterior import Posterior

BLOCK = 250
DEGREES_OF_FREEDOM = 12
SHORTEST_STRIDE = 0.7  # over the root of the dimension, as a random walk's best step shrinks
# The Hessian counts for this many draws a parameter when the warm-up refits the proposal.
HESSIAN_WEIGHT = 25
OVERDISPERSION = 2.0
ACCEPTED, REJECTED = "accepted", "rejected"


@dataclass(frozen=True, eq=False)
class Proposal:
    """Crank-Nicolson steps that leave a Student t approximation of the posterior unchanged.

    The stride is drawn afresh each time. At 1 the step is an independent draw from the t, which
    mixes fast where the approximation is good; a short one is a random walk, which works anywhere.
    """

    centre: Array
    root: Array  # of the t's scale matrix

    def __call__(self, points: Array, random: np.random.RandomState) -> tuple[Array, Array]:
        here = np.linalg.solve(self.root, points[0] - self.centre)
        freedom = DEGREES_OF_FREEDOM + len(here)
        stride = (SHORTEST_STRIDE / math.sqrt(len(here))) ** random.uniform()
        spread = math.sqrt((DEGREES_OF_FREEDOM + here @ here) / random.chisquare(freedom))
        there = math.sqrt(1 - stride**2) * here + stride * spread * random.randn(len(here))
        ratio = (DEGREES_OF_FREEDOM + there @ there) / (DEGREES_OF_FREEDOM + here @ here)
        return (self.centre + self.root @ there)[None], np.array([freedom / 2 * math.log(ratio)])


def fit_proposal(mode: Mode, points: Array) -> Proposal:
    """Blend the curvature at the mode with warm-up draws, (draws, parameters), if any."""
    centre, covariance = mode.centre, mode.covariance
    if len(points) > 1:
        trust = len(points) / (len(points) + HESSIAN_WEIGHT * len(centre))
        centre = centre + trust * (points.mean(axis=0) - centre)
        covariance = covariance + trust * (np.atleast_2d(np.cov(points.T)) - covariance)
    return Proposal(centre, np.linalg.cholesky(covariance))


def first_values(posterior: Posterior, mode: Mode, seed: int, chain: int) -> Array:
    """Start a chain further from the mode than most draws lie, so that R̂ can see a failure."""
    random = random_stream(seed, f"start of chain {chain}")
    root = np.linalg.cholesky(mode.covariance)
    for width in OVERDISPERSION * 0.9 ** np.arange(200):
        values = posterior.from_unbounded(
            mode.centre + width * root @ random.normal(size=len(root))
        )
        if posterior.density(values).failure is None:
            return values
    return mode.values


def run_block(
    posterior: Posterior, proposal: Proposal, values: Array, seed: int, chain: int, draws: range
) -> pl.DataFrame:
    """Continue a chain from `values`, and return a row for each of `draws`.

    `outcome` tells what became of the draw's proposal: accepted, rejected, or why it had zero
    density. A block's random numbers depend on the seed, the chain and its first draw alone.
    """
    emcee = import_extra("emcee", "estimate")
    failure: str | None = None

    def log_density(point: Array) -> float:
        nonlocal failure
        density = posterior.density(posterior.from_unbounded(point))
        failure = density.failure
        return density.log_posterior + posterior.log_jacobian(point)

    generator = random_stream(seed, f"chain {chain}", draws.start)
    random = np.random.RandomState(generator.integers(2**32, size=4))
    point = posterior.to_unbounded(values)
    state = emcee.State(point[None], random_state=random.get_state())
    sampler = emcee.EnsembleSampler(1, len(point), log_density, moves=emcee.moves.MHMove(proposal))
    rows = []
    for step in sampler.sample(
        state, iterations=len(draws), store=False, skip_initial_state_check=True
    ):
        moved, point = (step.coords[0] != point).any(), step.coords[0].copy()
        log_posterior = step.log_prob[0] - posterior.log_jacobian(point)
        outcome = failure or (ACCEPTED if moved else REJECTED)
        rows.append((outcome, log_posterior, *posterior.from_unbounded(point).tolist()))
    table = pl.DataFrame(rows, ["outcome", "log_posterior", *posterior.priors], orient="row")
    return pl.DataFrame({"chain": [chain] * len(draws), "draw": list(draws)}).hstack(table)
