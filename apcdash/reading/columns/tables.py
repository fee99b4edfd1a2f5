"""The records of a table of counts, long or wide."""

from dataclasses import replace
from functools import partial

import numpy as np

from apcdash.arrays import Floats, Integers, Mask
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.overlay import numbered, sums
from apcdash.reading import limits
from apcdash.reading.account import Account, quoted
from apcdash.reading.columns.axes import Habits, as_axis
from apcdash.reading.columns.class_labels import ClassColumn, check_understood, parse_labels
from apcdash.reading.columns.grouping import grouping_columns
from apcdash.reading.columns.headings import DENOMINATORS
from apcdash.reading.columns.numbers import values_in
from apcdash.reading.columns.plan import INDIVIDUAL, UNDECIDED, Field, Plan
from apcdash.reading.columns.records import Axis, Quantity, Records
from apcdash.reading.columns.roles import UPPER
from apcdash.reading.columns.sheet import Entries, SetAside
from apcdash.reading.columns.values import Melted, Series, melt
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.numbers import is_mark, is_number
from apcdash.reading.labels.vocabulary import says
from apcdash.reading.results import WHOLE_MEAN, LeftOut, ReadingError
from apcdash.reading.sums import adds_up
from apcdash.reading.text.entries import Texts


def table_records(plan: Plan, account: Account) -> Records:
    _fill_down(plan, account)
    keys = [field.entries.texts for field in plan.having(*SCALES, "triangle")]
    measures = [field.entries.texts for field in plan.having("measure")]
    groups = grouping_columns(plan, [*keys, *measures], account)
    melted = melt(plan, [*keys, *groups.values()], account)
    groups = {name: texts.take(melted.rows) for name, texts in groups.items()}
    groups |= {
        f"{name} (headings)" if name in groups else name: texts
        for name, texts in melted.groups.items()
    }
    series = melted.series
    cases = series.get("cases")
    denominator = next((series[role] for role in DENOMINATORS if role in series), None)

    columns = scale_columns(plan)
    codes = {scale: x.texts.codes[melted.rows].astype(np.intp) for scale, x in columns.items()}
    if plan.across and melted.across:
        header = np.broadcast_to(plan.sheet.header_line, len(melted.across))
        columns[plan.across] = Entries(plan.sheet.title, "headings", melted.across, header)
        codes[plan.across] = melted.across.codes.astype(np.intp)
    counts = cases or denominator
    axes = as_axes(plan, columns, account, (counts.values, codes, groups) if counts else None)
    _drop_derived_scale(plan, axes, codes, account)
    if (halves := plan.having("triangle")) and set(axes) == {"age", "period"}:
        _add_triangles(halves[0].entries.texts.take(melted.rows), axes, codes)

    left_out = tuple(
        LeftOut(each.reason, _cases_in(each, melted))
        for each in (*plan.sheet.set_aside, *plan.set_aside)
        if cases
    )
    lead = counts or series["rate"]
    return Records(
        context=plan.context(),
        axes={scale: axes[scale] for scale in SCALES if scale in axes},
        codes=codes,
        groups=groups,
        lines=lead.lines,
        states=lead.states,
        D=cases.values if cases else None,
        Y=denominator.values if denominator else None,
        denominator=_quantity(denominator),
        rate=_quantity(series.get("rate")),
        in_file=melted.cases + sum(each.cases for each in left_out),
        left_out=left_out,
    )


def _cases_in(aside: SetAside, melted: Melted) -> float:
    """A whole column may run on through the lines of the population or the rates."""
    lines = melted.of_cases if aside.column else slice(None)
    return sum(float(values_in(texts, melted.decimal)[lines].sum()) for texts in aside.counts)


def _quantity(series: Series | None) -> Quantity | None:
    if series is None:
        return None
    return Quantity(series.role, series.heading.text, series.values, series.states)


