"""What the denominators are: their unit and their kind, or the rates that give them."""

import re
from dataclasses import replace

import numpy as np

from apcdash.arrays import Floats
from apcdash.lexis.levels import Scale
from apcdash.lexis.notes import counted
from apcdash.lexis.overlay import SLACK, numbered, positions
from apcdash.reading.account import Account, question
from apcdash.reading.columns.records import Records
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.dates import written_date
from apcdash.reading.labels.units import unit_named
from apcdash.reading.labels.vocabulary import says
from apcdash.reading.tabulating.cells import Cells

_KINDS = {
    "january": "The population is counted at 1 January. Risk time comes from successive counts.",
    "mean": "The population is a yearly mean, multiplied by the length of the period.",
    "expected": "The denominators are expected cases, so results are standardized ratios.",
}
# The day on which a file was made says nothing about the day on which people were counted.
_STAMP = re.compile(
    r"(?i)(?:extract|modifi|updat|download|print|creat|retriev|generat|access|export|publish)"
    r"ed\b.*"
)
_COUNTED_ON = {(1, 1): "january", (12, 31): "december", (1, 7): "mean", (6, 30): "mean"}


def scaled(records: Records, account: Account) -> Records:
    """With the denominators in ones, where they stood in thousands."""
    if records.denominator is None or records.Y is None:
        return records
    heading = records.denominator.heading
    unit = unit_named(heading)
    if unit is None and records.D is None and records.rate is None:
        context = records.context
        titles = [context.origin.name, *context.preamble.split("\n")]
        units = (unit_named(t) for t in titles if "rate" not in vocabulary.roles_named(t))
        unit = next(filter(None, units), None)
    multiplier = account.decide(
        "multiplier",
        "Multiply the denominators by",
        unit or records.context.agency.multiplier or 1.0,
    )
    if multiplier != 1:
        account.assume(f"The denominators were multiplied by {multiplier:,.10g}.")
    return replace(records, Y=records.Y * multiplier)


def rate_unit(records: Records, account: Account) -> float:
    assert records.rate is not None
    context, name = records.context, records.rate.heading
    notes = [
        line
        for line in f"{context.preamble}\n{context.footer}".split("\n")
        if "rate" in vocabulary.roles_named(line)
    ]
    said = next(filter(None, map(unit_named, (name, context.origin.name, *notes))), None)
    said = said or records.context.agency.rate_per
    if not (said or account.options.rate_per):
        if not (records.rate.values > 2).any():
            raise question(
                f"{records.title} does not say whether its rates are per person-year, per 1,000 "
                "or per 100,000. Say which.",
                "rate_per",
                {"1": "Per person-year", "1000": "Per 1,000", "100000": "Per 100,000"},
            )
        account.warn("The file does not give the unit of its rates. They were read as per 100,000.")
    return account.decide("rate_per", "Rates are per", said or 1e5)


def from_rates(D: Floats, rates: Floats, per: float, account: Account) -> Floats:
    account.assume(f"Person-years are the cases divided by the rate per {per:,.10g}.")
    usable = (D > 0) & (rates > 1e-12)
    seen = rates[usable]
    decimals = next((n for n in range(4) if np.allclose(seen.round(n), seen, 0, 1e-9)), None)
    if decimals is not None and len(seen) and (error := 0.5 / 10**decimals / seen.min()) > 0.01:
        account.warn(
            f"The rates are rounded, so person-years worked out from them may be off by up to "
            f"{min(error, 1):.0%}. Give the population if you have it."
        )
    return np.divide(D * per, rates, out=np.full(len(D), np.nan), where=usable)


def from_second_table(cells: Cells, rates: Cells, per: float, account: Account) -> Floats:
    """Person-years from a table whose Y holds rates, which can only be matched class for class."""
    found = np.full(len(cells), -1)
    if cells.edges.keys() == rates.edges.keys():
        found = positions(cells.keys(), rates.keys())
    return from_rates(cells.D, np.append(rates.Y, np.nan)[found], per, account)


def borrowed(records: Records, shared: set[str], account: Account) -> Records:
    """No cases at a rate of zero give no denominator, but another cause in the same cell may."""
    if records.Y is None or records.D is None or not shared:
        return records
    others = (texts.codes for name, texts in records.groups.items() if name not in shared)
    cells = numbered(*records.codes.values(), *others)
    # The line with the most cases has the most exact rate.
    order = np.flatnonzero(records.Y > 0)
    order = order[np.argsort(records.D[order], kind="stable")]
    best = np.full(cells.max() + 1, np.nan)
    best[cells[order]] = records.Y[order]
    takes = np.isnan(records.Y) & (records.D == 0) & np.isfinite(best[cells])
    if takes.any():
        account.assume(
            f"{counted(takes.sum(), 'line')} without cases took the denominator from another line "
            "of the same cell."
        )
    return replace(records, Y=np.where(takes, best[cells], records.Y))


