"""From a column of labels to classes with a start and an end."""

import datetime
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from apcdash.arrays import Floats
from apcdash.lexis.levels import Scale
from apcdash.lexis.notes import listed
from apcdash.reading.account import Account, question, quoted
from apcdash.reading.columns.class_labels import ClassColumn
from apcdash.reading.columns.records import OPEN_END, Axis
from apcdash.reading.columns.sheet import Entries
from apcdash.reading.labels import vocabulary
from apcdash.reading.labels.classes import Label
from apcdash.reading.options import CHOICES
from apcdash.reading.results import Class, ReadingError, Side

_MOST_SHOWN = 300
# Codes for an unknown age, where they are out of step with the other ages.
_UNKNOWN_AGES = (98, 99)


@dataclass(frozen=True)
class Habits:
    """What is known beforehand about the plain numbers in a column."""

    side: Side
    width: float | None = None
    means: bool = False
    individual: bool = False
    # The numbers end names such as Deaths7, which say nothing of age.
    suffixes: bool = False
    # The ages of the same table are middle years.
    beside_middles: bool = False


def as_axis(classes: ClassColumn, habits: Habits, account: Account) -> Axis:
    column, labels, scale = classes.entries, classes.labels, classes.scale
    texts = column.texts.distinct()
    if scale != "age":
        labels = _with_centuries(_with_borders(labels), column, scale, habits, account)
    else:
        labels = _with_unknown_codes(_with_trailing_dashes(labels), classes, habits)
    if mangled := [(t, x) for t, x in zip(texts, labels, strict=True) if x.kind == "mangled"]:
        repairs = listed(f"{quoted(text)} as {x.low:g}-{x.high:g}" for text, x in mangled)
        account.assume(f"A spreadsheet had turned age classes into dates. Read {repairs}.")
    labels = _with_ends(labels, scale, account)
    numbers = sorted({x.low for x in labels if x.kind in ("number", "closing")})
    means, bare = False, bool(numbers) and not _among_ranges(numbers, labels)
    ends = {number: number + 1 for number in numbers}
    if bare:
        if not (habits.individual or classes.answered):
            _check_stray_number(column, labels, scale)
        meaning = _meaning(numbers, scale, column, habits, account)
        means = meaning == "means"
        if meaning in ("index", "seer"):
            labels = _from_index(labels, numbers, meaning, account)
        elif meaning == "middles":
            labels = _from_middles(labels, numbers, scale, account)
        elif means:
            ends = {number: number for number in numbers}
        else:
            ends = _ends_of_starts(numbers, labels, scale, habits, account)
    elif fractions := [n for n, x in enumerate(labels) if x.kind == "number" and x.low % 1]:
        raise _slip(column, fractions[0], scale, "is a mean among classes. Write all labels alike")

    edges, kinds = np.full((len(labels), 2), np.nan), []
    for row, (kind, low, high) in enumerate(labels):
        if kind in ("number", "closing"):
            edges[row] = low, ends[low]
        elif kind != "open" or scale == "age":
            edges[row] = low, OPEN_END if kind == "open" else high
        kinds.append("class" if kind in ("number", "span", "under") else kind)
    if "oldest" in kinds:
        ends_of_closed = edges[edges[:, 1] < OPEN_END, 1]
        edges[np.equal(kinds, "oldest")] = ends_of_closed.max(initial=0), OPEN_END
        kinds = ["open" if kind == "oldest" else kind for kind in kinds]
    axis = Axis(scale, texts, edges, np.array(kinds), means, bare, column.name, classes.answered)
    if habits.side == "file":
        shown = np.flatnonzero(axis.of_kind("class"))
        for row in shown[np.lexsort(edges[shown].T[::-1])][:_MOST_SHOWN]:
            start, end = edges[row].tolist()
            account.classes.append(Class(scale, texts[row], start, end, (start + end) / 2))
    return axis


def _slip(column: Entries, code: int, scale: Scale, what: str) -> ReadingError:
    doubt = column.doubt(code, scale)
    fault = column.fault_in(code, f"{what}, or say what this one means.")
    return ReadingError(str(fault), doubt.key, (doubt,))


