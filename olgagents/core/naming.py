"""Words for names, where a reader has not seen the code: in figures and LaTeX tables."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

from olgagents.core.model import Model
from olgagents.core.moments import MOMENT_SCHEMA
from olgagents.core.parameters import ModelParameters, in_words
from olgagents.core.scenario import Scenario

LOG_POINTS = "log points (100 × log)"
_SPELT_OUT = {
    "tfp": "TFP",
    "nfci": "financial conditions",
    "saver_return": "savers' return",
    "euler": "Euler",
    "corr": "correlation",
    "sd": "standard deviation",
    "r_hat": "R-hat",
    "ess": "effective sample",
    "agent_id": "agent",
    "years_old": "age in years",
    "born": "period of birth",
    "birth_year": "year of birth",
    "ex_ante_error": "standard error of the ex ante gain",
    "fall_by_then": "fall in output by then",
    "lost_to_wealth": "loss over wealth",
    "consumption_to_capital": "consumption over capital",
    "capital_to_effective": "capital over effective",
    "90%": "90% interval",
    **{f"{part}_in": f"{part} carried in" for part in ("capital", "bubble", "loan")},
    **{f"{q}{share:02}": f"{share}% quantile" for q in "pq" for share in (5, 25, 75, 95)},
}
# All that the package's own names are made of. A name with any other word is a user's.
_OWN_WORDS = frozenset(
    """
    adjustment advice after age agent aggregate all allow amount ante asset assets at
    autocorrelation aversion bailout balance balanced below best bias birth boom born borrowed
    borrowing bought bound bubble bubbly bulk burst bust by call capital case ceiling certain
    chain change chosen cohorts collateral condition constrained consumer consumers consumption
    contribution corr correlation cost crash crashes created creation credit data debt deficit
    depreciation description deviation discount disutility down draw due earnings economy
    effective efficiency either elasticity ended entrant equilibrium error ess euler ex exchange
    exit expectations expected exports extra extraordinary factor failed failure fall finish
    finished firm floor foreign friction frisch futures gain gaining gap goods government gross
    growth habit hat held highest history holdings home horizon hours id impact in income
    initial innovation interest investing investment investor is item kind labour lag lag1 lag2
    lag3 largest last least leisure lending length level life liquidity loan loans log logged
    loss lost lower lowest margin marginal mean median miss mode model mortality multiplier name
    negative net newborn nfci no noise none note observe of old oldest on optimism optimistic
    order outcome output p05 p95 parameter payments peak pension per period periods persistence
    pessimism pinned placebo plain plan planned pledgeable points population posterior precision
    premium price primary prior probability productive productivity public published purchases
    q05 q25 q75 q95 quarter r range rate reached real reason reformed regime relative repayment
    replication replications residual retired retirees return revenue risk root rule run runs
    sales saver sd seed sentiment services share shock shocks side sign size smallest smoothing
    sold some spare spending spillover spread stable standard start statistic status steady
    stock stress subsistence supply surprise survey survival sweeps tail taken target tax
    technology tfp then threshold to tolerance total trade transfer transfers undefined
    unproductive unreformed unstable upper utilisation utility value variable verdict volatility
    wage wanted warnings wealth weight with work worker working worst year years
    """.split()  # noqa: SIM905
)
_EVENTS = {"burst": "a burst of the bubble", "long-boom": "a long boom"}


def phrase(name: str) -> str:
    """Turn the name of a column, a parameter or a shock into words."""
    for code, text in _SPELT_OUT.items():
        name = re.sub(rf"(?<![a-z]){code}(?![a-z0-9])", text, name)
    return name.replace("_to_output", " over output").replace("_", " ")


def words(name: str) -> str:
    """Return `phrase` with a capital, for a title."""
    text = phrase(name)
    return text[:1].upper() + text[1:]


def is_own_name(text: str) -> bool:
    """Whether it is a name like the package's, and not "x_1", a class's name or a file's."""
    first, *others = re.split("[_ ]", text)
    return text == "90%" or (
        first in _OWN_WORDS
        and all(word in _OWN_WORDS or re.fullmatch(r"\d{4}|90%", word) for word in others)
    )


