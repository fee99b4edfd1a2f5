"""Find the table among title lines, footers, and empty rows and columns."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from apcdash.arrays import Integers, Mask
from apcdash.lexis.levels import SCALES
from apcdash.lexis.notes import on_lines
from apcdash.reading.account import Account, quoted
from apcdash.reading.columns.sheet import SECTION, Entries, Sheet
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.classes import Label, age_label, is_figure, year_label
from apcdash.reading.labels.dates import FIRST_YEAR
from apcdash.reading.labels.numbers import is_mark
from apcdash.reading.results import ReadingError, Side
from apcdash.reading.text.entries import EntryGrid, Texts

_HEAD_ROWS, _LONGEST_NAME, _MOST_ASIDES = 80, 200, 2000
_RULE = re.compile(r"[-=_+:|* ]*")
_REMARK = re.compile(
    r"(?i)(?:(?:data )?sources?|notes?|quelle|kilde|källa|fuente|fonte|bron) ?:|©|\(?\d\) [^\W\d]"
)


def locate(grid: EntryGrid, side: Side, account: Account) -> Sheet:
    title = grid.origin.title
    key = f"{side}.header_line"
    rows = np.flatnonzero(grid.filled >= 2)
    if not len(rows):
        raise ReadingError(
            f"{title} holds no table: no line has several columns. It needs columns for "
            "age, period, cases and person-years. Check the delimiter.",
            f"{side}.delimiter",
        )
    header = _header_row(grid, rows) if account.stated(key) is None else None
    line = account.decide(key, "Header line", 0 if header is None else int(grid.lines[header]))
    if line:
        header = int(np.searchsorted(grid.lines, line, side="right")) - 1
    first = rows[0] if header is None else header + 1
    if header is None:
        first = next((row for row in rows[:_HEAD_ROWS] if _figures(grid.row(row)) >= 2), first)
    body = rows[rows >= first]
    body = body[: _end_of_data(grid, body)]
    if not len(body):
        raise ReadingError(f"{title} is empty below its header: no line has numbers.", key)

    headings, top = _headings(grid, header, body) if header is not None else ([], first)
    above = np.flatnonzero(grid.filled[: first if header is None else top])[-_HEAD_ROWS:]
    below = body[-1] + 1 + np.flatnonzero(grid.filled[body[-1] + 1 :])
    _check_divided(grid, below[:1], title)
    if len(below):
        account.assume(f"The end of {title} is a footer{on_lines(grid.lines[below])}.")
    body, sections = _sections(grid, body, header, above, title)
    headings += [()] * (len(grid.columns) - len(headings))
    _check_overflow(grid, body, headings, title)
    check_short_rows(grid, body, headings)
    # A stretch of rows is taken without a copy.
    chosen = slice(body[0], body[-1] + 1) if body[-1] - body[0] + 1 == len(body) else body
    used = [(column.take(chosen), n) for n, column in enumerate(grid.columns)]
    used = [(texts, n) for texts, n in used if texts.sample() or _is_class(headings[n])]
    kept = [headings[n] for _, n in used]
    names = [" ".join(headings[n])[:_LONGEST_NAME] or f"column {n + 1}" for _, n in used]
    columns = [texts for texts, _ in used]
    if sections:
        columns, names, kept = [*columns, sections], [*names, SECTION], [*kept, ()]
    lines = grid.lines[body]
    entries = [Entries(title, *pair, lines) for pair in zip(_unique(names), columns, strict=True)]
    preamble = _text(grid, np.append(above, np.arange(top, header or 0)))
    return Sheet(
        grid.origin, side, entries, kept, preamble, _text(grid, below[:200]), grid.delimiter, line
    )


def _is_class(heading: tuple[str, ...]) -> bool:
    return any(map(is_figure, heading))


def _text(grid: EntryGrid, rows: Integers) -> str:
    return "\n".join(" ".join(filter(None, grid.row(row)))[:300] for row in rows)


def _unique(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        while seen[name]:
            seen[name] += 1
            name = f"{name} ({seen[name]})"
        seen[name] = 1
        unique.append(name)
    return unique


def _figures(cells: list[str]) -> int:
    return sum(map(is_figure, filter(None, cells[:60])))


def _header_row(grid: EntryGrid, rows: Integers) -> int | None:
    """The row above the first line of data. One that reads like a header wins over a mere title."""
    typical, usual_width = np.median(grid.filled[rows]), np.median(grid.widths[rows[:500]])
    fallback: list[int | None] = []
    # Whether the previous row could be a header, and whether it can hardly be anything else.
    previous, likely, certain = None, False, False
    for row in rows[:_HEAD_ROWS].tolist():
        cells, wide_enough = grid.row(row), grid.filled[row] > typical / 2
        if all(map(_RULE.fullmatch, cells)):
            continue
        across = _runs_across(cells, short=grid.widths[row] < usual_width)
        figures = _figures(cells)
        # The headings age5 and x1 could be classes, but a line of data has plain numbers too.
        plain = any(is_figure(cell) and not cell[0].isalpha() for cell in cells[:60] if cell)
        is_data = (figures >= 2 and plain) or (figures and any(map(is_mark, filter(None, cells))))
        if is_data and (certain or not across):
            if likely:
                return previous
            fallback += [previous] * bool(wide_enough)
        elif across:
            likely, certain = True, grid.filled[row] >= max(typical - 1, 4)
        else:
            roles = {role for cell in cells[:60] for role in vocabulary.roles_named(cell)[:1]}
            likely = (len(roles) >= 2 and wide_enough) or (likely and not figures)
            certain = wide_enough and len(roles & {"age", "period", "cohort", "entry"}) >= 2
        previous = row
    return fallback[0] if fallback else int(rows[0])


def _runs_across(cells: list[str], short: bool) -> bool:
    """Whether a row is a run of ages or years, as over a wide table."""
    last = next(filter(None, cells[::-1]), "")
    labels_last = not is_figure(last) and set(vocabulary.roles_named(last)[:1]) & set(SCALES)
    if is_figure(cells[0]) and not (short or labels_last):
        return False
    figures = list(dict.fromkeys(cell for cell in cells if is_figure(cell)))
    for parse in (year_label, age_label):
        labels = [label for label in map(parse, figures) if label]
        lows = [label.low for label in labels if label.kind == "number"]
        steps = np.diff(lows)
        # A slip or two, or a few ranges before single years, do not spoil a steady run.
        steady = max(np.count_nonzero(steps == step) for step in (-5, -1, 1, 2, 5, 10))
        if steady >= max(3, 0.5 * (len(figures) - 1)) and len(labels) >= 0.75 * len(figures):
            return True
        ranges = len(labels) - len(lows)
        if ranges >= max(3, len(figures) - 1):
            return True
        if len(labels) < max(len(figures), 2):
            continue
        if len(lows) < len(labels) / 2:
            return True
        regular = (abs(steps) <= 25).all() and ((steps > 0).all() or (steps < 0).all())
        years = all(label.low >= FIRST_YEAR for label in labels)
        ages = len(lows) > 2 and max(lows) < FIRST_YEAR and _ranges_lead_on(labels)
        if regular and (years or ages):
            return True
    return False


def _ranges_lead_on(labels: list[Label]) -> bool:
    """In a header a range ends where the next class starts, but not before a line's counts."""
    return labels[0].kind != "range" or labels[0].high + 1 == labels[1].low