def population_kind(records: Records, main: Records | None, account: Account) -> str:
    """`records` hold the denominators, and `main` the cases."""
    assert records.denominator is not None
    kind = {"person_years": "person-years", "expected": "expected"}.get(records.denominator.role)
    kind = kind or _said_in_words(records, records.denominator.heading) or _dated(records)
    kind = kind or _shown_by_rates(records) or records.context.agency.population
    if not (kind or account.options.population_kind):
        if doubt := _doubt(records, main):
            raise question(
                f"{records.title} does not say what its population figures are, and it matters: "
                f"{doubt}. Are they person-years, counts at 1 January, or yearly means?",
                "population_kind",
            )
        kind = "mean"
    kind = account.decide("population_kind", "The denominators are", kind)
    if kind == "december":
        account.assume("The population at 31 December is that of 1 January of the next year.")
    if sentence := _KINDS.get("january" if kind == "december" else kind):
        account.assume(sentence)
    return kind


def _said_in_words(records: Records, heading: str) -> str | None:
    context = records.context
    titles = [_STAMP.sub("", line) for line in context.preamble.split("\n")[:10]]
    texts = [heading, context.origin.name, *titles, *context.corner]
    for words, kind in (
        (vocabulary.DECEMBER, "december"),
        (vocabulary.JANUARY, "january"),
        (vocabulary.MID_YEAR, "mean"),
    ):
        if any(says(words, text) for text in texts):
            return kind
    if any(vocabulary.roles_named(text)[:1] == ["person_years"] for text in texts):
        return "person-years"
    return None


def _dated(records: Records) -> str | None:
    """What the labels of the years say: 1990-01-01, or the 1959- of a year that closes."""
    if (axis := records.axes.get("period")) is None:
        return None
    if axis.of_kind("closing").any():
        return "january"
    dates = map(written_date, axis.labels)
    kinds = {_COUNTED_ON.get((min(date[1:3]), max(date[1:3]))) if date else None for date in dates}
    # Beside cases, a date may merely name the period.
    return kinds.pop() if len(kinds) == 1 and records.D is None else None


def _years_long(records: Records) -> Floats:
    scale: Scale = "period" if "period" in records.axes else "cohort"
    return np.diff(records.axes[scale].edges)[:, 0][records.codes[scale]]


def _shown_by_rates(records: Records) -> str | None:
    """A rate beside the count and the population shows what it was divided by."""
    if records.rate is None or records.D is None or records.Y is None:
        return None
    usable = (
        (records.D > 0) & (records.Y > 0) & (records.rate.values > 0) & (_years_long(records) > 0)
    )
    if not usable.any():
        return None
    implied = (
        np.log10(records.D[usable])
        - np.log10(records.Y[usable])
        - np.log10(records.rate.values[usable])
    )
    powers = {
        "person-years": np.median(implied),
        "mean": np.median(implied - np.log10(_years_long(records)[usable])),
    }
    fitting = [
        kind
        for kind, power in powers.items()
        if abs(power - round(power)) < 0.02 and round(power) in (0, -3, -4, -5)
    ]
    return fitting[0] if len(fitting) == 1 else None


def _doubt(records: Records, main: Records | None) -> str | None:
    if "period" not in records.axes or len(records.axes) == 3:
        return "the cells are by birth cohort"
    period = records.axes["period"]
    edges = period.edges[period.of_kind("class")]
    lengths = np.diff(np.unique(edges)) if period.means else np.diff(edges)
    yearly = np.isin(edges[:, 0] + 1, edges[:, 1]) if not period.means else False
    if len(lengths) and (abs(lengths - 1) > SLACK).any() and not np.all(yearly):
        return "the periods are not single years"
    if main is None or main is records:
        return None
    if "cohort" in main.axes:
        return "the cases are by birth cohort too"
    if len(edges) and edges.max() >= np.nanmax(main.axes["period"].edges, initial=0) + 1:
        return "it goes on after the last year of the cases, as counts at 1 January would"
    return None


def at_mid_period(population: Records, main: Records, account: Account) -> Records:
    """A mean population given for one year inside each period stands for that whole period."""
    if "period" not in population.axes or "period" not in main.axes:
        return population
    axis, theirs = population.axes["period"], main.axes["period"]
    periods = np.unique(theirs.edges[theirs.of_kind("class")], axis=0)
    if not axis.bare or axis.means or theirs.means or len(periods) * len(axis.edges) > 1e6:
        return population
    years = axis.edges[:, :1]
    holds = (years > periods[:, 0]) & (years < periods[:, 1] - 1)
    if not holds.any() or (((years >= periods[:, 0]) & (years < periods[:, 1])).sum(0) > 1).any():
        return population
    account.assume("The population of one year inside each period stands for the whole period.")
    edges = np.where(
        holds.any(1, keepdims=True), periods[holds.argmax(1)], years + np.array([0, 1])
    )
    return replace(population, axes=population.axes | {"period": replace(axis, edges=edges)})
