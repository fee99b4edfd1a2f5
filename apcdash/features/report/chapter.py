"""What a part of the report gives, and how it takes that from an analysis."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import pandas as pd

from apcdash.export.document import TextTable
from apcdash.export.printed import PrintedFigure
from apcdash.features.declaration import Outcome
from apcdash.features.overlay import Grouped
from apcdash.features.shared.descriptions import named, shared_or_named
from apcdash.model.verdict import Verdict

R = TypeVar("R")


@dataclass(frozen=True, kw_only=True)
class Chapter:
    """`frames` hold its estimates in full, and `appendix` the values in its figures.

    `verdict` is the gravest of those on its fits.
    """

    methods: Sequence[str]
    findings: Sequence[str] = ()
    figures: Sequence[PrintedFigure] = ()
    tables: Sequence[TextTable] = ()
    appendix: Sequence[TextTable] = ()
    notes: Sequence[str] = ()
    frames: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    verdict: Verdict | None = None


def figure(found: Grouped[Any], part: str) -> PrintedFigure:
    """As the analysis's page draws it, with any groups overlaid."""
    together = Outcome(found.analysis, found.state)
    return together.analysis.figures[part][1](together.result)


def notes(found: Grouped[Any]) -> list[str]:
    return Outcome(found.analysis, found.state).notes


def frames(found: Grouped[Any], *parts: str) -> dict[str, pd.DataFrame]:
    return {f"{found.analysis.command}-{part}": found.frame(part) for part in parts}


def verdicts(found: Grouped[Any]) -> str:
    said = {verdict.group: [str(replace(verdict, group=""))] for verdict in found.verdicts}
    return " ".join(shared_or_named(said))


def findings(found: Grouped[R], sentences: Callable[[R], str]) -> list[str]:
    """A paragraph for each group."""
    return [named(label, sentences(result)) for label, result in found.results.items()]