def _end_of_data(grid: EntryGrid, body: Integers) -> int:
    """A footer has no numbers, or else starts with words and is narrower than the table."""
    typical = np.median(grid.filled[body]) if len(body) else 0
    end = len(body)
    while end and len(body) - end < _MOST_ASIDES:
        cells = list(filter(None, grid.row(body[end - 1])))
        figures = 0 if _REMARK.match(cells[0]) else _figures(cells)
        prose = not is_figure(cells[0]) or len(max(cells, key=len).split()) > 5
        if figures and not (prose and len(cells) < typical and figures < len(cells) * 0.7):
            break
        if figures >= 2 and not re.search(r":|\S+ \S+ \S+", " ".join(cells[:1])):
            break
        end -= 1
    return end


def _headings(grid: EntryGrid, header: int, body: Integers) -> tuple[list[tuple[str, ...]], int]:
    """Each column's header cells, and the topmost row that gave any."""
    cells = grid.row(header)
    # R writes no heading over its row names.
    if (grid.widths[body] == grid.widths[header] + 1).mean() > 0.9:
        last, names = grid.columns[min(grid.widths[header], len(cells) - 1)], grid.columns[0]
        if len(names.take(body).labels) == len(body) and not last.equals("")[body].all():
            cells = ["", *cells[:-1]]
    headings: list[tuple[str, ...]] = [(cell,) if cell else () for cell in cells]
    in_use = [n for n, column in enumerate(grid.columns) if not column.equals("")[body].all()]
    top = header
    while top and grid.filled[top - 1] and header - top < 3:
        upper = grid.row(top - 1)
        named = [headings[n] for n in in_use if headings[n]]
        repeated = len(named) - len(set(named)) >= max(1, len(named) // 4)
        if repeated and grid.filled[top - 1] >= 2:
            # A merged cell stands only in the first of its columns.
            for n in range(in_use[0] + 2, len(upper)):
                upper[n] = upper[n] or (upper[n - 1] if headings[n] and headings[n - 1] else "")
            headings = [(a, *b) if a else b for a, b in zip(upper, headings, strict=True)]
        elif grid.filled[top - 1] >= 2 and any(upper[n] and not headings[n] for n in in_use):
            headings = [b or (a,) * bool(a) for a, b in zip(upper, headings, strict=True)]
        else:
            break
        top -= 1
    return headings, top


def _sections(
    grid: EntryGrid, body: Integers, header: int | None, above: Integers, title: str
) -> tuple[Integers, Texts | None]:
    """The rows of data, and for a table in titled blocks, the title over each row."""
    between = np.arange(body[0] if header is None else header + 1, body[-1])
    lone = between[grid.filled[between] == 1]
    if len(lone) > _MOST_ASIDES:
        raise ReadingError(f"{title} has many lines with one entry{on_lines(grid.lines[lone])}.")
    _check_divided(grid, lone, title)
    texts = {row: "".join(grid.row(row)) for row in lone.tolist()}
    # A class with nothing after it is a line of missing data.
    short = [row for row, text in texts.items() if is_figure(text)]
    titles = {
        row: text
        for row, text in texts.items()
        if not (is_figure(text) or _RULE.fullmatch(text) or text.startswith("#"))
    }
    asides = _rules(grid, body)
    if header is not None:
        again, corners = _header_again(grid, body, header)
        asides |= again
        titles |= corners
    body = np.sort(np.append(body[~asides], short).astype(np.intp))
    if not len(body):
        raise ReadingError(f"{title} is empty below its header: no line has numbers.")
    titles = _without_units(grid, body, titles)
    if not any(row > body[0] for row in titles):
        return body, None
    opening = " ".join(filter(None, grid.row(above[-1]))) if len(above) else ""
    rows = sorted(titles)
    for before, row in pairwise(rows):
        if row == before + 1:
            titles[row] = f"{titles[before][-_LONGEST_NAME:]} {titles[row]}"
    return body, Texts.of([opening, *(titles[row] for row in rows)], np.searchsorted(rows, body))


def _without_units(grid: EntryGrid, body: Integers, titles: dict[int, str]) -> dict[int, str]:
    """A word such as "Years", over lines such as "Median age", starts no new table."""
    rows = sorted(titles)
    blocks = np.split(body, np.searchsorted(body, rows))[1:]
    return {
        row: titles[row]
        for row, block in zip(rows, blocks, strict=True)
        if not (0 < len(block) < 10 and all(_is_summary(grid, line) for line in block.tolist()))
    }


def _is_summary(grid: EntryGrid, row: int) -> bool:
    return vocabulary.says(vocabulary.SUMMARY, next(filter(None, grid.row(row)), ""))


def _rules(grid: EntryGrid, rows: Integers) -> Mask:
    """Which rows are only lines drawn across the table."""
    ruled = np.ones(len(rows), dtype=bool)
    for column in grid.columns:
        ruled[ruled] = column.take(rows[ruled]).matches(lambda text: not text.strip("-=_:"))
    return ruled


def _header_again(grid: EntryGrid, body: Integers, header: int) -> tuple[Mask, dict[int, str]]:
    """Which rows repeat the header, and their first cells if those tell the blocks apart."""
    first = next(n for n, column in enumerate(grid.columns) if not column.equals("")[body].all())
    again = np.ones(len(body), dtype=bool)
    for column in grid.columns[first + 1 :]:
        again[again] = column.take(body[again]).equals(column[header])
    corners = {row: grid.columns[first][row] for row in [header, *body[again].tolist()]}
    again[again] = [not is_figure(corners[row]) for row in body[again].tolist()]
    corners = {row: text for row, text in corners.items() if not is_figure(text)}
    return again, corners if len(set(corners.values())) > 1 else {}


def _check_divided(grid: EntryGrid, rows: Integers, title: str) -> None:
    """A line of data with another delimiter must not pass for a title or a footer."""
    for row in rows.tolist():
        text = ",".join(filter(None, grid.row(row)))[:1000]
        pieces = [re.split(mark, text) for mark in ("[;|]", ",", " ")]
        if ":" not in text and any(_figures(each) >= max(3, 0.7 * len(each)) for each in pieces):
            raise ReadingError(
                f"{title}, line {grid.lines[row]}: {quoted(text)} is not divided into columns "
                "like the other lines. Correct it."
            )


def _check_overflow(
    grid: EntryGrid, body: Integers, headings: list[tuple[str, ...]], title: str
) -> None:
    """An unquoted 1,234, or a missing entry in aligned text, moves the rest of its line."""
    if not any(headings) or grid.delimiter == "sheet":
        return
    named = max(n for n, heading in enumerate(headings) if heading) + 1
    shifted = np.zeros(len(body), dtype=bool)
    for column in grid.columns[named:]:
        shifted |= column.take(body).matches(is_figure)
    if grid.delimiter == "space":
        shifted |= grid.widths[body] != named
    if shifted.any():
        row = body[np.argmax(shifted)]
        shown = quoted(" | ".join(filter(None, grid.row(row))))
        raise ReadingError(
            f"{title}, line {grid.lines[row]}, does not have one entry under each of the "
            f"{named} headings: {shown}. Give every column a heading, write NA for a missing "
            "entry, and put quotation marks round any entry with the delimiter in it."
        )


def check_short_rows(grid: EntryGrid, body: Integers, headings: list[tuple[str, ...]]) -> None:
    """A line that lacks an entry may have lost any of them, and the rest would be misplaced.

    Many short lines, or ones that lack only a remark, come from a program that drops empty ends.
    """
    named = max((n + 1 for n, heading in enumerate(headings) if heading), default=0)
    named = named or int(np.median(grid.widths[body]))
    short = (grid.widths[body] < named) & (grid.filled[body] > 1)
    if not 0 < short.sum() <= max(min(2, len(body) // 3), len(body) / 20):
        return
    if grid.columns[named - 1].equals("")[body[~short]].mean() > 0.1:
        return
    for row in body[short].tolist():
        cells = list(filter(None, grid.row(row)))
        if not (_is_summary(grid, row) or vocabulary.says(vocabulary.TOTAL, cells[0])):
            raise ReadingError(
                f"{grid.origin.title}, line {grid.lines[row]}, has {grid.widths[row]} entries "
                f"where the other lines have {named}: {quoted(' | '.join(cells))}. Put the "
                "missing entry in its place, or write NA there."
            )
