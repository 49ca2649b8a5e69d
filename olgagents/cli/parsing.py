"""The help's list of commands, and hints for words that the parser would misread."""

import os
import re
from collections.abc import Iterable
from typing import Any

from typer import BadParameter
from typer.core import TyperCommand, TyperGroup

TOPICS = {
    "Start": ("list", "examples"),
    "Simulate": ("run", "resume", "forecast", "steady-state", "irf", "dashboard"),
    "Look into a result": ("inspect", "verify", "accuracy", "population-moments", "export"),
    "Compare economies": ("welfare", "reform", "sweep", "existence"),
    "Meet the data": ("history", "moments", "calibrate", "estimate"),
}
_ASSIGNMENT = re.compile(r"[A-Za-z_][\w.]*=")


class CommandsByTopic(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        longest = max(map(len, self.commands))
        for topic, names in TOPICS.items():
            rows = [(name.ljust(longest), self.commands[name].short_help) for name in names]
            with formatter.section(topic):
                formatter.write_dl(rows)


class CommandWithHints(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Catch `--set a=1 b=2`, whose last word would be taken for a scenario or be left over."""
        assigning = {flag for p in self.params if "=" in (p.metavar or "") for flag in p.opts}
        words = [part for word in args for part in _parted(word, assigning)]
        for flag, first, second in zip(words, words[1:], words[2:], strict=False):
            if flag in assigning and _is_assignment(second):
                hint = one_each(flag, [first.rstrip(",;"), second])
                raise BadParameter(hint, ctx, param_hint=flag)
        return super().parse_args(ctx, args)


def _parted(word: str, flags: set[str]) -> list[str]:
    flag, _, value = word.partition("=")
    return [flag, value] if flag in flags and value else [word]


def _is_assignment(word: str) -> bool:
    return bool(_ASSIGNMENT.match(word)) and not os.path.exists(word)  # noqa: PTH110  it never raises


def one_each(flag: str, assignments: Iterable[str]) -> str:
    return f"Give {flag} once for each: {' '.join(f'{flag} {text}' for text in assignments)}"
