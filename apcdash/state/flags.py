"""The flags of a command, and parsers for their values. The modelling layer checks the values."""

import argparse
from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Flag:
    """`parse` raises a ValueError that says what was expected, as in "a whole number".

    A flag with neither `parse` nor `choices` is a switch. One that `repeats` gives a list.
    """

    name: str
    help: str
    parse: Callable[[str], object] | None = None
    metavar: str = "X"
    choices: Collection[str] | None = None
    repeats: bool = False

    def for_argparse(self, default: object) -> dict[str, Any]:
        """A flag that is given lands under its own name, and one that is not is absent."""
        help = self.help
        if default is not False and default not in (None, "", (), (None, None)):
            shown = ",".join(map(str, default)) if isinstance(default, tuple) else default
            help += f" (default: {shown})"
        options = {"dest": self.name, "default": argparse.SUPPRESS, "help": help.replace("%", "%%")}
        if not (self.parse or self.choices):
            return options | {"action": "store_true"}
        value = {"type": self._parsed, "metavar": self.metavar} if self.parse else {}
        action = "append" if self.repeats else "store"
        return {**options, **value, "choices": self.choices, "action": action}

    def _parsed(self, text: str) -> object:
        assert self.parse
        try:
            return self.parse(text)
        except ValueError as expected:
            raise argparse.ArgumentTypeError(f"give {expected}, not {text!r}") from None


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise ValueError("a number") from None


def numbers(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(word) for word in text.split(","))
    except ValueError:
        raise ValueError("numbers with commas between them") from None


def count(text: str) -> int:
    if not text.strip().isdecimal():
        raise ValueError("a whole number")
    return int(text)


def words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(",") if word.strip())


def group_value(text: str) -> tuple[str, str]:
    column, _, value = (word.strip() for word in text.partition("="))
    if not (column and value):
        raise ValueError("a column, = and a value")
    return column, value
