"""The running account of a reading: what was guessed, assumed and left out."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from apcdash.errors import HOW_TO_REGROUP
from apcdash.lexis.levels import SCALES
from apcdash.lexis.notes import listed
from apcdash.reading.options import CHOICES, KEYWORDS, MEANINGS, Options
from apcdash.reading.results import (
    Class,
    Column,
    Doubt,
    Guess,
    LeftOut,
    PossibleAnswer,
    Progress,
    Question,
)

_OTHER_WORDS = dict.fromkeys(("leave out", "leave-out", "omit", "ignore", "drop"), "skip")


@dataclass
class Account:
    """`by` names the columns whose groups are all wanted, and `heeded` the options that counted."""

    options: Options
    progress: Progress | None = None
    by: tuple[str, ...] = ()
    heeded: set[str] = field(default_factory=set)
    labels: dict[str, Doubt] = field(default_factory=dict)
    guesses: dict[str, Guess] = field(default_factory=dict)
    columns: list[Column] = field(default_factory=list)
    classes: list[Class] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    done: float = 0.0

    def stated(self, key: str) -> Any:
        """The value that the options give to a key such as "ages" or "file.sheet", or None."""
        self.heeded.add(key)
        side, _, name = key.rpartition(".")
        return getattr(getattr(self.options, side) if side else self.options, name)

    def decide(
        self, key: str, label: str, guess: Any, choices: Mapping[str, str] | None = None
    ) -> Any:
        """The stated value of an option, or else `guess`. Either way it goes on record."""
        stated = self.stated(key)
        value = guess if stated is None else stated
        text = value if isinstance(value, str) else "" if value is None else f"{value:.10g}"
        if key.startswith("population."):
            label += " (population)"
        self.guesses[key] = Guess(key, label, text, _choices(key, choices), stated is not None)
        return value

    def assume(self, sentence: str) -> None:
        if sentence not in self.assumptions:
            self.assumptions.append(sentence)

    def warn(self, sentence: str) -> None:
        if sentence not in self.warnings:
            self.warnings.append(sentence)

    def leave_out(self, reason: str, cases: float, lost_of: float = 0.0) -> None:
        """Cases that belong in the table are lost: `lost_of` is then the whole they are part of."""
        self.left_out.append(LeftOut(reason, float(cases), float(lost_of and cases / lost_of)))

    def meaning_of(self, text: str, column: str, kind: str) -> str | None:
        """What the options say that an entry means. `kind` is that of a Doubt."""
        answers = self.options.labels
        for name in (f"{column}:{text}", f"{kind}:{text}", text) if answers else ():
            if name in answers:
                meaning = answers[name].strip()
                word = _OTHER_WORDS.get(meaning.lower(), meaning.lower())
                meaning = word if word in MEANINGS else meaning
                self.labels[name] = Doubt(f"label:{name}", text, column, kind, 0, meaning)
                self.assume(f"The label {quoted(text)} was read as {quoted(meaning)}, as asked.")
                return meaning
        return None

    def unheeded(self) -> list[str]:
        """A sentence for each stated option that has played no part."""
        sentences = []
        for name, key in KEYWORDS.items():
            side, _, option = key.rpartition(".")
            stated = getattr(getattr(self.options, side) if side else self.options, option)
            if stated is not None and key not in self.heeded and not key.endswith(("_from", "_to")):
                cure = f" It is for classes given by their starts. {HOW_TO_REGROUP}"
                sentences.append(
                    f"The option {name} (--{name.replace('_', '-')}) has no effect on this file."
                    + cure * key.endswith("_width")
                )
        if absent := [name for name in self.options.labels if name not in self.labels]:
            names = listed(map(quoted, absent))
            sentences.append(f"The meaning given to {names} has no effect: no such label is used.")
        return sentences

    def for_group(self) -> "Account":
        """A copy, to which what is said about one group can be added."""
        return replace(
            self,
            heeded=set(self.heeded),
            assumptions=list(self.assumptions),
            warnings=list(self.warnings),
            left_out=[],
        )

    def report(self, share: float, step: str) -> None:
        self.done = max(self.done, share)
        if self.progress:
            self.progress(self.done, step)


def question(message: str, key: str, choices: Mapping[str, str] | None = None) -> Question:
    return Question(message, key, _choices(key, choices))


def doubt(text: str, column: str, kind: str, line: int) -> Doubt:
    """A number or an empty entry may stand in other columns too, so its key says where."""
    where = kind if kind in SCALES else column
    name = text if text.strip("0123456789.") else f"{where}:{text}"
    return Doubt(f"label:{name}", text, column, kind, int(line))


def _choices(key: str, choices: Mapping[str, str] | None) -> tuple[PossibleAnswer, ...]:
    choices = CHOICES.get(key.rpartition(".")[2], {}) if choices is None else choices
    return tuple(PossibleAnswer(*pair) for pair in choices.items())


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'
