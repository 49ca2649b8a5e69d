"""Parameters of the sunspot economies. The defaults are Kollmann's, corrected where needed."""

import math
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from olgagents.core.parameters import ModelParameters, OptionalNumber

MAX_COHORTS = 2_000
# What a country's own TFP sign, and its partner's, add to its log TFP.
OWN_IMPACT, CROSS_IMPACT = 0.008447, 0.001108

CapitalShare = Annotated[float, Field(gt=0, lt=1, description="Capital's share of output, α.")]
Depreciation = Annotated[float, Field(gt=0, le=1, description="Quarterly depreciation, δ.")]
SteadyHours = Annotated[
    float, Field(gt=0, lt=1, description="Steady share of time spent working, L*.")
]
RiskAversion = Annotated[float, Field(gt=0, description="Risk aversion, σ. 1 is log utility.")]
Persistence = Annotated[float, Field(ge=0, lt=1, description="Persistence of log TFP, ρ.")]
Volatility = Annotated[
    float, Field(ge=0, lt=1, description="Standard deviation of the innovation to log TFP.")
]


class SunspotParameters(ModelParameters):
    """What every sunspot economy has."""

    bubble: bool = Field(default=True, description="Whether there is a bubble. False turns it off.")
    bust_probability: float = Field(
        default=0.5, gt=0, lt=1, description="Chance of a bust in any period, π."
    )
    bubble_floor: float = Field(default=0.01, ge=0)
    discount_factor: float = Field(default=0.99, gt=0, lt=1, description="Discount factor, β.")

    @property
    def floor(self) -> float:
        """Δ, or 0 if the bubble is off."""
        return self.bubble_floor if self.bubble else 0.0

    @property
    def has_bubble(self) -> bool:
        """Period 0 is a bust, so with Δ = 0 no bubble ever starts."""
        return self.floor > 0

    @property
    def switched_off(self) -> set[str]:
        return set() if self.has_bubble else {"bust_probability", "bubble_floor", "threshold"}

    def limit(self, threshold: float | None) -> float:
        """Return a threshold as a number, infinite if it does not apply."""
        return threshold if threshold is not None and self.has_bubble else math.inf


class BlanchardParameters(SunspotParameters):
    """An asset that pays nothing. No calibration is published; the defaults are illustrative."""

    bubble_floor: float = Field(
        default=0.1, ge=0, description="The price after a bust, Δ. At 0 the first bust is final."
    )
    initial_price: float = Field(default=1.0, ge=0, description="The price in period 0.")

    @property
    def has_bubble(self) -> bool:
        return self.bubble


class LongPlosserParameters(SunspotParameters):
    """The Long-Plosser economy of Kollmann (2022), Table 1."""

    bubble_floor: float = Field(
        default=3.8e-6, ge=0, description="Excess of Y/C over its no-bubble value in a bust, Δ."
    )
    capital_share: CapitalShare = 1 / 3


class LongPlosser2019Parameters(SunspotParameters):
    """The Long-Plosser economy of Kollmann (2019), Table 1."""

    bubble_floor: float = Field(
        default=0.01,
        ge=0,
        lt=1,
        description="Excess of I/Y over its no-bubble value, Δ, in period 0 and in a sharp bust.",
    )
    capital_share: CapitalShare = 0.35
    bust_rule: Literal["sharp", "gradual"] = Field(
        default="sharp",
        description="The kind of bust. A sharp one takes I/Y back to the floor; a gradual one "
        "shrinks its excess.",
    )
    bust_persistence: float = Field(
        default=0.95, gt=0, lt=1, description="Share of the excess that outlasts a gradual bust."
    )
    threshold: OptionalNumber = Field(
        default=None, gt=0, lt=1, description="I/Y above which the next period is a certain bust."
    )

    @property
    def switched_off(self) -> set[str]:
        if not self.has_bubble:
            return super().switched_off | {"bust_rule", "bust_persistence"}
        return {"bust_persistence"} if self.bust_rule == "sharp" else set()


class RiskSharingParameters(LongPlosser2019Parameters):
    """Overlapping generations that share risk, in the Long-Plosser economy of Kollmann (2019)."""

    cohorts: int = Field(default=320, ge=2, le=MAX_COHORTS, description="Quarters of life, N.")
    newborn_share: OptionalNumber = Field(
        default=None, gt=0, lt=1, description="The newborn's share of consumption, λ₁. None: 1/N."
    )
    initial_newborn_share: OptionalNumber = Field(
        default=None,
        gt=0,
        lt=1,
        description="The newborn's share up to period 0. If it differs, the run is a transition.",
    )


