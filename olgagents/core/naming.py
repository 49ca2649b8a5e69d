"""Words for names, where a reader has not seen the code: in figures and captions."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

from olgagents.core.model import Model
from olgagents.core.parameters import ModelParameters, in_words
from olgagents.core.scenario import Scenario

LOG_POINTS = "log points (100 × log)"
_SPELT_OUT = {"tfp": "TFP", "nfci": "financial conditions", "saver_return": "savers' return"}
_EVENTS = {"burst": "a burst of the bubble", "long-boom": "a long boom"}


def phrase(name: str) -> str:
    """Turn the name of a column, a parameter or a shock into words."""
    for code, text in _SPELT_OUT.items():
        name = re.sub(rf"(?<![a-z]){code}(?![a-z])", text, name)
    return name.replace("_to_output", " over output").replace("_", " ")


def words(name: str) -> str:
    """Return `phrase` with a capital, for a title."""
    text = phrase(name)
    return text[:1].upper() + text[1:]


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
