"""The columns that tell a study's groups apart, matched across its two files."""

from dataclasses import dataclass

import numpy as np

from apcdash.arrays import Floats, Integers, Mask
from apcdash.lazy import cached_property
from apcdash.lexis.notes import listed
from apcdash.lexis.overlay import firsts, numbered, sums
from apcdash.reading.account import Account, quoted
from apcdash.reading.columns.records import BLANK, Records
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.vocabulary import says, topic
from apcdash.reading.options import SUM
from apcdash.reading.results import ReadingError
from apcdash.reading.tabulating.totals import Totals, find_totals
from apcdash.reading.text.entries import Texts


class Combinations:
    """The combinations of groups that some records have, so that one is found without a search.

    `groups` and `cases` have one entry a combination.
    """

    def __init__(self, records: Records) -> None:
        columns = [texts.codes for texts in records.groups.values()]
        self.records = records
        self.ids = numbered(np.zeros(len(records.lines), dtype=np.intp), *columns)
        first = firsts(self.ids)
        self.groups = {name: texts.take(first) for name, texts in records.groups.items()}
        self.cases: Floats = np.zeros(len(first))
        if records.D is not None:
            self.cases = sums(self.ids, np.nan_to_num(records.D))
        self._order = np.argsort(self.ids, kind="stable")
        self._starts = np.searchsorted(self.ids[self._order], np.arange(len(first) + 1))

    def __len__(self) -> int:
        return len(self.cases)

    def rows(self, chosen: Mask) -> Integers:
        """The records of some combinations, in the file's order."""
        if chosen.sum() != 1:
            return np.flatnonzero(chosen[self.ids])
        at = np.argmax(chosen)
        return self._order[self._starts[at] : self._starts[at + 1]]


@dataclass(frozen=True, eq=False)
class Dimension:
    """A grouping, with its column in the main file, in the population file, or in both.

    `sources` has each file's combinations and the column's name there. `answers` are the user's
    meanings for its labels: total, group, unknown or skip.
    """

    name: str
    sources: dict[str, tuple[Combinations, str]]
    answers: dict[str, str]

    @cached_property
    def columns(self) -> dict[str, Texts]:
        """For each file, the label in each of its combinations."""
        return {side: found.groups[name] for side, (found, name) in self.sources.items()}

    @cached_property
    def labels(self) -> list[str]:
        """In the file's order, without those that the user leaves out."""
        labels = next(iter(self.columns.values())).distinct()
        return [label for label in labels if self.answers.get(label) != "skip"] or labels

    @property
    def values(self) -> list[str]:
        """The labels with the totals last."""
        return sorted(self.labels, key=lambda label: self.is_total(label) or label == BLANK)

    @cached_property
    def totals(self) -> dict[str, Totals]:
        return {side: find_totals(x.records, name) for side, (x, name) in self.sources.items()}

    def is_total(self, label: str, side: str = "") -> bool:
        if label in self.answers:
            return self.answers[label] == "total"
        own = self.totals[side or next(iter(self.sources))]
        if label in own.sums or label in own.named:
            return True
        # The population may show what the cases cannot.
        theirs = self.totals.get("population")
        return bool(theirs and self.meaning(label) in map(self.meaning, theirs.sums))

    def holds_all(self, label: str) -> bool:
        """Whether a group is the total of all the others, and not only of some."""
        return self.is_total(label) and not any(label in x.partial for x in self.totals.values())

    def is_unknown(self, label: str) -> bool:
        coded = self.meaning(label) in ("9", "99") and topic(self.name) == "sex"
        worded = label == BLANK or says(vocabulary.UNKNOWN, label)
        return self.answers.get(label) == "unknown" or coded or worded

    def meaning(self, label: str) -> str:
        return self._meanings.get(label) or vocabulary.group_meaning(self.name, label)

    @cached_property
    def _meanings(self) -> dict[str, str]:
        labels = (label for texts in self.columns.values() for label in texts.distinct())
        return {label: vocabulary.group_meaning(self.name, label) for label in labels}

    def chosen(self, side: str, value: str) -> Mask:
        """Which of a file's combinations have a value."""
        texts = self.columns[side]
        if value == SUM:
            wanted = texts.matches(lambda label: self.answers.get(label) != "skip")
            parts = wanted & ~texts.matches(lambda label: self.is_total(label, side))
            return parts if parts.any() else wanted
        exact, meaning = texts.equals(value), self.meaning(value)
        return exact if exact.any() else texts.matches(lambda x: self.meaning(x) == meaning)


def of_people(name: str) -> bool:
    """Whether a column's groups are different people, and not different events among them."""
    sexed = vocabulary.sex_named(name) in ("Male", "Female")
    return sexed or says(vocabulary.SEX, name) or says(vocabulary.PEOPLE, name)


def dimensions(
    main: Combinations | None, population: Combinations | None, account: Account
) -> list[Dimension]:
    """The groupings that matter. One that has a single value only picks out the population."""
    unmatched = list(population.groups) if population is not None else []
    pairs: list[tuple[str, dict[str, tuple[Combinations, str]]]] = []
    for name in main.groups if main is not None else ():
        assert main is not None
        sources = {"file": (main, name)}
        partner = next((other for other in unmatched if topic(other) == topic(name)), None)
        if population is not None and partner is not None:
            unmatched.remove(partner)
            if len(population.groups[partner].labels) > 1 or not says(vocabulary.DISEASE, name):
                sources["population"] = population, partner
        pairs.append((name, sources))
    if population is not None:
        pairs += [(name, {"population": (population, name)}) for name in unmatched]
    found = [Dimension(name, sources, _answers(sources, account)) for name, sources in pairs]
    for name in (*account.options.where, *account.by):
        if not any(topic(name) == topic(each.name) for each in found):
            first = main if main is not None else population
            assert first is not None
            names = listed(quoted(each.name) for each in found)
            others = f"Its grouping columns are {names}." if found else "It has none."
            raise ReadingError(
                f"{first.records.title} has no grouping column {quoted(name)}. {others}",
                None if name in account.by else f"where:{name}",
            )
    return found


def _answers(sources: dict[str, tuple[Combinations, str]], account: Account) -> dict[str, str]:
    return {
        label: meaning
        for found, name in sources.values()
        for label in (found.groups[name].distinct() if account.options.labels else ())
        if (meaning := account.meaning_of("" if label == BLANK else label, name, "group"))
        and meaning in ("total", "group", "unknown", "skip")
    }


def among_same_people(records: Records) -> set[str]:
    """The groupings, such as cause of death, across which a cell's denominator stays the same."""
    several = [name for name, texts in records.groups.items() if len(texts.labels) > 1]
    if records.Y is None or all(map(of_people, several)):
        return set()
    known = np.flatnonzero(records.Y > 0)
    Y, shared = records.Y[known], set()
    codes = {name: t.codes[known] for name, t in records.groups.items() if len(t.labels) > 1}
    for name in (name for name in codes if not of_people(name)):
        classes = (values[known] for values in records.codes.values())
        cells = numbered(*classes, *(values for other, values in codes.items() if other != name))
        first = firsts(cells)[cells]
        ratios = (Y / Y[first])[codes[name] != codes[name][first]]
        events = says(vocabulary.DISEASE, name)
        # Denominators worked out from rounded rates agree only roughly.
        if np.median(abs(ratios - 1)) < (0.03 if events else 1e-3) if len(ratios) else events:
            shared.add(name)
    return shared
