"""Fill the reference pages from the code when the site is built."""

import inspect
from collections.abc import Iterator
from types import ModuleType

from typer.testing import CliRunner

import olgagents
from olgagents.cli.app import COMMANDS, app
from olgagents.lifecycle.prices import Prices
from olgagents.registry import models


def parameters() -> Iterator[str]:
    for model in models():
        yield f"## {model.name}\n\n{model.summary}\n\n| Preset | Changes | |\n|---|---|---|"
        for name, preset in model.presets.items():
            changes = ", ".join(f"{key} = {value}" for key, value in preset.changes.items())
            yield f"| `{name}` | {changes} | {preset.summary} |"
        yield "\n| Parameter | Default | Range | |\n|---|---|---|---|"
        for name, *cells in model.parameters().describe().iter_rows():
            yield f"| `{name}` | {' | '.join(cell.replace('|', '∣') for cell in cells)} |"
        yield ""


def commands() -> Iterator[str]:
    for name in COMMANDS:
        text = CliRunner().invoke(app, [name, "--help"], prog_name="olgagents").stdout
        yield f"## {name}\n\n```text\n{text}```\n"


def _public(package: ModuleType) -> list[object]:
    found = (getattr(package, name) for name in package.__all__)
    return [thing for thing in found if inspect.isclass(thing) or inspect.isfunction(thing)]


def api() -> Iterator[str]:
    everything = _public(olgagents)
    classes = [thing for thing in everything if inspect.isclass(thing)]
    errors = [thing for thing in classes if issubclass(thing, Exception)]
    functions = [thing for thing in everything if thing not in classes]
    returned = (inspect.signature(function).return_annotation for function in functions)
    results = [thing for thing in returned if getattr(thing, "__module__", "").startswith("olg")]
    sections = {
        "Classes": [thing for thing in classes if thing not in errors],
        "Functions": functions,
        "What they return": [
            thing for thing in dict.fromkeys([*results, Prices]) if thing not in classes
        ],
        "Figures, in `olgagents.plots`": _public(olgagents.plots),
        "Checks, in `olgagents.testing`": _public(olgagents.testing),
        "Errors and warnings": errors,
    }
    for title, things in sections.items():
        yield f"## {title}\n"
        for thing in things:
            yield f"::: {thing.__module__}.{thing.__name__}\n"


def on_page_markdown(markdown: str, **_: object) -> str:
    for section in (parameters, commands, api):
        marker = f"<!-- generated: {section.__name__} -->"
        if marker in markdown:
            markdown = markdown.replace(marker, "\n".join(section()))
    return markdown
