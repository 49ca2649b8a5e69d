"""Lengthen an estimation's chains side by side, a block at a time."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import polars as pl

from olgagents.core.compiled import Array
from olgagents.estimation.plan import Sampling
from olgagents.linear.bayes.chains import BLOCK, Proposal, first_values, fit_proposal, run_block
from olgagents.linear.bayes.mode import Mode
from olgagents.linear.bayes.posterior import Posterior
from olgagents.parallel.pool import Pool


def no_draws(posterior: Posterior) -> pl.DataFrame:
    numbers = dict.fromkeys(["log_posterior", *posterior.priors], pl.Float64)
    return pl.DataFrame(
        schema={"chain": pl.Int64, "draw": pl.Int64, "outcome": pl.String, **numbers}
    )


def lengthen(
    posterior: Posterior, mode: Mode, sampling: Sampling, draws: pl.DataFrame, pool: Pool
) -> Iterator[pl.DataFrame]:
    """Yield all the draws so far after each block, until the chains are finished.

    A block depends only on the draws before it, so the result is the same with any number of
    workers and wherever the work was stopped.
    """
    names, done = list(posterior.priors), draws.height // sampling.chains
    if done >= sampling.length:
        return
    done -= done % BLOCK  # a block's random numbers cannot be taken up half way
    draws, proposal = draws.filter(pl.col("draw") < done), None
    for first in range(done, sampling.length, BLOCK):
        if proposal is None or first < sampling.warmup + BLOCK:
            seen = min(first, sampling.warmup)
            recent = draws.filter(pl.col("draw").is_between(seen // 3, seen, "left"))
            points = recent.sort("chain", "draw").select(names).to_numpy(order="c")
            proposal = fit_proposal(mode, posterior.to_unbounded(points))
        if first == 0:
            starts = [
                first_values(posterior, mode, sampling.seed, c) for c in range(sampling.chains)
            ]
        else:
            last = draws.filter(pl.col("draw") == first - 1).sort("chain").select(names)
            starts = [np.array(row) for row in last.rows()]
        block = range(first, min(first + BLOCK, sampling.length))
        job = partial(_continue_chain, posterior, proposal, starts, sampling.seed, block)
        draws = pl.concat([draws, *pool.map(job, range(sampling.chains), sampling.chains)])
        yield draws


def _continue_chain(
    posterior: Posterior,
    proposal: Proposal,
    starts: Sequence[Array],
    seed: int,
    block: range,
    chain: int,
) -> pl.DataFrame:
    return run_block(posterior, proposal, starts[chain], seed, chain, block)
