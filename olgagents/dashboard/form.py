"""The page's two forms: the parameters that a run starts with, and a change of policy.

A form's values are texts, as on the command line. This module lists them and reads them back.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, get_args

from olgagents.core.errors import InputError, unknown_name
from olgagents.core.naming import words
from olgagents.core.scenario import Scenario
from olgagents.core.shocks import leaves_no_luck
from olgagents.lifecycle.parameters import PROFILES, Parameters
from olgagents.lifecycle.policy import INSTRUMENTS
from olgagents.lifecycle.profiles import FLAT, US
from olgagents.lifecycle.reforms import BORROW_FOR, DEMOGRAPHY, REFORMABLE

Entries = Mapping[str, str]
NOTICE = "notice"
OWN_TABLE = "the scenario's table"
# A parameter that is in none of these groups goes into a last one.
GROUPS = {
    "Timing": (NOTICE, BORROW_FOR),
    "Bubble": (
        "bubble_creation", "optimism_persistence", "pessimism_persistence", "crash_size",
        "bubble_ceiling", "initial_bubble", "holdings",
    ),
    "Government": (
        "bailout", "bubble_tax", "public_debt", "debt_adjustment", "pension_tax", "capital_tax",
        *INSTRUMENTS, "balanced_by",
    ),
    "Credit": ("bubble_on_credit", "chosen_credit", "foreign_lending", "foreign_capital"),
    "Expectations and luck": ("expectations", "precision", "horizon", "seed"),
    "Production": (
        "productive_share", "investment_efficiency", "capital_productivity", "capital_share",
        "depreciation", "tfp_volatility", "tfp_persistence",
    ),
    "Population and growth": DEMOGRAPHY,
}  # fmt: skip
LAST_GROUP = "Households"
# For what is no parameter, and where the form takes less than the parameter does.
HELP = {
    "seed": "Chooses the random draws. The same seed gives the same luck.",
    "horizon": "Years that households look ahead. Leave it empty for a length that suits.",
    NOTICE: "Years from the announcement until the change holds. 0 is a surprise.",
    BORROW_FOR: "Years for which the change is paid for by borrowing, before the debt rule "
    "takes over again.",
    "earnings": "Labour in an hour of each working age, e: the US profile, or flat.",
    "survival": "Chance of living from each age to the next, φ: the US profile, or flat, with no "
    "early deaths.",
}


def first_entries(scenario: Scenario, changes: Entries) -> dict[str, str]:
    """Return the texts of a scenario's parameters, horizon and seed, with the `changes`."""
    assert isinstance(scenario.parameters, Parameters)
    entries = _texts(scenario.parameters) | {"horizon": str(scenario.settings.get("horizon", ""))}
    if not leaves_no_luck(scenario.shocks, scenario.model.shock_columns):
        entries["seed"] = str(scenario.seed)
    return entries | dict(changes)


def policy_entries(p: Parameters) -> dict[str, str]:
    """Return the texts of what a reform may change. Retirement gives way to work by itself."""
    names = [name for name in REFORMABLE if name != "retired_years"]
    texts = _texts(p)
    return {NOTICE: "0", BORROW_FOR: "0"} | {name: texts[name] for name in names}


def _texts(p: Parameters) -> dict[str, str]:
    """Floats are written in full, so that an untouched form gives exactly these parameters."""
    texts = {name: str(p.plain(name)).lower() for name in Parameters.model_fields}
    tables = {name: OWN_TABLE for name in PROFILES if texts[name] not in (US, FLAT)}
    return texts | tables | {p.balanced_by: ""}


def edited(entries: Entries, edits: Entries) -> dict[str, str]:
    """Return those of a browser's `edits` that change the `entries`."""
    for name in edits.keys() - entries.keys():
        raise unknown_name("field", name, entries)
    texts = {name: str(text).strip() for name, text in edits.items()}
    return {name: text for name, text in texts.items() if text != entries[name]}


def read_scenario(source: Scenario, entries: Entries) -> Scenario:
    """Return the scenario that the form of parameters describes."""
    values = _values(entries)
    seed, horizon = _whole("seed", values.pop("seed", str(source.seed))), values.pop("horizon")
    settings = {name: value for name, value in source.settings.items() if name != "horizon"}
    settings |= {"horizon": _whole("horizon", horizon)} if horizon else {}
    return replace(source.replace(**values), seed=seed, settings=settings)


def read_reform(p: Parameters, edits: Entries) -> tuple[int, dict[str, Any]]:
    """Return the years of notice and the changes that `edits` of the policy form ask for."""
    changes = _values(edited(policy_entries(p), edits))
    notice = _whole(NOTICE, changes.pop(NOTICE, "0"))
    if not changes:
        raise InputError("No value differs from the policy in force. Edit one first.")
    return notice, changes


def _values(entries: Entries) -> dict[str, Any]:
    for name in PROFILES:
        # Any other text may be a path, and a visitor of the page must not open the server's files.
        if entries.get(name, US) not in (US, FLAT, OWN_TABLE):
            raise InputError(f"On this page {name} must be {US} or {FLAT}.")
    return {
        name: text or "0" if name in INSTRUMENTS else text
        for name, text in entries.items()
        if not (name in PROFILES and text == OWN_TABLE)
    }


def _whole(name: str, text: str) -> int:
    if not text.isdecimal() or len(text) > 100:  # int refuses very long texts
        raise InputError(f"{name} must be a whole number from 0, not {text!r}.")
    return int(text)


def grouped_fields(entries: Entries, first: Entries) -> list[dict[str, Any]]:
    """Describe a form to the page. The `first` entries tell which profiles have a table."""
    ranges = dict(Parameters().describe().select("parameter", "range").rows())
    grouped = {name for names in GROUPS.values() for name in names}
    groups = GROUPS | {LAST_GROUP: tuple(name for name in entries if name not in grouped)}

    def field(name: str) -> dict[str, Any]:
        choices = choices_of(name) + [OWN_TABLE] * (first.get(name) == OWN_TABLE)
        return {
            "name": name,
            "label": words(name),
            "help": HELP.get(name) or Parameters.model_fields[name].description,
            "range": ranges.get(name, ""),
            "value": entries[name],
            "empty": "solved for" if name == entries["balanced_by"] else "",
            "choices": choices if entries[name] in choices else [],
        }

    return [
        {"title": title, "fields": fields}
        for title, names in groups.items()
        if (fields := [field(name) for name in names if name in entries])
    ]


def choices_of(name: str) -> list[str]:
    """Return the texts that a field can take, or none if it is a number."""
    if name in PROFILES:
        return [FLAT, US]
    if name not in Parameters.model_fields:
        return []
    annotation = Parameters.model_fields[name].annotation
    options = ("true", "false") if annotation is bool else get_args(annotation)
    return [option for option in options if isinstance(option, str)]
