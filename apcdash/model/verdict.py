"""Say whether a model fits, where it does not, and whether its limits are too narrow."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import chdtrc, xlogy

from apcdash.arrays import Floats, Integers, Mask
from apcdash.lexis.levels import SCALES, Levels, Scale
from apcdash.lexis.notes import group_name
from apcdash.lexis.table import Table, once_per_table
from apcdash.model.knots import ample_counts
from apcdash.model.likelihoods import Scatter
from apcdash.model.smoothing import Smoothness
from apcdash.model.terms import Bases

# What to change: take the smooth model, return its smoothness and knots to the data's choice,
# share no effect between groups, widen the limits, or let the trend differ by age.
Cure = Literal["smooth", "smoothness", "separate", "overdispersion", "lee-carter"]

CURES: dict[Cure, str] = {
    "smooth": "Use the smooth model",
    "smoothness": "Let the data choose the smoothness",
    "separate": "Let the groups differ in every effect",
    "overdispersion": "Allow for overdispersion",
    "lee-carter": "Let the trend differ by age, with Lee-Carter",
}

# A misfit must be both large and beyond chance: a ratio, and a number of standard errors.
_ALONG_A_SCALE = 1.2, 4.0
_IN_A_STRETCH = 1.3, 5.0
_IN_A_PATCH = 1.5, 5.0

# At this dispersion 95% limits that ignore it hold 92%. It must also be beyond chance.
_OVERDISPERSED, _CHANCE = 1.25, 0.002

# One case where almost none is expected can make Pearson's dispersion of any size. Beyond this many
# times the scatter it says nothing of the limits, and widening them by it is no cure.
_BLOWN_UP = 10

# Narrower classes are judged in bands of this many years, and then one by one.
_BAND = 5

# For the scales that define some places: each cell's place, and each place's cases.
_Partitions = dict[tuple[Scale, ...], tuple[Integers, Floats]]

_NOUNS: dict[Scale, str] = {"age": "age", "period": "year", "cohort": "birth year"}


class Misfit(NamedTuple):
    """Cells whose cases the model misses. `ratio` is observed over fitted cases.

    `scales` are those that define the place: one, or age and period. `others` counts the further
    places of that kind that are missed. `by_age` says that these ages have a trend of their own.
    """

    scales: tuple[Scale, ...]
    place: str
    ratio: float
    others: int
    by_age: bool = False

    def __str__(self) -> str:
        if not self.ratio:
            return f"{self.place}: fitted with cases where there are none"
        factor, way = max(self.ratio, 1 / self.ratio), "low" if self.ratio > 1 else "high"
        if factor < 2:
            return f"{self.place}: fitted {abs(100 / self.ratio - 100):.0f}% too {way}"
        return f"{self.place}: fitted {_rounded(factor)} times too {way}"


@dataclass(frozen=True)
class Verdict:
    """Whether a fit of the kind `model` can be trusted. `str()` gives it in words.

    `misfit` is the worst place, if any. `dispersion` is the counts' variance about the model over
    what chance would give; `overdispersed` says that it is too large to ignore, and `widened` that
    the limits allow for it. `cure` is the setting to change, a key of `CURES`, if one would help.
    `group` names the table that it is of, where several were fitted one by one.
    """

    model: str
    misfit: Misfit | None
    dispersion: float
    overdispersed: bool
    widened: bool
    cure: Cure | None
    group: str = ""

    def __str__(self) -> str:
        if self.group:
            return f"{group_name(self.group)}: {replace(self, group='')}"
        if self.misfit is not None:
            places = (
                f"{self.misfit.others + 1} places, worst" if self.misfit.others else "one place,"
            )
            fits = f"The model misses the data in {places} at {self.misfit}."
            fits += " The trend over time differs by age." * self.misfit.by_age
        elif self.cure in ("smooth", "smoothness"):
            fits = "The curves are too stiff for these data."
        elif self.overdispersed:
            fits = "The model misses no age, period or cohort by much."
        else:
            return "The model fits: no age, period or cohort is clearly missed."
        if not self.overdispersed:
            return fits
        dispersion, factor = _rounded(self.dispersion), _rounded(self.dispersion**0.5)
        factor = f"{self.dispersion**0.5:.2f}" if self.dispersion < 2 else factor
        limits = "were made {} times as wide" if self.widened else "are {} times too narrow"
        return (
            f"{fits} The counts scatter more than chance allows (dispersion {dispersion}), so the "
            f"limits {limits.format(factor)}."
        )

    @property
    def too_narrow(self) -> bool:
        """Whether the limits ignore a dispersion that matters."""
        return self.overdispersed and not self.widened

    @property
    def ok(self) -> bool:
        """Whether there is nothing to warn of."""
        return self.misfit is None and not self.too_narrow

    @property
    def notes(self) -> tuple[str, ...]:
        """The verdict and its cure as one note, or nothing if all is well."""
        if self.ok:
            return ()
        return (f"{self} {CURES[self.cure]}." if self.cure else str(self),)


def judge(
    model: str,
    misfit: Misfit | None,
    scatter: Scatter,
    dispersion: float,
    widening: float,
    bends: Cure | None,
    stiff: bool = False,
) -> Verdict:
    """Variances are multiplied by `widening`, and would be by `dispersion` if that were asked for.

    `bends` is the way to more flexible curves, if there is one. With `stiff` they would remove most
    of the scatter.
    """
    widened = widening > 1
    blown_up = not widened and dispersion > _BLOWN_UP * scatter.dispersion
    dispersion = widening if widened else scatter.dispersion if blown_up else dispersion
    overdispersed = min(scatter.dispersion, dispersion) >= _OVERDISPERSED and (
        chdtrc(scatter.df, scatter.dispersion * scatter.df) < _CHANCE
    )
    # No curve along one scale mends a patch.
    cure = bends if misfit is not None and len(misfit.scales) == 1 else None
    if misfit is not None and misfit.by_age and model != "lee-carter":
        cure = "lee-carter"
    if cure is None and overdispersed and not widened:
        cure = bends if blown_up or (stiff and bends) else "overdispersion"
    return Verdict(model, misfit, dispersion, bool(overdispersed), widened, cure)


def more_flexible(
    cells: Table, bases: Bases, smoothness: Smoothness | None, groups: int = 1
) -> Cure | None:
    """How the curves could follow the data more closely."""
    if smoothness is None:
        return None if bases["age"].model == "factor" else "smooth"
    few_knots = any(len(bases[s].knots) < n for s, n in ample_counts(cells, groups).items())
    return "smoothness" if smoothness.setting != "auto" or few_knots else None


def too_stiff(cells: Table, mean: Floats, variance: Floats) -> bool:
    """Whether the totals of one scale's classes hold most of Pearson's chi-square."""
    variance = np.maximum(variance, 1e-200)
    return any(_in_totals(cells, levels.index, mean, variance) for levels in cells.levels.values())


def _in_totals(cells: Table, index: Integers, mean: Floats, variance: Floats) -> bool:
    misses = cells.D - mean
    parts = np.bincount(index, misses) ** 2 / np.bincount(index, variance)
    # Many classes would hold much of it by chance.
    return 4 * len(parts) <= len(cells) and parts.sum() > (misses**2 / variance).sum() / 2


def worst_misfit(cells: Table, mean: Floats, variance: Floats, edf: float) -> Misfit | None:
    """Compare observed and fitted cases in bands, in single classes, and by age and period."""
    # Floors keep a fitted rate that has underflowed from dividing by zero.
    poisson = variance is mean
    mean, variance = np.maximum(mean, 1e-200), np.maximum(variance, 1e-200)
    for (least, errors), partitions in _partitions(cells):
        found = []
        for scales, (index, observed) in partitions.items():
            fitted = np.bincount(index, mean)
            ratio = observed / fitted
            deviance = 2 * (xlogy(observed, ratio) - observed + fitted)
            if not poisson:
                deviance *= fitted / np.bincount(index, variance)
            missed = ((ratio > least) | (ratio < 1 / least)) & (deviance > errors**2)
            if not missed.any():
                continue
            # The yardstick is the scatter that remains once these places are put right. A stiff
            # curve misses its other classes too, by less, and that is no chance either.
            wrong = missed | (len(scales) == 1 and _in_totals(cells, index, mean, variance))
            mended = np.where(wrong, ratio, 1)[index]
            rest = Scatter.of(cells.D, mean * mended, variance * mended, edf + wrong.sum())
            missed &= deviance > errors**2 * rest.dispersion
            if missed.any():
                worst = int(np.argmax(deviance * missed))
                place = " in ".join(_place(cells, scale, index == worst) for scale in scales)
                by_age = len(scales) > 1 and _own_trend(cells, mean, cells.A[index == worst])
                others = int(missed.sum()) - 1
                misfit = Misfit(scales, place, float(ratio[worst]), others, by_age)
                found.append((deviance[worst], misfit))
        if found:
            return max(found)[1]
    return None


def _own_trend(cells: Table, mean: Floats, ages: Floats) -> bool:
    """Whether a line over the years explains most of what the model misses at these ages."""
    here = (ages.min() <= cells.A) & (ages.max() >= cells.A)
    bands = Levels.of(cells.P[here] // _BAND)
    observed, fitted = bands.total(cells.D[here]), bands.total(mean[here])
    spread = np.cov(bands.values, observed / fitted, aweights=fitted, ddof=0)
    return len(bands) > 3 and bool(spread[0, 1] ** 2 > 0.6 * spread[0, 0] * spread[1, 1])


@once_per_table
def _partitions(cells: Table) -> list[tuple[tuple[float, float], _Partitions]]:
    """Ways to number the cells by place, with their thresholds, in the order of trying them."""
    middles = {scale: cells.bounds.on(scale).mean(axis=1) for scale in SCALES}
    bands = {scale: Levels.of((middles[scale] + 1e-6) // _BAND).index for scale in SCALES}

    def counted(index: Integers) -> tuple[Integers, Floats]:
        return index, np.bincount(index, cells.D).astype(float)

    def by_age_and(times: Integers) -> _Partitions:
        places = Levels.of(bands["age"] * len(cells) + 1.0 * times)
        return {("age", "period"): counted(places.index)}

    count = bands["period"].max() + 1
    return [
        (_ALONG_A_SCALE, {(s,): counted(bands[s]) for s in SCALES}),
        (_ALONG_A_SCALE, {(s,): counted(Levels.of(middles[s]).index) for s in SCALES}),
        (_IN_A_PATCH, by_age_and(bands["period"])),
        (_IN_A_STRETCH, by_age_and(3 * bands["period"] // count) if count >= 6 else {}),
    ]


def _place(cells: Table, scale: Scale, where: Mask) -> str:
    """Such as "ages 0-4": whole years count up to the last one that is included."""
    classes, noun = cells.bounds.on(scale)[where], _NOUNS[scale]
    first, last = round(float(classes.min()), 2), round(float(classes.max()), 2)
    if scale == "age" and cells.open_cells[where].any():
        return f"ages {first:g}+"
    if first % 1 or last % 1:
        return f"{noun}s {first:g} to {last:g}"
    return f"{noun} {first:g}" if last == first + 1 else f"{noun}s {first:g}-{last - 1:g}"


def _rounded(value: float) -> str:
    return f"{value:,.{int(value < 9.95)}f}" if value < 1e6 else "over a million"
