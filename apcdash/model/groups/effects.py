"""The groups' curves under common constraints, and the ratios between them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
import pandas as pd

from apcdash.arrays import Floats, finite_number
from apcdash.errors import ModelError, SettingError
from apcdash.lexis.levels import SCALES, Scale, nearest
from apcdash.model.allocation import allocate
from apcdash.model.bases import LINE
from apcdash.model.effects import check_added_drift
from apcdash.model.groups.fitted import JointModels
from apcdash.model.groups.tables import among, common_range, naming, within
from apcdash.model.intervals import Interval, limits, limits_frame, ratio_interval
from apcdash.model.schemes import CALENDAR, SCHEMES, Calendar, Scheme
from apcdash.model.terms import Terms
from apcdash.model.verdict import Verdict
from apcdash.model.weights import Weights, trend_line

PARMS = ("ACP", "APC")

_SIGNS: dict[Scale, int] = {"age": -1, "period": 1, "cohort": -1}


@dataclass(frozen=True, eq=False, repr=False)
class GroupEffects:
    """Three curves a group. Its age curve carries its level; the others are 1 at `references`.

    `added` is the drift that was added to each group.
    """

    comparison: JointModels
    scheme: Scheme
    weights: Weights
    references: Mapping[Calendar, float]
    alpha: float
    scale: float
    overdispersion: bool | None
    terms: Mapping[str, Terms]
    drift_rows: Mapping[str, Floats]
    added: Mapping[str, float]

    def __repr__(self) -> str:
        return f"<GroupEffects {self.scheme.name} of {self.comparison!r}>"

    @property
    def dispersion(self) -> float:
        """What every variance is multiplied by."""
        return self.comparison.widening(self.overdispersion)

    @property
    def verdict(self) -> Verdict:
        """Whether the model fits, and whether these limits can be trusted."""
        return self.comparison.verdict_at(self.dispersion)

    @property
    def notes(self) -> tuple[str, ...]:
        """The comparison's notes, with the verdict on these limits."""
        return self.comparison.remarks + self.verdict.notes

    @property
    def test_table(self) -> pd.DataFrame:
        """The comparison's tests, scaled by the dispersion if these limits are."""
        return pd.DataFrame(self.comparison.tests(self.overdispersion))

    def curves(self) -> pd.DataFrame:
        """Columns group, effect, x, estimate, lower and upper, at each group's own values.

        Examples
        --------
        >>> import apcdash
        >>> sexes = {s: apcdash.example(f"mortality-dk-{s}") for s in ("male", "female")}
        >>> effects = apcdash.compare(sexes).parametrize()
        >>> effects.curves().effect.unique().tolist()
        ['age', 'period', 'cohort']
        """
        return _long({(g, s): self.curve(g, s) for g in self.terms for s in SCALES})

    def ratios(self, baseline: str | None = None) -> pd.DataFrame:
        """Each group's curves divided by the baseline group's, where both have data.

        Parameters
        ----------
        baseline
            The group to compare with. Left out, the first.

        Examples
        --------
        >>> import apcdash
        >>> sexes = {s: apcdash.example(f"mortality-dk-{s}") for s in ("male", "female")}
        >>> effects = apcdash.compare(sexes).parametrize()
        >>> effects.ratios(baseline="female").group.unique().tolist()
        ['male']
        """
        base = self._label(baseline)
        others = [label for label in self.terms if label != base]
        return _long({(g, s): self.ratio(g, base, s) for g in others for s in SCALES})

    @property
    def drifts(self) -> dict[str, Interval]:
        """Each group's extracted drift, as a rate ratio a year."""
        return {label: self._interval(row) for label, row in self.drift_rows.items()}

    def drift_ratio(self, label: str, baseline: str) -> Interval:
        """One group's drift over another's, as a ratio a year with limits.

        Parameters
        ----------
        label, baseline
            The names of the two groups.

        Examples
        --------
        >>> import apcdash
        >>> sexes = {s: apcdash.example(f"mortality-dk-{s}") for s in ("male", "female")}
        >>> effects = apcdash.compare(sexes).parametrize()
        >>> round(effects.drift_ratio("male", "female").estimate, 3)
        1.0
        """
        return self._interval(
            self.drift_rows[self._label(label)] - self.drift_rows[self._label(baseline)]
        )

    def with_added_drift(self, drift: float, baseline: str | None = None) -> "GroupEffects":
        """Tilt the curves as far as the model leaves them free; the fitted rates stay.

        Separate fits can each take a drift of their own, so all but the baseline group are tilted.
        A shared effect ties the groups together, so then all are tilted alike.

        Parameters
        ----------
        drift
            The tilt a year on the log scale: 0.02 is about 2% a year.
        baseline
            The group that stays. Left out, the first.

        Examples
        --------
        >>> import apcdash
        >>> sexes = {s: apcdash.example(f"mortality-dk-{s}") for s in ("male", "female")}
        >>> effects = apcdash.compare(sexes).parametrize()
        >>> effects.with_added_drift(0.02).added
        {'male': 0.0, 'female': 0.02}
        """
        check_added_drift(drift)
        base = self._label(baseline)
        still = None if self.comparison.identified else base
        return replace(self, added={g: d + drift * (g != still) for g, d in self.added.items()})

    def fitted_rates(self) -> dict[str, Floats]:
        """The curves multiplied: a rate for each row of each table, zero in rows left out.

        Examples
        --------
        >>> import apcdash
        >>> sexes = {s: apcdash.example(f"mortality-dk-{s}") for s in ("male", "female")}
        >>> effects = apcdash.compare(sexes).parametrize()
        >>> len(effects.fitted_rates()["male"]) == len(sexes["male"])
        True
        """
        joint, rates = self.comparison.joint, {}
        for label, cells in joint.cells.items():
            eta = np.zeros(len(cells))
            for scale, levels in cells.levels.items():
                logs = self.terms[label].values(scale) + self._tilt(label, scale, levels.values)
                eta += logs[levels.index]
            rates[label] = np.zeros(len(joint.used[label]))
            rates[label][joint.used[label]] = self.scale * joint.likelihood.rate(eta)
        return rates

    def curve(self, label: str, scale: Scale) -> tuple[Floats, Floats]:
        """The values of x, and three rows: estimate, lower limit, upper limit."""
        terms = self.terms[label]
        x = terms.bases[scale].levels
        value, error = self._estimate(terms.rows(scale))
        value = value + self._tilt(label, scale, x)
        if scale != "age":
            return x, limits(value, error, self.alpha)
        return x, self.scale * limits(
            value, error, self.alpha, self.comparison.joint.likelihood.rate
        )

    def ratio(self, label: str, baseline: str, scale: Scale) -> tuple[Floats, Floats]:
        own, base = self.terms[label], self.terms[baseline]
        keep = among if self.comparison.model == "factor" else within
        x = keep(own.bases[scale].levels, base.bases[scale].levels)
        value, error = self._estimate(own.rows(scale, x) - base.rows(scale, x))
        tilt = self._tilt(label, scale, x) - self._tilt(baseline, scale, x)
        return x, limits(value + tilt, error, self.alpha)

    def _estimate(self, rows: Floats) -> tuple[Floats, Floats]:
        value, error = next(iter(self.terms.values())).estimate(rows)
        return value, error * np.sqrt(self.dispersion)

    def _interval(self, row: Floats) -> Interval:
        value, error = self._estimate(row)
        return ratio_interval(float(value), float(error), self.alpha)

    def _tilt(self, label: str, scale: Scale, x: Floats) -> Floats:
        period, cohort = (self.references[each] for each in CALENDAR)
        pivot = {"age": period - cohort, "period": period, "cohort": cohort}[scale]
        return _SIGNS[scale] * self.added[label] * (x - pivot)

    def _label(self, label: str | None) -> str:
        if label is None:
            return next(iter(self.terms))
        if str(label) not in self.terms:
            raise SettingError(f"There is no group {label!r}. Choose from {', '.join(self.terms)}.")
        return str(label)


