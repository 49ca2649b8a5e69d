"""Parameters of the life-cycle economy."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    TypeAdapter,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)

from olgagents.core.errors import InputError, warn
from olgagents.core.parameters import ModelParameters, OptionalNumber
from olgagents.core.scenario import Scenario
from olgagents.core.text.ages import for_life_of
from olgagents.lifecycle.profiles import FLAT, US, Profile, names_a_table, profile_from, us_profile
from olgagents.lifecycle.traits import FISCAL, TRAITS, Traits

MAX_AGES = 500
PROFILES = ("earnings", "survival")
_SWITCH_OR_SIZE: TypeAdapter[float] = TypeAdapter(
    bool | Annotated[float, Field(ge=0, allow_inf_nan=False)]
)


class Parameters(ModelParameters):
    """Parameters of the life-cycle economy: frozen, and validated when built.

    A period is a year. The defaults are Larin's (2016) with fixed hours, except that the capital
    share and technology growth were chosen to match his results and are not those he prints.
    `describe()` lists them all, and `replace(...)` returns a changed copy.

    `earnings` and `survival` take a list by age, "us", "flat" or the path of a table, and keep the
    numbers.
    """

    working_years: int = Field(
        default=40, ge=1, description="Years of work, T. Age 1 is 21 years old."
    )
    retired_years: int = Field(default=20, ge=1, description="Years of retirement, S − T.")
    earnings: Profile | None = Field(
        default=None,
        description="Labour in an hour of each working age, e: a list, us, flat or a table's path.",
    )
    survival: Profile | None = Field(
        default=None,
        description="Chance of living from each age to the next, φ: a list, us, flat or a table's "
        "path.",
    )
    population_growth: float = Field(
        default=0.01, gt=-1, description="Growth of each new cohort, n."
    )
    technology_growth: float = Field(
        default=0.02 / 1.01,
        gt=-1,
        description="Growth of technology, g. The economy grows by (1+n)(1+g).",
    )
    discount_factor: float = Field(
        default=0.9975, gt=0, description="Discount factor for a year, β."
    )
    risk_aversion: float = Field(
        default=4.0, gt=0, description="Risk aversion, ε. 1 is log utility."
    )
    leisure_weight: float = Field(
        default=0.0, ge=0, description="Weight of leisure in utility, ψ. 0 means fixed hours."
    )
    capital_share: float = Field(
        default=0.35, gt=0, lt=1, description="Capital's share of output, α."
    )
    depreciation: float = Field(default=0.08, ge=0, le=1, description="Depreciation in a year, δ.")
    tfp_persistence: float = Field(
        default=0.814, ge=0, lt=1, description="Persistence of log TFP, ρ."
    )
    tfp_volatility: float = Field(
        default=0.0142, ge=0, description="Standard deviation of the innovation to log TFP."
    )
    productive_share: float = Field(
        default=0.05, gt=0, lt=1, description="Share of each cohort that is productive, η."
    )
    investment_efficiency: float = Field(
        default=0.6,
        gt=0,
        le=1,
        description="Capital that an unproductive household gets for one good, σ.",
    )
    optimism_persistence: float = Field(
        default=0.8, gt=0, le=1, description="Chance that optimism lasts another year, o."
    )
    pessimism_persistence: float = Field(
        default=0.9, ge=0, lt=1, description="Chance that pessimism lasts another year, p."
    )
    bubble_creation: float = Field(
        default=0.15,
        ge=0,
        description="New bubbles of each productive worker in a year, θ. 0 means no bubble.",
    )
    initial_bubble: bool | float = Field(
        default=True,
        description="The bubble at the start. True is the steady state with its bubble, and false "
        "the one without. A number adds to the latter a bubble of that size over output.",
    )
    holdings: Literal["proportional", "equal"] = Field(
        default="proportional",
        description="How buyers share the bubble: proportional (to saving) or equal (the paper).",
    )
    allow_negative_hours: bool = Field(
        default=False, description="Whether elastic hours may fall below zero. The paper's do."
    )
    allow_borrowing: bool = Field(
        default=True, description="Whether households may carry negative wealth."
    )
    pension_tax: float = Field(
        default=0.0,
        ge=0,
        lt=1,
        description="Pension tax on wages, τ, paid out to retirees in the same year.",
    )
    foreign_capital: float = Field(
        default=0.0, ge=0, description="Capital owned abroad, F, in the units of `capital`."
    )
    bubble_tax: float = Field(
        default=0.0,
        ge=0,
        le=1,
        description="Tax on selling new bubbles, κ. By default it is paid back equally to all.",
    )
    public_spending: float = Field(
        default=0.0,
        ge=0,
        lt=1,
        description="The government's purchases over output, γ. They give no utility.",
    )
    public_transfers: float = Field(
        default=0.0,
        description="Equal payments to everyone, over output, x. Below 0 they are a poll tax.",
    )
    labour_tax: float = Field(
        default=0.0, lt=1, description="Tax on wages, τl, beside the pension's."
    )
    capital_tax: float = Field(
        default=0.0, lt=1, description="Tax on capital's income less depreciation, τk."
    )
    consumption_tax: float = Field(default=0.0, gt=-1, description="Tax on consumption, τc.")
    public_debt: float = Field(
        default=0.0, ge=0, description="The target for public debt over output, d."
    )
    debt_adjustment: float = Field(
        default=0.1,
        gt=0,
        le=1,
        description="Share of the gap between debt and its target that is closed in a year, ρd.",
    )
    balanced_by: Literal["public_transfers", "labour_tax", "consumption_tax", "public_spending"] = (
        Field(
            default="public_transfers",
            description="The instrument that balances the budget. It is solved for, and is one of "
            "public_transfers, labour_tax, consumption_tax or public_spending.",
        )
    )
    bailout: float = Field(
        default=0.0,
        ge=0,
        le=1,
        description="Share of a holder's loss in a crash that the government makes good.",
    )
    capital_productivity: float = Field(
        default=1.0,
        gt=0,
        le=1,
        description="What a unit of the unproductive's capital does in production, ν.",
    )
    bubble_on_credit: float = Field(
        default=0.0,
        ge=0,
        le=1,
        description="Share of the bubble that productive workers hold with loans, ξ.",
    )
    chosen_credit: bool = Field(
        default=False,
        description="Whether productive workers choose their loans on the bubble. They must be "
        "rational, and bubble_on_credit then sets only the start.",
    )
    foreign_lending: float = Field(
        default=0.0, ge=0, lt=1, description="Share of the loans that comes from abroad, f."
    )
    crash_size: float = Field(
        default=1.0,
        gt=0,
        le=1,
        description="Size of a crash, χ: how far the bubble falls short of its expected return in "
        "a pessimistic year. 1 is a total loss.",
    )
    bubble_ceiling: OptionalNumber = Field(
        default=None,
        gt=0,
        description="The largest bubble, over output. That is the output of the steady state that "
        "the run starts from.",
    )
    expectations: Literal["extended-path", "rational"] = Field(
        default="extended-path",
        description="How households look ahead. They plan as if no surprise will come "
        "(extended-path), or know the risks and choose their portfolios (rational).",
    )
    precision: int = Field(
        default=2,
        ge=1,
        le=3,
        description="Precision of rational households' decision rules: 1 is quick, 3 fine.",
    )

    @field_validator(*PROFILES, mode="before")
    @classmethod
    def _read_profile(cls, given: object, info: ValidationInfo) -> Profile | None:
        working, retired = (info.data.get(name) for name in ("working_years", "retired_years"))
        if working is None or retired is None or working + retired > MAX_AGES:
            return None  # the length of life has an error of its own
        return profile_from(str(info.field_name), given, working, working + retired)

    @field_validator("initial_bubble", mode="before")
    @classmethod
    def _switch_or_size(cls, given: Any) -> bool | float:
        try:
            value = _SWITCH_OR_SIZE.validate_python(given)
        except ValidationError:
            raise ValueError("should be true, false or a size of at least 0") from None
        if value == 1 and str(given).startswith("1"):  # it meant true before sizes were taken
            warn(
                "initial_bubble = 1 means true, which is the steady state's own bubble. For one "
                "as large as output, give 0.999999."
            )
        return bool(value) if value in (0, 1) else value

    @model_validator(mode="after")
    def _check_together(self) -> Self:
        if self.ages > MAX_AGES:
            raise ValueError(
                f"working_years + retired_years must be at most {MAX_AGES}, not {self.ages}."
            )
        lowest = self.leisure_weight / (1 + self.leisure_weight)
        if self.risk_aversion <= lowest:
            raise ValueError(
                f"Utility is not concave: with leisure_weight = {self.leisure_weight:g}, "
                f"risk_aversion must exceed {lowest:.4g}."
            )
        fields = type(self).model_fields
        asked_for = {
            "taxes on consumption": self.balanced_by == "consumption_tax" or self.consumption_tax,
            "credit without borrowing": self.has_credit and not self.allow_borrowing,
            "given bubble": self.given_bubble,
        }
        for name, reason in traits_of(self).refusals.items():
            value = getattr(self, name, None)
            if value != fields[name].default if name in fields else asked_for.get(name):
                raise ValueError(reason.format(value))
        return self

    @model_validator(mode="after")
    def _check_government(self) -> Self:
        if given := getattr(self, self.balanced_by):
            raise ValueError(
                f"{self.balanced_by} balances the government's budget, so it is solved for and "
                f"cannot be set to {given:g}. Leave it at 0, or name another instrument in "
                "balanced_by. A reform may set it for the years of its borrow_for."
            )
        if (taken := self.pension_tax + self.labour_tax) >= 1:
            raise ValueError(f"pension_tax + labour_tax must be below 1, not {taken:g}.")
        return self

    @classmethod
    def located(cls, values: Mapping[str, Any], folder: Path | None) -> dict[str, Any]:
        found = dict(values)
        for name in PROFILES:
            if names_a_table(given := found.get(name)):
                if folder is None:
                    raise InputError(f"A saved {name} must be numbers, not a table's path.")
                found[name] = _in_folder(given, folder)
        return found

    @classmethod
    def file_named(cls, name: str, value: object) -> str | None:
        if name not in PROFILES or not names_a_table(value):
            return None
        from olgagents.files.tables.choices import in_braces

        return in_braces(**value) if isinstance(value, Mapping) else str(value)

    def replace(self, /, **changes: Any) -> Self:
        """Return a validated copy with some values changed. A `us` profile follows the ages."""
        return super().replace(**dict.fromkeys(self._shipped(), US) | changes)

    def plain(self, name: str) -> Any:
        if name not in PROFILES:
            return super().plain(name)
        if name in self._shipped():
            return US
        return ",".join(map(repr, getattr(self, name) or ())) or FLAT

    def worded(self, text: str) -> str:
        return for_life_of(self.ages, text)

    def _shipped(self) -> list[str]:
        return [n for n in PROFILES if getattr(self, n) == us_profile(n, self.ages)]

    def _shown(self, name: str) -> object:
        return US if name in self._shipped() else getattr(self, name)

    @property
    def rational(self) -> bool:
        """Whether households know the risks."""
        return self.expectations == "rational"

    @property
    def starts_with_bubble(self) -> bool:
        """Whether a bubble is carried into period 0."""
        return bool(self.initial_bubble) and self.has_bubble

    @property
    def given_bubble(self) -> float:
        """The size that `initial_bubble` gives, or 0 if it is true or false."""
        return 0.0 if isinstance(self.initial_bubble, bool) else self.initial_bubble

    @property
    def has_bubble(self) -> bool:
        """Whether bubbles are created, or one is given at the start."""
        return bool(self.bubble_creation or self.given_bubble)

    @property
    def crashes_in_part(self) -> bool:
        """Whether the bubble may be worth something in a pessimistic year."""
        return self.crash_size < 1 or self.bubble_ceiling is not None

    @property
    def has_credit(self) -> bool:
        """Whether productive workers may hold some of the bubble with loans."""
        return self.bubble_on_credit > 0 or self.chosen_credit

    @property
    def switched_off(self) -> set[str]:
        defaults = type(self).model_construct()
        features = {
            ("optimism_persistence", "holdings", "initial_bubble", "bailout"): self.has_bubble,
            ("bubble_creation", "bubble_tax"): self.bubble_creation,
            ("pessimism_persistence",): self.has_bubble and self.optimism_persistence < 1,
            ("crash_size", "bubble_ceiling"): self.has_bubble and self.crashes_in_part,
            ("bubble_on_credit", "foreign_lending"): self.has_bubble and self.has_credit,
            ("capital_productivity",): self.capital_productivity < 1,
            ("debt_adjustment", "balanced_by"): set(FISCAL) & set(self.changes_from(defaults)),
            ("holdings",): not self.rational,
            ("precision",): self.rational,
        }
        return {name for names, on in features.items() if not on for name in names}

    @property
    def ages(self) -> int:
        """The length of a life, S."""
        return self.working_years + self.retired_years

    @property
    def growth(self) -> float:
        """Gross growth of the economy, G."""
        return (1 + self.population_growth) * (1 + self.technology_growth)

    @property
    def optimistic_share(self) -> float:
        """The long-run share of optimistic years, z̄."""
        return (1 - self.pessimism_persistence) / (
            2 - self.optimism_persistence - self.pessimism_persistence
        )

    def chance_of_optimism(self, optimistic: bool | None) -> float:
        """The chance of optimism next year, given this year's sentiment (None: unknown)."""
        if optimistic is None:
            return self.optimistic_share
        return self.optimism_persistence if optimistic else 1 - self.pessimism_persistence


def traits_of(p: Parameters) -> Traits:
    return TRAITS[p.expectations]


def before_start(p: Parameters) -> Parameters:
    """Return the parameters of the steady state that an economy starts from."""
    return p if p.initial_bubble is True else p.replace(bubble_creation=0)


def _in_folder(table: Any, folder: Path) -> Any:
    if not isinstance(table, Mapping):
        return folder / table
    path = table.get("table")
    return {**table, "table": folder / path} if isinstance(path, str) else table


def household_parameters(scenario: Scenario) -> Parameters:
    """Return a scenario's parameters, refusing a model without households or unfit ones."""
    if not isinstance(scenario.parameters, Parameters):
        raise InputError(
            f"This needs the life-cycle economy: {scenario.name} has no household agents."
        )
    own, plain = scenario.household_class, scenario.model.household_class
    appetites = [getattr(cls, "bubble_appetite", None) for cls in (own, plain)]
    if appetites[0] not in (None, appetites[1]):
        traits_of(scenario.parameters).require("bubble_appetite", scenario.household_name)
    return scenario.parameters
