"""Splitting Tcl into commands and words, by the rules of Tcl(n).

It forgives everything: braces may hold an expression or a list as well as a script, and a real
mistake is for the interpreter to report.
"""

import re
from dataclasses import dataclass, field
from typing import TypeAlias

_GAP = re.compile(r"(?:[ \t\r\f\v]|\\\n)*")
_COMMENT = re.compile(r"#(?:[^\n\\]|\\.)*", re.DOTALL)
_BRACE = re.compile(r"\\.|[{}]", re.DOTALL)
_NAME = re.compile(r"\$(?:\{([^}]*)\}|((?:\w|::+)+))")
_BARE = re.compile(r"[^\s;\[\]$\\]+")
_QUOTED = re.compile(r'[^"\[$\\]+')


@dataclass(frozen=True)
class Variable:
    name: str


@dataclass
class Word:
    """A word's place in the text and, unless it is in braces, its parts."""

    start: int
    end: int
    braced: bool = False
    parts: "list[str | Variable | list[Command]]" = field(default_factory=list)


Command: TypeAlias = list[Word]


def parse(text: str, start: int, end: int) -> list[Command]:
    """Return the commands between two places in the text."""
    return _script(text, start, end, nested=False)[0]


def _script(text: str, at: int, end: int, nested: bool) -> tuple[list[Command], int]:
    commands: list[Command] = [[]]
    while (at := _skip(_GAP, text, at, end)) < end:
        if text[at] in "\n;":
            commands.append([])
            at += 1
        elif text[at] == "#" and not commands[-1]:
            at = _skip(_COMMENT, text, at, end)
        elif text[at] == "]" and nested:
            break
        else:
            word = _braced(text, at, end) if text[at] == "{" else _word(text, at, end, nested)
            commands[-1].append(word)
            at = max(word.end, at + 1)
    return [command for command in commands if command], at


def _skip(pattern: re.Pattern[str], text: str, at: int, end: int) -> int:
    match = pattern.match(text, at, end)
    return match.end() if match else at


def _braced(text: str, start: int, end: int) -> Word:
    depth = 0
    for match in _BRACE.finditer(text, start, end):
        depth += {"{": 1, "}": -1}.get(match[0], 0)
        if depth == 0:
            return Word(start, match.end(), braced=True)
    return Word(start, end, braced=True)


def _word(text: str, start: int, end: int, nested: bool) -> Word:
    quoted = text[start] == '"'
    word, at = Word(start, end), start + quoted
    while at < end:
        character = text[at]
        if plain := (_QUOTED if quoted else _BARE).match(text, at, end):
            word.parts.append(plain[0])
            at = plain.end()
        elif name := _NAME.match(text, at, end):
            word.parts.append(Variable(name[2] or name[1]))
            at = name.end()
        elif character == "[":
            commands, at = _script(text, at + 1, end, nested=True)
            word.parts.append(commands)
            at += 1
        elif character == "\\" and (quoted or not text.startswith("\\\n", at)):
            word.parts.append(text[at + 1 : at + 2])
            at += 2
        elif character == "$" or (character == "]" and not nested):
            word.parts.append(character)
            at += 1
        else:
            at += quoted
            break
    word.end = min(at, end)
    return word
