"""Try the rules on years that are known: leave out the last periods, refit, and forecast them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from apcdash.arrays import Floats, Mask, finite_number, finite_vector
from apcdash.errors import ApcError, ModelError, SettingError
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.notes import counted
from apcdash.lexis.overlay import SLACK
from apcdash.lexis.table import Table
from apcdash.model.bases import Basis
from apcdash.model.effects import Effects
from apcdash.model.fitted import FittedModels
from apcdash.model.fitting import Fit, fit
from apcdash.model.forecasts.result import latest
from apcdash.model.forecasts.rules import RULES, STRAIGHT_ENDED, Extension, Rule
from apcdash.model.grid import AgePeriodGrid
from apcdash.model.knots import DEGREE, FEWEST, LETTERS, Knots, ScaleKnots, by_scale, is_count

CARRIED = "carried"

_FEWEST_KEPT = 3


@dataclass(frozen=True, eq=False)
class Holdout:
    """`fit` is the refit on the rows `kept`. `tested` marks later rows at ages that it has seen."""

    fit: Fit
    grid: AgePeriodGrid
    kept: Mask
    tested: Mask


@dataclass(frozen=True, eq=False, repr=False)
class Backtest:
    """`fit` knows only the earlier years. `cells` has the rows `tested` and each rule's cases.

    The rule "carried" is the last observed rate at each age, carried forward.

    Examples
    --------
    >>> import apcdash
    >>> tried = apcdash.forecast(apcdash.fit(apcdash.example("lung-dk"))).backtest(2)
    >>> list(tried.errors.columns)
    ['rule', 'observed', 'forecast', 'total_error', 'cell_error']
    """

    fit: Fit
    tested: Mask
    cells: pd.DataFrame

    def __repr__(self) -> str:
        return f"<Backtest on {len(self.cells)} cells>"

    @property
    def errors(self) -> pd.DataFrame:
        """For each rule, its error in the total and its absolute errors summed over the cells.

        Both are shares of the observed cases.
        """
        rules = list(self.cells.columns[4:])
        observed, cases = self.cells["D"].to_numpy(), self.cells[rules].to_numpy()
        return pd.DataFrame(
            {
                "rule": rules,
                "observed": observed.sum(),
                "forecast": cases.sum(axis=0),
                "total_error": cases.sum(axis=0) / observed.sum() - 1,
                "cell_error": np.abs(cases - observed[:, None]).sum(axis=0) / observed.sum(),
            }
        )


def holdout_range(grid: AgePeriodGrid) -> tuple[int, int]:
    """The usual and the largest number of periods to leave out: never more than are kept."""
    count = len(grid.periods)
    most = min(count // 2, count - _FEWEST_KEPT)
    return min(max(count // 4, 1), most), most


def holdout_count(grid: AgePeriodGrid, periods: int | None) -> int:
    usual, most = holdout_range(grid)
    if most < 1:
        raise ModelError(
            f"A back-test needs at least {_FEWEST_KEPT + 1} periods, and the table has "
            f"{len(grid.periods)}. Use narrower periods or more years."
        )
    count = usual if periods is None else finite_number(periods, "The number of periods")
    if count not in range(1, most + 1):
        raise SettingError(
            f"A back-test on {len(grid.periods)} periods can leave out 1 to {most}, not {count:g}."
        )
    return int(count)


def hold_out(whole: FittedModels, periods: int | None, knots: Knots | None) -> Holdout:
    table, grid = whole.table, AgePeriodGrid.of(whole.table)
    count = holdout_count(grid, periods)
    kept = grid.period_index < len(grid.periods) - count
    tested = ~kept & np.isin(grid.age_index, grid.age_index[kept])
    if not table.D[tested].any():
        raise ModelError("The periods left out have no cases to forecast. Leave out more.")
    try:
        shorter = refit(whole, table.take(kept), knots)
    except ApcError as error:
        raise type(error)(f"Without the last {counted(count, 'period')}: {error}") from None
    return Holdout(shorter, grid, kept, tested)


def refit(whole: FittedModels, earlier: Table, knots: Knots | None) -> Fit:
    """The same model on the earlier years of its table."""
    if whole.powers:
        return fit(earlier, whole.model, dist=whole.dist, powers=whole.powers)
    smoothing = whole.smoothness.setting if whole.smoothness else None
    return fit(earlier, whole.model, _knots(whole, earlier, knots), whole.dist, smoothing=smoothing)


def score(holdout: Holdout, effects: Effects, rule: Rule) -> Backtest:
    """Each rule that suits the basis, under the same parametrization and options as `rule`."""
    shorter, grid, tested, table = holdout.fit, holdout.grid, holdout.tested, effects.fit.table
    weights = effects.weights
    if not isinstance(weights, str | Mapping) and np.ndim(weights):
        weights = np.asarray(weights, dtype=float)[holdout.kept]
    earlier = shorter.parametrize(effects.scheme.name, weights).with_added_drift(
        effects.added_drift
    )
    seen = np.isin(grid.age_index[tested], grid.age_index[holdout.kept][shorter.used])
    cells = table.to_frame()[tested].reset_index(drop=True)
    for name in RULES:
        if name != "spline" or shorter.model in STRAIGHT_ENDED:
            each = replace(rule, name=name, damping=0.0 if name == "flat" else rule.damping)
            eta = Extension(earlier, each).log_rates(table.A[tested], table.P[tested])
            cells[name] = shorter.likelihood.rate(eta.clip(max=100)) * seen * table.Y[tested]
    last = latest(grid.rates(table.D * holdout.kept, table.Y * holdout.kept))
    cells[CARRIED] = last[grid.age_index[tested]] * table.Y[tested]
    return Backtest(shorter, tested, cells)


def _knots(whole: FittedModels, earlier: Table, knots: Knots | None) -> dict[str, ScaleKnots]:
    """Knots for the shorter table. A count was placed with the later cases, and is placed again."""
    if whole.model == "factor":
        return dict.fromkeys(LETTERS.values(), 0)
    extra = whole.model in DEGREE
    given = by_scale([_as_asked(whole, s) for s in SCALES] if knots is None else knots)
    result = {}
    for scale in SCALES:
        wanted, levels = given[scale], earlier.levels[scale].values
        if isinstance(wanted, int):
            wanted = min(wanted, max(len(levels) - extra, FEWEST[whole.model]))
        elif wanted is not None and not is_count(wanted) and scale != "age":
            wanted = _moved_back(finite_vector(wanted, f"The {scale} knots"), levels, whole.model)
        result[LETTERS[scale]] = wanted
    return result


def _as_asked(whole: FittedModels, scale: Scale) -> ScaleKnots:
    """The count that gives the fit's knots, allowing for merged ones, or else their positions."""
    basis = whole.bases[scale]
    fewest = basis.width - (whole.model in DEGREE)
    counts = range(max(fewest, FEWEST[whole.model]), 2 * fewest + 1)
    for count in (None, *counts) if whole.smoothness else counts:
        with suppress(ModelError):
            placed = Basis.for_table(whole.cells, scale, whole.model, count).knots
            if np.array_equal(placed, basis.knots):
                return count
    return basis.knots.tolist()


def _moved_back(knots: Floats, levels: Floats, model: str) -> list[float]:
    """Knots beyond the data become one at their end."""
    # A corner within the last step would leave a linear spline's last slope to a sliver of it.
    last = levels[-2] + SLACK if model == "ls" else levels[-1]
    return [float(levels[-1] if knot > last else knot) for knot in knots]
