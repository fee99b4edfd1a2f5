"""Everything that was chosen for one analysis, apart from the table."""

from dataclasses import dataclass

from apcdash.lexis.table import Table
from apcdash.model.choosing_bases import Recall
from apcdash.model.effects import Effects
from apcdash.model.fitting import Fit, fit_recalling
from apcdash.model.weights import Weights

# For each scale, a count, the positions, or None to leave them to the model.
KnotChoice = tuple[int | tuple[float, ...] | None, ...]
SmoothingChoice = str | tuple[float | None, ...] | None


@dataclass(frozen=True)
class ModelSettings:
    """The choices that change the fit."""

    model: str = "ns"
    knots: KnotChoice = (5, 5, 5)
    dist: str = "poisson"
    smoothing: SmoothingChoice = None
    powers: tuple[tuple[float, ...] | None, ...] | None = None

    def fit(
        self,
        table: Table,
        reference: Table | None = None,
        relation: str | None = None,
        recall: Recall | None = None,
    ) -> Fit:
        return fit_recalling(recall, table, **vars(self), reference=reference, relation=relation)


@dataclass(frozen=True)
class ParmSettings:
    """The choices that leave the fit alone."""

    parm: str = "ACP"
    weights: Weights = "Y"
    ref_cohort: float | None = None
    ref_period: float | None = None
    alpha: float = 0.05
    scale: float = 1.0
    overdispersion: bool = False
    added_drift: float = 0.0

    def effects(self, fitted: Fit) -> Effects:
        return fitted.parametrize(
            self.parm,
            self.weights,
            self.ref_cohort,
            self.ref_period,
            self.alpha,
            self.scale,
            overdispersion=self.overdispersion,
        ).with_added_drift(self.added_drift)
