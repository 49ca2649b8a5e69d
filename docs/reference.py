"""Write the reference pages from the code. With --check, only fail if one is out of date.

The text comes from the source and the options' own descriptions, and never from what a library
prints, so a new Python or a new look of Typer's help does not change it.
"""

import ast
import inspect
import re
import sys
import textwrap
from collections.abc import Iterable, Iterator
from enum import Enum
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

import typer.main

import olgagents
from olgagents.cli.app import COMMANDS, app
from olgagents.cli.parsing import TOPICS
from olgagents.core.parameters import in_words
from olgagents.lifecycle.economics.budget import Prices
from olgagents.registry import models

DOCS = Path(__file__).parent
NOTICE = "<!-- Written by docs/reference.py. Change the code, and run that again. -->"
BUILT_BY_USERS = (olgagents.BubbleEconomy, olgagents.Parameters)
SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)


def table(headings: str, rows: Iterable[Iterable[object]]) -> str:
    names = headings.split(", ")
    cells = ([" ".join(str(cell).split()).replace("|", "∣") for cell in row] for row in rows)
    lines = [names, ["---"] * len(names), *cells]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def parameters() -> Iterator[str]:
    yield "# Parameters and presets"
    yield (
        "`olgagents list` shows the presets, and `olgagents list SCENARIO` the values of one. "
        "Change a value with `--set NAME=VALUE`, or as a keyword of `simulate` or `load_scenario`."
    )
    earlier: dict[str, set[tuple[str, ...]]] = {}
    for model in models():
        yield f"## {model.name}\n\n{model.summary}"
        presets = model.presets.items()
        yield table(
            "Preset, Changes, What it is",
            ((f"`{name}`", in_words(preset.changes), preset.summary) for name, preset in presets),
        )
        rows = model.parameters().describe().rows()
        base = next((name for name in earlier if model.name.startswith(f"{name}-")), None)
        earlier[model.name] = set(rows)
        if base and {row[0] for row in earlier[base]} <= {row[0] for row in rows}:
            yield f"It has the parameters of [{base}](#{base}), and these are new or differ."
            rows = [row for row in rows if row not in earlier[base]]
        yield table("Parameter, Default, Range, Meaning", ((f"`{n}`", *rest) for n, *rest in rows))
        shocks = [(f"`{column.name}`", column.description) for column in model.shock_columns]
        yield table("Column of a shock table, Meaning", shocks)
        if responses := [(f"`{name}`", text) for name, text in model.responses.items()]:
            yield table("Shock of `irf`, What it is", responses)


def option_row(option: Any, annotation: Any) -> tuple[str, str]:
    name = f"`{option.metavar}`"
    if option.opts[0].startswith("--"):
        value = "" if option.is_flag else f" {option.metavar or placeholder(annotation)}"
        name = ", ".join(f"`{flag}{value}`" for flag in option.opts)
    usual = f" By default `{option.default}`." if option.default and not option.required else ""
    return name, option.help + usual


def placeholder(annotation: Any) -> str:
    while get_args(annotation):  # of Annotated, of an optional, or of a list
        annotation = get_args(annotation)[0]
    if issubclass(annotation, Enum):
        return "∣".join(annotation.__members__)
    return {int: "N", float: "X"}.get(annotation, "TEXT")


def commands() -> Iterator[str]:
    yield "# Commands"
    yield (
        "`olgagents COMMAND --help` prints the same. Results go to standard output, and "
        "progress and warnings to standard error. See also the "
        "[exit codes](formats.md#exit-codes-and-limits)."
    )
    parsed = typer.main.get_command(app).commands
    rows = {}
    for name in COMMANDS:
        callback = parsed[name].callback
        hints = {n: p.annotation for n, p in inspect.signature(callback).parameters.items()}
        rows[name] = [option_row(p, hints.get(p.name)) for p in parsed[name].params]
    uses = [row for own in rows.values() for row in own if row[0].startswith("`--")]
    shared = [row for row in dict.fromkeys(uses) if uses.count(row) > 2]
    yield "## Options that many share"
    yield table("Option, Meaning", shared)
    for topic, names in TOPICS.items():
        yield f"## {topic}"
        for name in names:
            text, _, example = str(inspect.getdoc(COMMANDS[name])).partition("\n\nExample: ")
            yield f"### {name}\n\n{text}\n\n```text\n{example}\n```"
            yield table("Argument, Meaning", (row for row in rows[name] if row not in shared))
            if common := [
                re.findall(r"--[\w-]+", row[0])[0] for row in rows[name] if row in shared
            ]:
                yield textwrap.fill(
                    "Also " + ", ".join(f"`{flag}`" for flag in common) + ".",
                    100,
                    break_on_hyphens=False,
                )