def heading(name: str) -> str:
    """Return `words` for one of the package's names, "output.sd" too, and any other as it is."""
    variable, dot, statistic = name.partition(".")
    if dot and statistic in ("mean", *MOMENT_SCHEMA) and is_own_name(variable):
        return f"{words(variable)}, {phrase(statistic)}"
    return words(name) if is_own_name(name) else name


def with_names_in_words(text: str) -> str:
    """Spell out the names in a command's caption, but not those that it quotes or a path's."""
    name = r"(?<![\w./“-])([a-z]+(_[a-z0-9]+)+|sd)(?![\w/”-]|\.\w)"
    return re.sub(name, lambda m: phrase(m[0]) if is_own_name(m[0]) else m[0], text)


def meaning_and_symbol(description: str) -> tuple[str, str]:
    """Read the start of a parameter's description, as in "Tax on wages, τl, beside the pension's."

    That is its meaning, up to the end of the clause or up to a symbol after a comma.
    """
    clause = re.split(r"[.:;](?:\s|$)", description)[0]
    parts = clause.split(", ")
    for place, part in enumerate(parts[1:], 1):
        if not re.search(r"(?<!\()\b[A-Za-z]{2}", part):
            return ", ".join(parts[:place]), part
    return clause, ""


def shock_in_words(shock: str) -> str:
    return _EVENTS.get(shock) or f"{'an' if shock[0] in 'aeio' else 'a'} {phrase(shock)} shock"


def counted(count: int, thing: str) -> str:
    plural = re.sub(r"(?<=[^aeiou])y$", "ie", thing) + ("es" if thing.endswith("sh") else "s")
    return f"{count:,} {thing if count == 1 else plural}"


def periods_in_words(periods: Iterable[int], most: int = 12) -> str:
    """Return "periods 3 to 5 and 9", with no more than the `most` stretches."""
    ordered = sorted(periods)
    runs = [[t for _, t in run] for _, run in groupby(enumerate(ordered), lambda x: x[1] - x[0])]
    parts = [f"{run[0]} to {run[-1]}" if run[1:] else str(run[0]) for run in runs[:most]]
    parts += [f"{sum(map(len, runs[most:])):,} more"] * (len(runs) > most)
    listed = " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))
    return f"period{'s' * (len(ordered) > 1)} {listed}"


def changes_in_words(changes: Mapping[str, Any]) -> str:
    return in_words({phrase(name): value for name, value in changes.items()})


def own_changes(model: Model, parameters: ModelParameters, name: str) -> tuple[str, dict[str, Any]]:
    """Return the preset `name`, or else the nearest one, and the values that differ from it."""
    candidates = [name] if name in model.presets else model.presets
    bases = {key: model.parameters(**model.presets[key].changes) for key in candidates}
    bases = bases or {model.name: model.parameters()}
    values = {field: parameters.plain(field) for field, _ in parameters}
    changes = {
        key: {field: value for field, value in values.items() if value != base.plain(field)}
        for key, base in bases.items()
    }
    return min(changes.items(), key=lambda item: len(item[1]))


def model_title(model: Model) -> str:
    return model.title or f"the model “{model.name}”"


def scenario_title(scenario: Scenario, changed: Iterable[str] = ()) -> str:
    """Name a scenario as a paper would: "the US calibration, with pension tax = 0.01".

    A file's name stands for its values, so its title adds only those `changed` since it was read.
    """
    model, parameters = scenario.model, scenario.parameters
    if scenario.name in (model.name, *model.presets):
        name, changes = own_changes(model, parameters, scenario.name)
        preset = model.presets.get(name)
        title = (preset and preset.title) or model_title(model)
        if preset and not preset.title:
            changes = {**preset.changes, **changes}
        if scenario.settings.get("reforms"):
            title += " under dated reforms"
    else:
        title = f"the scenario “{scenario.name}”"
        changes = {key: parameters.plain(key) for key in changed if key not in model.settings}
    return f"{title}, with {changes_in_words(changes)}" if changes else title