def parametrize_groups(
    comparison: JointModels,
    parm: str,
    weights: Weights,
    wanted: Mapping[Calendar, float | None],
    alpha: float,
    scale: float,
    overdispersion: bool | None,
) -> GroupEffects:
    if parm not in PARMS:
        raise SettingError(f'Groups are compared under "ACP" or "APC", not {parm!r}.')
    scheme, joint = SCHEMES[parm], comparison.joint
    references = {s: _reference(comparison, s, wanted[s]) for s in CALENDAR}
    lines: dict[str, dict[Calendar, Floats]] = {}
    for label, terms in joint.terms.items():
        with naming(label):
            cells, used = joint.cells[label], joint.used[label]
            lines[label] = {
                s: trend_line(cells, used, terms.bases[s], weights) @ terms.maps[s]
                for s in CALENDAR
            }
    mean = {s: np.mean([each[s][LINE] for each in lines.values()], axis=0) for s in CALENDAR}
    allocated, drifts = {}, {}
    for label, line in lines.items():
        drifts[label] = np.sum(
            [mean[s] if s in comparison.shared else line[s][LINE] for s in CALENDAR], axis=0
        )
        if comparison.shared:
            # Only one slope is free, so the same one must come out of every group.
            for s in CALENDAR:
                line[s][LINE] = mean[s]
        pivot = references[scheme.carrier]
        allocated[label], _ = allocate(joint.terms[label], scheme, line, references, pivot)
    added = dict.fromkeys(allocated, 0.0)
    return GroupEffects(
        comparison,
        scheme,
        weights,
        references,
        alpha,
        scale,
        overdispersion,
        allocated,
        drifts,
        added,
    )


def _reference(comparison: JointModels, scale: Calendar, wanted: float | None) -> float:
    """A point at which every group's curve is known."""
    first, last = common_range(comparison.tables, scale)
    if wanted is None:
        median = comparison.pooled.levels[scale].median(comparison.pooled.D)
        point = min(max(median, first), last)
    else:
        point = finite_number(wanted, f"A reference {scale}")
        if not within(np.array([point]), (first, last)).size:
            raise SettingError(
                f"A reference {scale} of {point:g} lies outside the data of some group. "
                f"Choose one from {first:g} to {last:g}."
            )
    if comparison.model != "factor":
        return point
    common = reduce(
        among, (cells.levels[scale].values for cells in comparison.joint.cells.values())
    )
    if not common.size:
        raise ModelError(
            f"No {scale} class has cases in every group, so factors have no common reference. "
            "Use splines, or tabulate the groups in the same classes."
        )
    return float(common[nearest(common, point)])


def _long(parts: Mapping[tuple[str, Scale], tuple[Floats, Floats]]) -> pd.DataFrame:
    frames = {key: limits_frame(triple, x) for key, (x, triple) in parts.items()}
    joined = pd.concat(frames, names=["group", "effect", "row"])
    return joined.reset_index(["group", "effect"]).reset_index(drop=True)
