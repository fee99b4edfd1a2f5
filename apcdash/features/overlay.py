"""An analysis of several groups at once, derived from that of one table."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, TypeVar

import pandas as pd

from apcdash.export.document import Section
from apcdash.export.encoding import long_frame
from apcdash.export.printed import PrintedFigure
from apcdash.features.declaration import Analysis, Outcome
from apcdash.features.shared import equal_drifts
from apcdash.features.shared.descriptions import named, shared_or_named
from apcdash.lazy import cached_property
from apcdash.model.groups.tables import naming
from apcdash.model.verdict import Verdict
from apcdash.state.comparing import BY, ONLY, overlaid, overlaid_tables
from apcdash.state.state import State

R = TypeVar("R")
Drawing = Callable[[Mapping[str, R]], PrintedFigure]


@dataclass(frozen=True, eq=False)
class Grouped(Generic[R]):
    """An analysis of each overlaid group. Without an overlay, the one table has an empty label."""

    analysis: Analysis[R]
    state: State

    @cached_property
    def each(self) -> dict[str, Outcome[R]]:
        groups = overlaid(self.state) or {"": self.state}
        return {label: Outcome(self.analysis, state) for label, state in groups.items()}

    @cached_property
    def results(self) -> dict[str, R]:
        found = {}
        for label, outcome in self.each.items():
            with naming(label):
                found[label] = outcome.result
        return found

    @property
    def first(self) -> R:
        return next(iter(self.results.values()))

    @property
    def methods(self) -> str:
        """A sentence that holds for only some groups names its group."""
        texts = {label: self.analysis.methods(result) for label, result in self.results.items()}
        sentences = {g: re.split(r"(?<=\.) (?=[A-Z0-9])", text) for g, text in texts.items()}
        return " ".join(shared_or_named(sentences))

    @property
    def notes(self) -> list[str]:
        return shared_or_named({label: self.each[label].notes for label in self.results})

    @property
    def verdicts(self) -> list[Verdict]:
        found = ((label, self.each[label].verdict) for label in self.results)
        return [replace(verdict, group=label) for label, verdict in found if verdict]

    @property
    def verdict(self) -> Verdict | None:
        """The gravest. It names no group if its words hold for all."""
        unnamed = [replace(verdict, group="") for verdict in self.verdicts]
        alike = len(set(map(str, unnamed))) == 1
        return max(unnamed if alike else self.verdicts, key=_gravity, default=None)

    def frame(self, part: str) -> pd.DataFrame:
        """One of the analysis's tables, with a first column for any groups."""
        frames = {g: self.analysis.tables[part][1](result) for g, result in self.results.items()}
        return frames[""].reset_index(drop=True) if "" in frames else long_frame(frames, "group")


def with_overlay(
    single: Analysis[R],
    figures: Mapping[str, Drawing[R]],
    notes: Callable[[Mapping[str, R]], Iterable[str]] = lambda results: (),
) -> Analysis[R]:
    """`figures` draw the groups together. A part that has none gives each group a panel.

    `notes` are those that only a comparison calls for.
    """
    drawings = {
        part: (title, partial(_drawn, figures.get(part, partial(_panels, draw))))
        for part, (title, draw) in single.figures.items()
    }
    together: Analysis[Grouped[R]] = Analysis(
        command=single.command,
        title=single.title,
        summary=single.summary,
        settings={},
        compute=partial(Grouped, single),
        model=lambda found: [
            *dict.fromkeys(p for r in found.results.values() for p in single.model(r))
        ],
        methods=lambda found: f"{found.methods} {equal_drifts.METHOD}",
        notes=lambda found: [
            *found.notes,
            *notes(found.results),
            *equal_drifts.equality(found.state).notes,
        ],
        verdict=lambda found: found.verdict,
        tables={
            part: (title, partial(Grouped.frame, part=part))
            for part, (title, _) in single.tables.items()
        },
        figures=drawings,
        record=_record,
        sections=partial(_sections, next(iter(drawings.values()))[1]),
        script=_script,
        data=overlaid_tables,
    )
    return replace(
        single,
        settings={"groups to overlay": [BY, ONLY], **single.settings},
        variant=lambda state: together if overlaid(state) else None,
    )


def _gravity(verdict: Verdict) -> tuple[bool, bool, float]:
    return not verdict.ok, verdict.misfit is not None, verdict.dispersion


def _drawn(drawing: Drawing[R], found: Grouped[R]) -> PrintedFigure:
    return drawing(found.results)


def _panels(draw: Callable[[R], PrintedFigure], results: Mapping[str, R]) -> PrintedFigure:
    printed = {label: draw(result) for label, result in results.items()}
    plots = {label: each.panels[0].figure for label, each in printed.items()}
    return PrintedFigure.lettered(plots, 2, 260, next(iter(printed.values())).caption)


def _record(found: Grouped[Any]) -> dict[str, object]:
    record, tests = found.analysis.record, equal_drifts.equality(found.state).tests
    assert record
    return {
        "groups": {label: record(result) for label, result in found.results.items()},
        "equal_drifts": [{"test": name, **test._asdict()} for name, test in tests.items()],
    }


def _sections(chief: Callable[[Grouped[R]], PrintedFigure], found: Grouped[R]) -> list[Section]:
    """The chief figure and the tests, then each group's words and tables."""
    assert found.analysis.sections
    tests: Sequence[Any] = equal_drifts.equality_tables(found.state)
    verdicts = list(map(str, found.verdicts))
    return [
        Section("The groups together", [partial(chief, found), *tests, verdicts]),
        *(
            Section(named(label, each.heading), [b for b in each.blocks if not callable(b)])
            for label, result in found.results.items()
            for each in found.analysis.sections(result)
        ),
    ]


def _script(found: Grouped[Any]) -> list[str]:
    """The groups' settings may differ, as their references do, so each has lines of its own."""
    assert found.analysis.script
    lines = []
    for label, result in found.results.items():
        lines += [f"label = {label!a}", "table = groups[label]", "print(label)"]
        lines += [*found.analysis.script(result), ""]
    return lines
