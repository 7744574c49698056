"""Values that remember the Python that made them, for Show code.

``call`` both runs a public function and writes the line, so the two cannot drift apart.
"""

from __future__ import annotations

from contextvars import ContextVar
from dataclasses import dataclass
from operator import attrgetter
from pathlib import PurePath
from typing import Any

import scphy
from scphy.errors import log

_LINE_LENGTH = 88

# The panels show notices themselves. Logged as well, they would pile up under some cell.
_in_a_panel = ContextVar("in_a_panel", default=False)
log.addFilter(lambda _record: not _in_a_panel.get())


@dataclass(frozen=True, eq=False)
class Scripted:
    """A value, the expression that stands for it, and the lines that must come first."""

    value: Any
    expression: str
    lines: tuple[str, ...] = ()

    def attribute(self, name: str) -> Scripted:
        return Scripted(getattr(self.value, name), f"{self.expression}.{name}", self.lines)

    def named(self, variable: str) -> Scripted:
        if variable == self.expression:
            return self
        return Scripted(self.value, variable, (*self.lines, f"{variable} = {self.expression}"))

    def with_comment(self, comment: str) -> Scripted:
        return Scripted(self.value, self.expression, (*self.lines, f"# {comment}"))


def literal(value: Any) -> str:
    if isinstance(value, Scripted):
        return value.expression
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(literal, value))}]"
    if isinstance(value, PurePath):
        value = value.as_posix()
    text = repr(value)
    plain = isinstance(value, str) and '"' not in value and "'" not in value
    return f'"{text[1:-1]}"' if plain else text


def written(value: Any, function: str, *arguments: Any, **options: Any) -> Scripted:
    """``value`` as the outcome of ``scphy.<function>(...)``. Options of None are left out."""
    parts = [*map(literal, arguments)]
    parts += [f"{name}={literal(option)}" for name, option in options.items() if option is not None]
    inside = ", ".join(parts)
    if len(function) + len(inside) > _LINE_LENGTH - len("result = scphy.()"):
        inside = "\n" + "".join(f"    {part},\n" for part in parts)
    lines: list[str] = []
    for argument in (*arguments, *options.values()):
        if isinstance(argument, Scripted):
            # Arguments that come from one source share their first lines.
            earlier = set(lines)
            lines += [line for line in argument.lines if line not in earlier]
    return Scripted(value, f"scphy.{function}({inside})", tuple(lines))


def call(function: str, *arguments: Any, monitor: Any = None, **options: Any) -> Scripted:
    """Call ``scphy.<function>``. The monitor does not change the outcome, so it is not written."""

    def bare(argument: Any) -> Any:
        return argument.value if isinstance(argument, Scripted) else argument

    given = {name: bare(option) for name, option in options.items() if option is not None}
    if monitor is not None:
        given["monitor"] = monitor
    token = _in_a_panel.set(True)
    try:
        value = attrgetter(function)(scphy)(*map(bare, arguments), **given)
    finally:
        _in_a_panel.reset(token)
    return written(value, function, *arguments, **options)


def script(*lines: str) -> str:
    return "\n".join(["import scphy", "", *lines, ""])
