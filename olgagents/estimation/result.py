"""The result of an estimation: its tables, its folder, and more draws."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from olgagents.core.checks import whole_number
from olgagents.core.compiled import Array
from olgagents.core.errors import InputError, warn
from olgagents.core.folders.pace import SavePace
from olgagents.core.folders.reserving import reserve, reserve_if_given
from olgagents.core.scenario import DEFAULT_RESPONSE_PERIODS, Scenario
from olgagents.core.text.display import Described, numbered
from olgagents.estimation import variants
from olgagents.estimation.bands import Bands
from olgagents.estimation.chains import lengthen
from olgagents.estimation.folder import ESTIMATE_FORMAT, EstimateParts, write_estimate
from olgagents.estimation.plan import Sampling, estimable
from olgagents.files.scenarios import scenario_text
from olgagents.linear.bayes import diagnostics, history
from olgagents.linear.bayes.chains import ACCEPTED, REJECTED
from olgagents.linear.bayes.mode import SETTLED, Mode
from olgagents.linear.bayes.posterior import Posterior
from olgagents.linear.bayes.priors import FIXED, Prior
from olgagents.linear.statistics import variance_decomposition
from olgagents.parallel.pool import Pool, Progress

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MAX_BAND_PERIODS = 1000
LOCAL_MODE = (
    "The mode is local: it is the peak nearest to the starting values, and the chains explore "
    "that peak. Others, even higher ones, can exist."
)


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Described):
    """A posterior mode and the chains around it. Get one from `estimate` or `load_estimate`."""

    _template: Scenario
    _posterior: Posterior
    _mode: Mode
    _sampling: Sampling
    _chains: pl.DataFrame
    _figure_format: str = "png"  # that a command was asked for, which its checkpoints note
    _responses: dict[tuple[str, int], pl.DataFrame] = field(default_factory=dict, init=False)

    @cached_property
    def scenario(self) -> Scenario:
        """The model at the posterior mode, with the priors that were used."""
        parameters = self._posterior.parameters_at(self._mode.values)
        scenario = replace(self._template, parameters=parameters)
        defaults = variants.default_priors(estimable(scenario), self.observables.columns[1:])
        used = {name: asdict(prior) for name, prior in self.priors.items()}
        return replace(scenario, tables={"priors": dict.fromkeys(defaults, FIXED) | used})

    @property
    def priors(self) -> dict[str, Prior]:
        """The prior of each estimated parameter, with its `distribution`, `mean` and `sd`."""
        return dict(self._posterior.priors)

    @property
    def observables(self) -> pl.DataFrame:
        """`quarter` and the transformed, demeaned series that the model was fitted to."""
        return self._posterior.observables

    @cached_property
    def draws(self) -> pl.DataFrame:
        """`chain`, `draw`, `log_posterior` and the parameters, without the warm-up."""
        kept = self._chains.filter(pl.col("draw") >= self._sampling.warmup)
        return kept.drop("outcome").sort("chain", "draw")

    @property
    def log_likelihood(self) -> float:
        """The log likelihood at the mode."""
        return self._posterior.density(self._mode.values).log_likelihood

    @property
    def log_prior(self) -> float:
        """The log prior density at the mode, with volatilities in percent."""
        return self._posterior.log_prior(self._mode.values)

    @property
    def proposals(self) -> dict[str, int]:
        """How many proposals, warm-up included, were accepted, rejected, or had zero density.

        Those with zero density are counted by reason, such as "no steady state".
        """
        return {ACCEPTED: 0, REJECTED: 0} | dict(
            sorted(self._chains["outcome"].value_counts().rows())
        )

    @property
    def finished(self) -> bool:
        """Whether every draw that was asked for has been made."""
        return self._sampling.is_met_by(self._chains)

    @property
    def converged(self) -> bool:
        """Whether every R̂ is at most 1.01 and every effective sample at least 400."""
        return diagnostics.convergence_problem(list(self.priors), self._diagnostics) is None

    @property
    def warnings(self) -> tuple[str, ...]:
        """What needs attention before the results are used."""
        found = []
        if self._mode.last_gain >= SETTLED:
            found.append(
                "The search for the mode did not settle: its last climb still gained "
                f"{self._mode.last_gain:.3g} log points. Estimate again from the saved scenario."
            )
        at_mode = zip(self.priors.items(), self._mode.values, strict=True)
        if edge := [name for (name, prior), value in at_mode if prior.is_at_edge(value)]:
            found.append(
                f"The mode is a corner: it is at the edge of the range of {', '.join(edge)}."
            )
        if self._sampling.draws:
            problem = diagnostics.convergence_problem(list(self.priors), self._diagnostics)
            found += [problem] if problem else []
        peak = self.log_likelihood + self.log_prior
        if (excess := self._chains["log_posterior"].to_numpy().max(initial=peak) - peak) > 1:
            found.append(
                f"A chain found a point {excess:.1f} log points above the mode, so there is a "
                "higher peak. Results at the mode describe the lower one."
            )
        return tuple(found)

    @cached_property
    def _diagnostics(self) -> pl.DataFrame:
        chains, values = self._sampling.chains, self._values()
        return diagnostics.diagnose(values.reshape(chains, len(values) // chains, len(self.priors)))

    def _values(self) -> Array:
        return self.draws.select(list(self.priors)).to_numpy()

    def summary(self) -> pl.DataFrame:
        """Return each parameter's prior, posterior, diagnostics and published values.

        `p05` and `p95` bound the central 90% of the draws. The `published_` columns are null
        for a variant whose estimates were not published.
        """
        published = variants.published_posterior(estimable(self.scenario))
        rows = []
        for (name, prior), mode in zip(self.priors.items(), self._mode.values, strict=True):
            draws = self.draws[name]
            ours = (draws.mean(), *(draws.quantile(q, "linear") for q in (0.05, 0.95)))
            rows.append((name, str(prior), mode, *ours, *published.get(name, [None] * 4)))
        numbers = [kind + s for kind in ("", "published_") for s in ("mode", "mean", "p05", "p95")]
        schema = {"parameter": pl.String, "prior": pl.String, **dict.fromkeys(numbers, pl.Float64)}
        return pl.DataFrame(rows, schema, orient="row").hstack(self._diagnostics)

    def shocks(self) -> pl.DataFrame:
        """Return the smoothed innovations at the mode, in standard deviations, by `quarter`.

        `sentiment_level` is the path of sentiment itself, in percent.
        """
        space = self._posterior.solution_at(self._mode.values)
        return history.smoothed_shocks(space, self.observables)

    def decomposition(self, growth: bool = False) -> pl.DataFrame:
        """Split stock prices, output, investment and consumption among the shocks, at the mode.

        Parameters
        ----------
        growth : bool
            Split demeaned quarterly growth. By default its running sum is split, which is the
            log level against a line through the sample's two ends. Both are in percent.

        Returns
        -------
        polars.DataFrame
            `quarter`, `variable`, `data`, `total`, a column for each shock, and `initial`, the
            effect of the state before the sample. These add up to `total`, which equals `data`.
            `data` is null where it is unknown: for output, and for a level after a gap.
        """
        space = self._posterior.solution_at(self._mode.values)
        return history.decomposition(space, self.observables, cumulate=not growth)

    def responses(self, shock: str, periods: int = DEFAULT_RESPONSE_PERIODS) -> pl.DataFrame:
        """Return responses to a shock of one standard deviation, in percent, with a 90% band.

        The columns are `period`, `variable`, `mode`, `median`, `p05` and `p95`. The last three
        come from 300 evenly spaced draws, and are null if there are none.
        """
        periods = whole_number("periods", periods, 1, MAX_BAND_PERIODS)
        if (shock, periods) not in self._responses:
            respond = partial(Scenario.impulse_response, shock=shock, periods=periods)
            self._responses[shock, periods] = self._bands.of(respond, "period", "variable")
        return self._responses[shock, periods]

    def variance_shares(self) -> pl.DataFrame:
        """Return each shock's share of HP-filtered variance, with bands as in `responses`."""
        return self._variance_shares

    @cached_property
    def _variance_shares(self) -> pl.DataFrame:
        return self._bands.of(variance_decomposition, "variable", "shock")

    @cached_property
    def _bands(self) -> Bands:
        return Bands(self.scenario, self._posterior, self._values())

    def resume(
        self,
        draws: int | None = None,
        *,
        workers: int | None = None,
        out: str | Path | None = None,
        overwrite: bool = False,
        progress: Progress | None = None,
    ) -> Estimate:
        """Finish the chains, or lengthen them to `draws` kept draws each.

        The result equals that of chains that never stopped, to the bit, on the same machine.
        The other arguments are those of `estimate`.
        """
        sampling, pool = self._sampling, Pool(workers)
        if draws is not None:
            warmup = sampling.warmup if sampling.warmup or self._chains.height else None
            sampling = Sampling.checked(sampling.chains, draws, warmup, sampling.seed)
            if draws < (made := self.draws.height // sampling.chains):
                raise InputError(f"Each chain already has {made:,} draws, so ask for more.")
        with reserve_if_given(out, ESTIMATE_FORMAT, overwrite) as to:
            result = replace(self, _sampling=sampling)._sample(pool, to, progress)
        for message in result.warnings:
            warn(message)
        return result

    def _sample(self, pool: Pool, folder: Path | None, progress: Progress | None) -> Estimate:
        result, sampling, saved, pace = self, self._sampling, None, SavePace(first_after=0)
        try:
            for chains in lengthen(self._posterior, self._mode, sampling, self._chains, pool):
                result = replace(result, _chains=chains)
                if folder is not None and pace.due:
                    with pace.saving():
                        saved = result._checkpoint(folder)
                if progress is not None:
                    progress(chains.height, sampling.chains * sampling.length)
        except BaseException:
            if saved is not None:
                result._checkpoint(saved)
            raise
        if folder is not None:
            result._checkpoint(folder)
            result.save(folder, overwrite=True, figure_format=self._figure_format)
        return result

    def save(
        self,
        folder: str | Path,
        *,
        overwrite: bool = False,
        figures: Mapping[str, Figure] | None = None,
        figure_format: str = "png",
    ) -> Path:
        """Write the draws, the tables and `scenario.toml` to a folder, whole or not at all.

        `figures`, such as those of `olgagents.plots.estimate`, are saved as NAME.png, or as pdf
        or svg.
        """
        with reserve(Path(folder), ESTIMATE_FORMAT, overwrite):
            tables = {f"{name}.csv": table for name, table in saved_tables(self).items()}
            return self._write(Path(folder), tables, figures, figure_format)

    def _checkpoint(self, folder: Path) -> Path:
        return self._write(folder, {}, None, self._figure_format)

    def _write(
        self,
        folder: Path,
        tables: Mapping[str, pl.DataFrame],
        figures: Mapping[str, Figure] | None,
        figure_format: str,
    ) -> Path:
        parts = (self._template, self._posterior, self._mode, self._sampling, self._chains)
        files: dict[str, pl.DataFrame | str] = {
            "scenario.toml": scenario_text(self.scenario),
            **tables,
        }
        write_estimate(folder, EstimateParts(*parts), files, figures, figure_format)
        return folder

    def _describe(self) -> tuple[str, dict[str, object]]:
        quarters, sampling = self.observables["quarter"], self._sampling
        chains = f"{sampling.chains}, with {self.draws.height // sampling.chains:,} draws each"
        facts: dict[str, object] = {
            "sample": f"{quarters[0]} to {quarters[-1]} ({len(quarters):,} quarters)",
            "parameters": len(self.priors),
            "local mode": f"log likelihood {self.log_likelihood:.3f}, prior {self.log_prior:.3f}",
            "chains": chains + ("" if self.finished else f" of {sampling.draws:,}"),
        }
        return f"Estimate of {self._template.name}", facts | numbered("warning", self.warnings)


def saved_tables(result: Estimate) -> dict[str, pl.DataFrame]:
    shocks = result.shocks()
    responses = [
        result.responses(shock).select(pl.lit(shock).alias("shock"), pl.all())
        for shock in result.scenario.model.responses
        if shock in shocks
    ]
    return {
        "summary": result.summary(),
        "shocks": shocks,
        "decomposition": result.decomposition(),
        "variance_shares": result.variance_shares(),
        **({"responses": pl.concat(responses)} if responses else {}),
    }
