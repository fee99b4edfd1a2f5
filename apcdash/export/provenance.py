"""What a result is of: for a page's heading, JSON, reports and the names of downloads."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from apcdash import __version__
from apcdash.export.encoding import printable
from apcdash.lexis.notes import group_name, span_text
from apcdash.lexis.table import Table, once_per_table

_LONGEST_NAME = 70


@dataclass(frozen=True)
class Provenance:
    """`tables` has one table under an empty label, or the groups that are compared.

    `widths` are those of any regrouping, and `years_left_out` what it could not use. `model` is a
    few short phrases, the chief one first.
    """

    tables: Mapping[str, Table]
    file: str
    widths: tuple[float | None, float | None]
    model: Sequence[str]
    years_left_out: tuple[float, float] | None = None

    @property
    def stratum(self) -> dict[str, str]:
        """The values of the grouping columns that all the tables have in common."""
        first, *others = (table.stratum for table in self.tables.values())
        return dict(pair for pair in first if all(pair in other for other in others))

    @property
    def name(self) -> str:
        """A value that is a bare code, such as 2, comes with its column's name."""
        first, *others = self.tables.values()
        values = [
            f"{key} {value}" if value.isdecimal() else value for key, value in self.stratum.items()
        ]
        if others and first.stratum and all(table.stratum for table in others):
            groups = " against ".join(map(group_name, self.tables))
            groups = groups if len(others) < 3 else "groups compared"
            return printable(f"{', '.join([self.file, *values])}: {groups}")
        if not others and values != list(self.stratum.values()):
            return printable(f"{self.file}: {', '.join(values)}")
        return printable("; ".join(table.name for table in self.tables.values()))

    @property
    def source(self) -> str:
        sources = dict.fromkeys(table.source for table in self.tables.values())
        return printable("; ".join(filter(None, sources)))

    @property
    def window(self) -> dict[str, tuple[float, float]]:
        """In exact years. Ages that end in an open class end at infinity."""
        ages, years = zip(*map(_extent, self.tables.values()), strict=True)
        return {
            name: (min(start for start, _ in spans), max(end for _, end in spans))
            for name, spans in (("ages", ages), ("years", years))
        }

    def details(self) -> str:
        """All but the name, in one line."""
        ages, years = (span_text(*ends) for ends in self.window.values())
        named = zip(self.widths, ("ages", "periods"), strict=True)
        widths = " and ".join(f"{width:g}-year {what}" for width, what in named if width)
        if self.years_left_out:
            widths += f", leaving out {span_text(*self.years_left_out)}"
        parts = f"Ages {ages}", years, widths and f"regrouped to {widths}", ", ".join(self.model)
        return " · ".join([*filter(None, parts), f"apcdash {__version__}"])

    def record(self) -> dict[str, object]:
        return {
            "file": printable(self.file),
            "name": self.name,
            "source": self.source,
            "stratum": {printable(key): printable(value) for key, value in self.stratum.items()},
            "groups": [printable(label) for label in self.tables if label],
            "window": self.window,
            "regrouping": dict(zip(("age", "period"), self.widths, strict=True)),
            "model": ", ".join(self.model),
            "version": __version__,
        }

    def file_name(self, what: str, suffix: str) -> str:
        """Letters of any alphabet, digits and dashes, with underscores between the parts."""
        ages, years = (span_text(*ends) for ends in self.window.values())
        widths = "x".join(f"{width:g}" if width else "same" for width in self.widths)
        parts = [what, self.name, f"ages {ages}", years, widths * any(self.widths), *self.model[:1]]
        words = (re.sub(r"[\W_]+", "-", part).strip("-") for part in parts if part)
        return "_".join([*map(_shortened, words), f"v{__version__}.{suffix}"])


def _shortened(word: str) -> str:
    """In the middle, since a stratum comes last. A file's name is limited in bytes."""
    half = _LONGEST_NAME // 2 // (1 if word.isascii() else 3)
    return word if len(word) <= 2 * half else f"{word[:half]}-{word[-half:]}"


@once_per_table
def _extent(table: Table) -> tuple[tuple[float, float], tuple[float, float]]:
    ages, years = table.bounds.age.round(6), table.bounds.period.round(6)
    oldest = float("inf") if table.open_cells.any() else float(ages.max())
    return (float(ages.min()), oldest), (float(years.min()), float(years.max()))