class TwoCountries(SunspotParameters):
    """Trade and TFP in the economies with two countries."""

    home_bias: float = Field(
        default=0.9, ge=0.5, lt=1, description="Weight of the domestic good in spending, ξ."
    )
    tfp_persistence: Persistence = 0.906
    tfp_spillover: float = Field(
        default=0.088, description="Effect of the partner's log TFP on next period's."
    )
    tfp_volatility: Volatility = math.hypot(OWN_IMPACT, CROSS_IMPACT)
    tfp_correlation: float = Field(
        default=2 * OWN_IMPACT * CROSS_IMPACT / (OWN_IMPACT**2 + CROSS_IMPACT**2),
        gt=-1,
        lt=1,
        description="Correlation of the two countries' TFP innovations.",
    )

    @model_validator(mode="after")
    def _check_tfp_is_stationary(self) -> Self:
        if (root := self.tfp_persistence + abs(self.tfp_spillover)) >= 1:
            raise ValueError(
                f"tfp_persistence plus the size of tfp_spillover is {root:g}. It must be below 1, "
                "or TFP never returns to its mean."
            )
        return self

    @property
    def switched_off(self) -> set[str]:
        of_tfp = set() if self.tfp_volatility else {"tfp_spillover", "tfp_correlation"}
        return super().switched_off | of_tfp

    @property
    def tfp_impacts(self) -> tuple[float, float]:
        """What a country's own TFP sign, and its partner's, add to its log TFP."""
        common, apart = math.sqrt(1 + self.tfp_correlation), math.sqrt(1 - self.tfp_correlation)
        half = self.tfp_volatility / 2
        return half * (common + apart), half * (common - apart)


class DellasParameters(TwoCountries):
    """The two-country economy with full depreciation of Kollmann (2022), Table 3, column 2."""

    bubble_floor: float = Field(
        default=2.227e-6, ge=0, description="Excess of I/C over its no-bubble value in a bust, Δ."
    )
    capital_share: CapitalShare = 1 / 3
    steady_hours: SteadyHours = 0.5


class RBCParameters(SunspotParameters):
    """The RBC economy of Kollmann (2022), Table 2, column 5."""

    bubble_floor: float = Field(
        default=1e-3,
        ge=0,
        lt=1,
        description="Log excess of capital over its no-bubble decision rule in a bust, Δ.",
    )
    capital_share: CapitalShare = 1 / 3
    depreciation: Depreciation = 0.025
    steady_hours: SteadyHours = 0.5
    subsistence_share: float = Field(
        default=0.0,
        ge=0,
        lt=1,
        description="Subsistence over steady consumption, C̄/C*. High risk aversion is 0.8.",
    )
    tfp_persistence: Persistence = 0.979
    tfp_volatility: Volatility = 0.0072


class TwoCountryParameters(TwoCountries, RBCParameters):
    """The two-country RBC economy of Kollmann (2022), Table 4, column 5."""

    bubble_floor: float = RBCParameters.model_fields["bubble_floor"]  # type: ignore[assignment]
    trade_elasticity: float = Field(
        default=1.5, gt=0, description="Substitution between the two countries' goods, φ."
    )


class GHHParameters(SunspotParameters):
    """The RBC economy without wealth effects on hours of Kollmann (2019), Table 2."""

    bubble_floor: float = Field(
        default=0.01,
        ge=0,
        description="Excess of capital over its no-bubble decision rule in a bust, over steady "
        "capital, Δ.",
    )
    capital_share: CapitalShare = 0.35
    depreciation: Depreciation = 0.025
    risk_aversion: RiskAversion = 1.0
    frisch_elasticity: float = Field(default=1.0, gt=0, description="Elasticity of hours, η.")
    threshold: OptionalNumber = Field(
        default=None,
        gt=0,
        description="Chosen K/K* − 1 above which the next period is a certain bust.",
    )


class CapitalGapParameters(GHHParameters):
    """The linearised form of the GHH economy."""

    threshold: OptionalNumber = Field(
        default=None, gt=0, description="Capital gap above which the next period is a certain bust."
    )


class OpenEconomyParameters(SunspotParameters):
    """The small open economy of Kollmann (2019), Table 3."""

    bubble_floor: float = Field(
        default=0.01,
        ge=0,
        description="Excess of foreign assets over their no-bubble decision rule in a bust, over "
        "output, Δ.",
    )
    risk_aversion: RiskAversion = 1.0
    debt_elasticity: float = Field(
        default=0.01, gt=0, description="How fast the interest rate falls with foreign assets, a."
    )
    rule_order: int = Field(
        default=1,
        ge=1,
        le=2,
        description="Order of the no-bubble decision rule. 1 gives the paper's table.",
    )
    threshold: OptionalNumber = Field(
        default=None,
        gt=0,
        description="Chosen assets over output above which the next period is a certain bust.",
    )