def _with_unknown_codes(labels: list[Label], classes: ClassColumn, habits: Habits) -> list[Label]:
    """99 is an age where the others lead up to it, and else the code for an unknown one."""
    texts = classes.entries.texts.distinct()
    codes = [
        n
        for n, (text, x) in enumerate(zip(texts, labels, strict=True))
        if x.kind == "number" and x.low in _UNKNOWN_AGES and text not in classes.answered
    ]
    others = sorted({x.low for n, x in enumerate(labels) if x.low >= 0 and n not in codes})
    if not codes or len(others) < 3 or habits.means or any(x % 1 for x in others[2:]):
        return labels
    step = float(np.median(np.diff(others)))
    is_open = any(x.kind == "open" and x.low < min(_UNKNOWN_AGES) for x in labels)

    def is_code(age: float) -> bool:
        gap = age - others[-1]
        # Among single years a few of the oldest may have no line.
        return is_open or (gap > (10 if habits.individual else 4) if step == 1 else 0 < gap != step)

    return [Label("unknown") if n in codes and is_code(x.low) else x for n, x in enumerate(labels)]


def single_years(scale: Scale, starts: Floats) -> Axis:
    kinds = np.where(np.isnan(starts), "unknown", "class")
    labels = ["" if np.isnan(start) else f"{start:g}" for start in starts]
    return Axis(scale, labels, np.column_stack([starts, starts + 1]), kinds)


def _with_trailing_dashes(labels: list[Label]) -> list[Label]:
    """In the run 0-, 5-, ..., 85- each class ends at the next, and only the last is open."""
    last = max((x.low for x in labels if x.low >= 0), default=0)
    return [
        Label("open" if x.low == last else "number", x.low) if x.kind == "closing" else x
        for x in labels
    ]


def _with_borders(labels: list[Label]) -> list[Label]:
    """1959- with 1959+ is a year in which the border moved. Either alone is an open class."""
    paired = {x.low for x in labels if x.kind == "closing"}
    paired &= {x.low for x in labels if x.kind == "opening"}

    def settled(label: Label) -> Label:
        if label.kind in ("closing", "opening") and label.low not in paired:
            return Label("open", label.low)
        return Label("number", label.low) if label.kind == "opening" else label

    return list(map(settled, labels))


def _with_centuries(
    labels: list[Label], column: Entries, scale: Scale, habits: Habits, account: Account
) -> list[Label]:
    short = [x for x in labels if x.low < 100]
    if not short or any(x.low % 1 for x in short):
        return labels
    full = [x.low for x in labels if x.low >= 100]
    only_numbers = all(x.kind == "number" for x in short)
    if full and only_numbers:
        cure = "is not a year like the others. Write it with four digits"
        raise _slip(column, labels.index(short[0]), scale, cure)
    if only_numbers and account.options.century is None:
        raise question(
            f"{column.title}: the years in {quoted(column.name)} are numbers such as "
            f"{short[0].low:g}. Say in which century they begin, or write them in full.",
            "century",
            {"1900": "The 1900s", "2000": "The 2000s", "0": "None: keep the numbers"},
        )
    # The years run on from the far side of the widest gap in the circle of a hundred.
    starts = sorted({x.low for x in short})
    first = max(pairwise([starts[-1] - 100, *starts]), key=lambda gap: gap[1] - gap[0])[1]
    latest = max(full, default=datetime.date.today().year)
    # Only a population may reach into the future.
    reach = max((x - first) % 100 for x in starts) if habits.side == "file" and not full else 0
    guess = (latest + 50 * bool(full) - reach - first) // 100 * 100
    century = account.decide("century", "Century of the first two-digit year", guess)
    if century == 0:
        return labels
    origin = century // 100 * 100 + first
    account.assume(f"Years have two digits; the first, {first:02g}, was read as {origin:g}.")
    shifts = [origin + (x.low - first) % 100 - x.low if x.low < 100 else 0 for x in labels]
    return [Label(x.kind, x.low + s, x.high + s) for x, s in zip(labels, shifts, strict=True)]


def _with_ends(labels: list[Label], scale: Scale, account: Account) -> list[Label]:
    """40-44 beside 45-49 includes its last year, and 40-45 beside 45-50 does not."""
    ranges = {x for x in labels if x.kind in ("range", "mangled")}
    starts = {x.low for x in ranges} | {x.low for x in labels if x.kind == "open"}
    touching = sum(x.high in starts and x.high > x.low for x in ranges)
    adjoining = sum(x.high + 1 in starts and x.high - x.low != 1 for x in ranges)
    excluded = touching > adjoining and all(x.high > x.low for x in ranges)
    if excluded:
        account.assume(f"Each {scale} class ends where the next begins, so its end is excluded.")

    def span(label: Label) -> Label:
        infants = (label.low, label.high) == (0, 1) and 1 in starts
        return Label("span", label.low, label.high + (not excluded and not infants))

    return [span(x) if x in ranges else x for x in labels]


