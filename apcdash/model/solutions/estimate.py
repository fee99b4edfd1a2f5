"""One method's curves on the log scale, before limits are put on them."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from apcdash.arrays import Floats, Mask
from apcdash.model.fitting import Fit
from apcdash.model.likelihoods import Likelihood
from apcdash.model.solutions.classes import StackLayout

# Simulates one table, applies the method to it, and gives the error of its report.
Replicate = Callable[[np.random.Generator], Floats]


@dataclass(frozen=True, eq=False, kw_only=True)
class Estimate:
    """`values` is a report. It has either standard `errors` or a `replicator`.

    That prepares a run of replicates, whose large matrices so do not live as long as the estimate.
    `used` marks the table's rows that were fitted, and `likelihood` holds them. `choices` fill the
    gaps in the method's assumption. With `reach`, the assumption allows that much more or less
    added drift. `fit` is the full model, where the method starts from it.
    """

    classes: StackLayout
    values: Floats
    used: Mask
    likelihood: Likelihood
    df: float
    dispersion: float
    errors: Floats | None = None
    replicator: Callable[[], Replicate] | None = None
    reach: float = 0.0
    choices: dict[str, str] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    autocorrelation: float | None = None
    variance: float | None = None
    fit: Fit | None = None

    @classmethod
    def of_fit(
        cls,
        fit: Fit,
        classes: StackLayout,
        values: Floats,
        *,
        errors: Floats | None = None,
        replicator: Callable[[], Replicate] | None = None,
    ) -> "Estimate":
        return cls(
            classes=classes,
            values=values,
            used=fit.used,
            likelihood=fit.likelihood,
            df=fit.df,
            dispersion=fit.dispersion,
            errors=errors,
            replicator=replicator,
            notes=fit.remarks,
            fit=fit,
        )

    @property
    def eta(self) -> Floats:
        return self.classes.in_cells(self.values)

    @property
    def swing(self) -> Floats:
        """How far `reach` moves each entry of the report."""
        return self.reach * self.classes.report(self.classes.tilt)


def pearson_per_df(likelihood: Likelihood, eta: Floats, df: float) -> float:
    return likelihood.pearson(eta) / df if df >= 1 else 1.0