def _fill_down(plan: Plan, account: Account) -> None:
    """A label written once for a run of lines, as under a merged cell, holds for all of them."""
    for field in plan.having(*SCALES, "group", "measure", UNDECIDED):
        texts = field.entries.texts
        filled = np.flatnonzero(~texts.equals(""))
        if not len(filled) or filled[0] or len(filled) > len(texts) / 2:
            continue
        if field.role == UNDECIDED and all(map(is_number, texts.sample())):
            continue
        once = np.diff(filled) > 1
        if (once | (np.diff(texts.codes[filled]) != 0)).all():
            latest = filled[np.searchsorted(filled, np.arange(len(texts)), side="right") - 1]
            field.entries = replace(field.entries, texts=texts.take(latest))
            account.assume(f"Empty cells in {quoted(field.name)} repeat the label above them.")


def scale_columns(plan: Plan) -> dict[Scale, Entries]:
    """The labels of the scales that have a column."""
    return {
        scale: _with_end(field, plan.having(f"{scale}_end"))
        for scale in SCALES
        for field in plan.having(scale)
    }


def as_axes(
    plan: Plan,
    columns: dict[Scale, Entries],
    account: Account,
    counts: tuple[Floats, dict[Scale, Integers], dict[str, Texts]] | None = None,
) -> dict[Scale, Axis]:
    """`counts` are those of the records, with their classes and groups. They show the totals."""
    totals = np.zeros(len(plan.sheet.lines), dtype=bool)
    for field in plan.having(*SCALES):
        totals |= field.entries.texts.matches(lambda x: x.isalpha() and says(vocabulary.TOTAL, x))
    parsed = {
        scale: parse_labels(
            entries,
            scale,
            account,
            None if scale == plan.across else totals,
            counts and partial(_sum_of_the_others, scale, *counts),
        )
        for scale, entries in columns.items()
    }
    check_understood(parsed.values())
    axes: dict[Scale, Axis] = {}
    for scale in sorted(parsed, key=SCALES.index):
        column, individual = parsed[scale], plan.layout in INDIVIDUAL
        if individual:
            whole = [x._replace(low=x.low // 1) if x.kind == "number" else x for x in column.labels]
            column = replace(column, labels=whole)
        means = says(vocabulary.MIDPOINT, column.entries.name) or _whole_means(plan, scale, parsed)
        habits = Habits(
            plan.sheet.side,
            width=None if scale == "age" else 1 if individual else plan.sheet.agency.year_width,
            means=means and not individual,
            individual=individual,
            suffixes=scale == plan.across and _named_without_age(plan),
            beside_middles="age" in axes and _are_middles(axes["age"], parsed["age"]),
        )
        axes[scale] = as_axis(column, habits, account)
    return axes


def _sum_of_the_others(
    scale: Scale,
    counts: Floats,
    codes: dict[Scale, Integers],
    groups: dict[str, Texts],
    aside: Mask,
) -> int | None:
    own = codes[scale]
    sizes = np.where(aside, 0, np.bincount(own, np.nan_to_num(counts), len(aside)))
    whole, terms = int(np.argmax(sizes)), int((sizes > 0).sum()) - 1
    if terms < 3 or abs(2 * sizes[whole] - sizes.sum()) > 0.1 * sizes[whole]:
        return None
    others = [each for other, each in codes.items() if other != scale]
    cells = numbered(np.zeros(len(own)), *others, *(texts.codes for texts in groups.values()))
    parts = np.where((own != whole) & ~aside[own], counts, 0)
    found = sums(cells, np.where(own == whole, counts, 0)), sums(cells, parts)
    return whole if adds_up(*found, terms) else None


def _named_without_age(plan: Plan) -> bool:
    headings = [field.heading for field in plan.fields if field.heading.label]
    return all(heading.text and "age" not in heading.roles for heading in headings)


def _are_middles(axis: Axis, column: ClassColumn) -> bool:
    pairs = zip(column.labels, axis.edges.tolist(), strict=True)
    return any(x.kind == "number" and start + 1 < x.low < end - 1 for x, (start, end) in pairs)


def _with_end(start: Field, ends: list[Field]) -> Entries:
    if not ends:
        return start.entries
    low, high = start.entries.texts, ends[0].entries.texts
    pairs, codes = np.unique(np.column_stack([low.codes, high.codes]), axis=0, return_inverse=True)
    limits.check(len(pairs), limits.MOST_LABELS, start.entries.title, "classes")
    labels = [(str(low.labels[a]), str(high.labels[b])) for a, b in pairs]
    joined = [
        a if not is_number(a) else f"{a}+" if is_mark(b) or b.lower() == "inf" else f"{a}-{b}"
        for a, b in labels
    ]
    return replace(start.entries, texts=Texts.of(joined, codes.ravel()))


def _whole_means(plan: Plan, scale: Scale, columns: dict[Scale, ClassColumn]) -> bool:
    """In our own A, P, D, Y, one column of means may happen to be whole: 40 for ages 35-44."""
    if [column.entries.name for column in columns.values()][:2] != ["A", "P"] or scale == "cohort":
        return False
    if plan.across:
        return False
    if all(text.endswith(WHOLE_MEAN) for text in columns[scale].entries.texts.distinct()):
        counts = (text for field in plan.having("cases") for text in field.entries.texts.sample())
        if not any(text.endswith(WHOLE_MEAN) for text in counts):
            return True
    A, P = (
        np.array([x.low for x in each.labels])[each.entries.texts.codes]
        for each in list(columns.values())[:2]
    )
    mine, other = (A, P) if scale == "age" else (P, A)
    if not np.isfinite(A + P).all() or not (other % 1).any():
        return False
    steps = np.diff(np.unique(mine))
    ages, periods, cohorts = (len(np.unique(x.round(4))) for x in (A, P, P - A))
    by_cohort = cohorts < max(ages, periods)
    return bool(len(steps) and (steps.min() % 2 == 0 or by_cohort))


def _drop_derived_scale(
    plan: Plan, axes: dict[Scale, Axis], codes: dict[Scale, Integers], account: Account
) -> None:
    """With three scales, either the cohort cuts the cells, or one scale follows from the others."""
    if len(axes) < 3:
        return
    squares = numbered(codes["age"], codes["period"])
    cuts = numbered(squares, codes["cohort"]).max() > squares.max()
    if cuts and not any(axis.means for axis in axes.values()):
        return
    if cuts and not (axes["age"].means and axes["period"].means):
        raise ReadingError(
            f"{plan.sheet.title} mixes means with classes in its ages, periods and cohorts. "
            "Write all three alike."
        )
    # The derived scale has staggered classes, or else the most of them.
    derived: Scale = "cohort"
    if not cuts and not axes["period"].means:
        sizes = {scale: len(np.unique(values)) for scale, values in codes.items()}
        filled = squares.max() + 1 == sizes["age"] * sizes["cohort"]
        derived = "period" if filled and sizes["period"] > sizes["cohort"] else "cohort"
    del axes[derived], codes[derived]
    account.classes = [
        each for each in account.classes if each.scale != derived or plan.sheet.side != "file"
    ]
    account.assumptions = [text for text in account.assumptions if f"for {derived}" not in text]
    for field in plan.having(derived):
        field.role = "ignore"
        account.assume(f"{quoted(field.name)} follows from the other two scales, and is not used.")


def _add_triangles(halves: Texts, axes: dict[Scale, Axis], codes: dict[Scale, Integers]) -> None:
    if axes["age"].means or axes["period"].means:
        return
    age, period = (axes[scale].edges[codes[scale]] for scale in ("age", "period"))
    upper = halves.matches(lambda text: UPPER.fullmatch(vocabulary.fold(text)))
    born = period - np.where(upper, age[:, 1], age[:, 0])[:, None]
    edges, codes["cohort"] = np.unique(np.nan_to_num(born), axis=0, return_inverse=True)
    labels = [f"{start:g}" for start in edges[:, 0]]
    axes["cohort"] = Axis("cohort", labels, edges, np.full(len(edges), "class"))