def _among_ranges(numbers: Sequence[float], labels: list[Label]) -> bool:
    """The 0 beside 1-4 is a single year. A range that only sums the numbers up says nothing."""
    if len(numbers) > 1 and np.diff(numbers).min() > 1:
        return False
    spans = [x for x in labels if x.kind == "span"]
    return any(not np.diff(np.searchsorted(numbers, [x.low, x.high]))[0] for x in spans)


def _check_stray_number(column: Entries, labels: list[Label], scale: Scale) -> None:
    """One mistyped start would change the width of a whole class, or turn all starts into means."""
    lines: Counter[float] = Counter()
    for label, count in zip(labels, np.bincount(column.texts.codes).tolist(), strict=True):
        if label.kind == "number":
            lines[label.low] += count
    lone = [number for number, count in lines.items() if count == 1]
    usual = sorted(number for number, count in lines.items() if count >= 3)
    steps = np.unique(np.diff(usual).round(6))
    if len(lone) != 1 or len(usual) < max(len(lines) - 1, 3) or len(steps) != 1:
        return
    place = (lone[0] - usual[0]) / steps[0]
    if abs(place - round(place)) > 0.01:
        code = next(n for n, x in enumerate(labels) if x.kind == "number" and x.low == lone[0])
        raise _slip(
            column,
            code,
            scale,
            f"appears only on this line, and the other numbers for {scale} go in steps of "
            f"{steps[0]:g} from {usual[0]:g}. Correct it",
        )


def _meaning(
    numbers: list[float], scale: Scale, column: Entries, habits: Habits, account: Account
) -> str:
    key, fractions = f"{scale}s", any(number % 1 for number in numbers)
    stated = getattr(account.options, key)
    if stated in ("index", "seer") and fractions and habits.side == "file":
        raise ReadingError(f"The ages in {column.title} are not whole class numbers.", key)
    # One option serves both files, of which only one may have class numbers or whole numbers.
    unfit = stated in ("index", "seer") and not _may_be_index(numbers, account)
    unfit |= fractions and (habits.side == "population" or stated == "middles")
    if stated and not unfit:
        meaning = account.stated(key)
    elif fractions or habits.means:
        meaning = "means"
    else:
        meaning = _guess_meaning(numbers, scale, column, habits, account)
    if not unfit and (habits.side == "file" or stated):
        account.decide(key, f"Numbers for {scale} are", meaning)
    if meaning == "means":
        account.assume(f"The numbers for {scale} were taken as means.")
    return meaning


def _may_be_index(numbers: list[float], account: Account) -> bool:
    small = np.array(numbers) * (account.options.age_width or 5) <= 125
    return bool(small.mean() >= 0.7 and (len(numbers) < 2 or np.diff(numbers).min() == 1))


def _guess_meaning(
    numbers: list[float], scale: Scale, column: Entries, habits: Habits, account: Account
) -> str:
    """What whole numbers are. They are the starts of classes unless they look otherwise."""
    first, last, steps = numbers[0], numbers[-1], set(np.diff(numbers).tolist())

    def ask(doubt: str, *choices: str) -> ReadingError:
        return question(
            f"{column.title}: the numbers for {scale} in {quoted(column.name)} run from "
            f"{first:g} to {last:g}, and {doubt}. Say what they are.",
            f"{scale}s",
            {choice: CHOICES[f"{scale}s"][choice] for choice in choices},
        )

    if scale != "age":
        if habits.beside_middles and steps == {5}:
            raise ask("may be middle years like the ages, or starts", "starts", "middles")
        return "starts"
    remainders = {number % 5 for number in numbers if number >= 5}
    if len(numbers) > 2 and remainders in ({2}, {3}) and min(np.diff(numbers[-3:])) == 5:
        if remainders == {2} and first % 5 == 2 and steps == {5}:
            return "middles"
        raise ask("may be rounded means of classes, or their starts", "starts", "middles", "means")
    if len(numbers) > 2 and steps == {1}:
        usual = last in (18, 19) if first else last in (17, 18)
        grouped = last <= 21 and vocabulary.says(vocabulary.GROUPED, column.name)
        if grouped or (usual and first == 1) or (habits.suffixes and first <= 1 and last <= 30):
            raise ask("may be an index of age groups, not years", "index", "seer", "starts")
        if usual:
            account.warn(
                f"The ages run from {first:g} to {last:g} and were read as years. If "
                "they are an index of age groups, say that they are class numbers."
            )
    return "starts"