def signature(function: Any, name: str) -> str:
    """Return a call as the source has it, without the annotations."""
    node = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    assert isinstance(node, ast.FunctionDef)
    for argument in ast.walk(node.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    arguments = re.sub(r"^(self|cls)(, /)?(, |$)", "", ast.unparse(node.args))
    known = vars(sys.modules[function.__module__])
    arguments = re.sub(r"=([A-Z_]{3,})\b", lambda found: f"={known[found[1]]!r}", arguments)
    return f"{name}({arguments})"


def described(thing: Any) -> str:
    """Turn a docstring in NumPy's style into Markdown."""
    text, *sections = SECTION.split(inspect.cleandoc(thing.__doc__ or ""))
    parts = [text.strip()]
    for title, body in zip(sections[::2], sections[1::2], strict=True):
        entries = []
        for entry in re.split(r"\n(?=\S)", body.strip()):
            head, _, meaning = entry.partition("\n")
            names, _, kind = head.partition(" : ")
            head = f"`{names}`" + f" ({kind})" * bool(kind)
            entries.append(f"- {head}: {' '.join(meaning.split())}".removesuffix(": "))
        parts += [f"{title}:", "\n".join(entries)]
    return "\n\n".join(parts)


def members(cls: type) -> Iterator[str]:
    own = [base for base in reversed(cls.__mro__) if base.__module__.startswith("olgagents.")]
    found = {name: member for base in own for name, member in vars(base).items()}
    for name, member in found.items():
        function = getattr(member, "fget", None) or getattr(member, "func", member)
        function = inspect.unwrap(getattr(function, "__func__", function))
        if name[0] != "_" and inspect.isfunction(function) and function.__doc__:
            is_value = hasattr(member, "fget") or hasattr(member, "func")
            call = f"{cls.__name__}.{name}"
            yield f"**`{call if is_value else signature(function, call)}`**"
            yield described(function)


def entry(thing: Any) -> Iterator[str]:
    yield f"### {thing.__name__}"
    if inspect.isfunction(thing) or thing in BUILT_BY_USERS:
        start = inspect.unwrap(thing if inspect.isfunction(thing) else thing.__init__)
        call = textwrap.fill(signature(start, thing.__name__), 96, subsequent_indent="    ")
        yield f"```text\n{call}\n```"
    yield described(thing)
    if inspect.isclass(thing):
        yield from members(thing)


def public(package: ModuleType) -> list[Any]:
    found = (getattr(package, name) for name in sorted(package.__all__))
    return [thing for thing in found if inspect.isclass(thing) or inspect.isfunction(thing)]


def api() -> Iterator[str]:
    yield "# Python interface"
    yield (
        "Import everything from `olgagents`, figures from `olgagents.plots` and checks from "
        "`olgagents.testing`. What this page lists keeps working in later versions; the modules "
        "behind it may change."
    )
    everything = public(olgagents)
    classes = [thing for thing in everything if inspect.isclass(thing)]
    errors = [thing for thing in classes if issubclass(thing, Exception)]
    functions = [thing for thing in everything if thing not in classes]
    returned = (inspect.signature(function).return_annotation for function in functions)
    results = [thing for thing in returned if getattr(thing, "__module__", "").startswith("olg")]
    sections = {
        "Classes": [thing for thing in classes if thing not in errors],
        "Functions": functions,
        "What they return": [t for t in dict.fromkeys([*results, Prices]) if t not in classes],
        "Figures, in `olgagents.plots`": public(olgagents.plots),
        "Checks, in `olgagents.testing`": public(olgagents.testing),
        "Errors and warnings": errors,
    }
    for title, things in sections.items():
        yield f"## {title}"
        for thing in things:
            yield from entry(thing)


def main() -> int:
    stale = []
    for write in (parameters, commands, api):
        page, text = DOCS / f"{write.__name__}.md", "\n\n".join([NOTICE, *write()]) + "\n"
        if not page.exists() or page.read_text("utf-8") != text:
            stale.append(page.name)
            if "--check" not in sys.argv:
                page.write_text(text, "utf-8", newline="\n")
    if stale and "--check" in sys.argv:
        print(f"Out of date: {', '.join(stale)}. Run python docs/reference.py.", file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