def _from_middles(
    labels: list[Label], numbers: list[float], scale: Scale, account: Account
) -> list[Label]:
    spacing = float(np.median(np.diff(numbers))) if len(numbers) > 1 else 5.0
    width = account.decide(f"{scale}_width", f"Width of the {scale} classes", spacing)
    # 48 is the mean 47.5 rounded up, and 47 the middle one of five whole years.
    before = 3 if (scale, width, numbers[-1] % 5) == ("age", 5, 3) else width // 2
    low = numbers[-1] - before
    account.assume(
        f"The numbers for {scale} were taken as the middles of classes: {numbers[-1]:g} is "
        f"{low:g}-{low + width - 1:g}."
    )
    return [
        Label("span", max(x.low - before, 0), x.low - before + width) if x.kind == "number" else x
        for x in labels
    ]


def _from_index(
    labels: list[Label], numbers: list[float], meaning: str, account: Account
) -> list[Label]:
    width = account.decide("age_width", "Width of the age classes", 5.0)
    first = min(numbers[0], 1)

    def as_class(number: float) -> Label:
        index = number - first - (meaning == "seer")
        low = index * width
        if meaning == "seer" and index <= 0:
            return Label("span", 0, 1) if index else Label("span", 1, width)
        # The usual schemes end with 85+, after which comes a code for an unknown age.
        usual = width == 5 and max(n for n in [0, *numbers] if n < 25) <= 19
        if low > (85 if usual else 115):
            return Label("unknown")
        return Label("open", low) if usual and low == 85 else Label("span", low, low + width)

    account.assume(f"Ages are class numbers: {first:g} is the class that starts at birth.")
    return [as_class(x.low) if x.kind == "number" else x for x in labels]


def _ends_of_starts(
    numbers: list[float], labels: list[Label], scale: Scale, habits: Habits, account: Account
) -> dict[float, float]:
    later = [x.low for x in labels if x.kind in ("open", "span") and x.low > numbers[-1]]
    gaps = np.diff([*numbers, *sorted(later)[:1]]).round(6)
    usual = min(Counter(gaps.tolist()).items(), key=lambda x: (-x[1], x[0]))[0] if len(gaps) else 1
    key = f"{scale}_width"
    stated = None if habits.individual else account.stated(key)
    if habits.side == "file" and not habits.individual:
        account.decide(key, f"Width of the {scale} classes", habits.width or usual)
        if stated and len(gaps) and stated > usual + 1e-6:
            raise ReadingError(
                f"Classes of {stated:g} years would overlap: the numbers for {scale} are "
                f"{usual:g} apart. To merge classes, regroup the table after reading it.",
                key,
            )
    # Among the ages of individuals, a gap is an age at which nobody fell ill.
    single = habits.individual and len(gaps) > 2 and np.quantile(gaps, 0.25) == 1
    width = stated or habits.width or (1 if single else None)
    if width or scale != "age":
        widths = np.minimum(np.append(gaps, np.inf), width or usual)
    else:
        widths = _age_widths(gaps, numbers[0], usual)
    widths = widths[: len(numbers)]
    sizes = listed(f"{size:g}" for size in np.unique(widths))
    whose = "" if habits.side == "file" else " in the population"
    account.assume(
        f"The numbers for {scale}{whose} were taken as the starts of classes, {sizes} "
        f"year{'s' * (sizes != '1')} wide."
    )
    after_infancy = gaps[2:] if numbers[:3] == [0, 1, 5] else gaps
    if not width and len(set(after_infancy.tolist())) > 1:
        account.warn(
            f"The numbers for {scale}{whose} are unevenly spaced, so the widths of the classes "
            "are a guess. Check them, or write the classes as ranges."
        )
    if scale == "age" and not later and usual >= 5 and numbers[-1] >= 85 and not whose:
        account.warn(
            f"The last age class was read as {numbers[-1]:g} to {numbers[-1] + widths[-1]:g}. If "
            f"it holds all older people too, write it as {numbers[-1]:g}+."
        )
    return dict(zip(numbers, (numbers + widths).tolist(), strict=True))


def _age_widths(gaps: Floats, first: float, usual: float) -> Floats:
    """Age classes widen with age, as in 0, 1, 5, 10, 20. A lone wide gap is a missing class."""
    widths = gaps.copy()
    for at, gap in enumerate(gaps):
        neighbours = np.delete(gaps[max(at - 1, 0) : at + 2], min(at, 1))
        if len(neighbours) and gap > neighbours.max() and (at or first):
            widths[at] = neighbours.max()
    return np.append(widths, widths[-1] if len(widths) else usual)
