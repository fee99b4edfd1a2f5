"""Rates modelled against a reference population's (Carstensen and Keiding 2005, section 4.2)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from apcdash.arrays import Floats, Mask, finite_vector
from apcdash.errors import HOW_TO_REGROUP, DataError, ModelError, NotIdentifiableError, SettingError
from apcdash.lazy import cached_property
from apcdash.lexis.reference_rates import cells_text, rates_in_cells
from apcdash.lexis.table import Table, as_table
from apcdash.model.design import Block, Design, redundancy
from apcdash.model.excess import Excess, solve_excess
from apcdash.model.likelihoods import Likelihood, Poisson
from apcdash.model.solver import Maximum, solve

ReferenceRates = Table | pd.DataFrame | Sequence[float] | Floats

RELATIONS = {
    "ratio": "rate = reference × ratio",
    "ratio-covariate": "rate = reference^θ × ratio",
    "excess": "rate = reference + excess",
    "excess-covariate": "rate = ξ × reference + excess",
}

# A reference this many times as large adds a tenth to the variance of a cell's ratio.
_AMPLE = 10


def is_excess(relation: str | None) -> bool:
    return relation in ("excess", "excess-covariate")


def checked_rates(
    table: Table, given: ReferenceRates | None, relation: str | None, model: str, dist: str
) -> tuple[Floats | None, tuple[str, ...]]:
    """The reference rate in each row of the table, if there is a reference, and notes on them."""
    if relation is not None and (not isinstance(relation, str) or relation not in RELATIONS):
        raise SettingError(f"Unknown relation {relation!r}. Choose from {', '.join(RELATIONS)}.")
    if given is None:
        if relation is not None:
            raise SettingError("A relation needs a reference population. Give its rates too.")
        return None, ()
    if dist != "poisson" or table.measure != "rate":
        raise SettingError(
            "A reference population's rates go with person-years and the Poisson likelihood, not "
            "with expected cases or numbers at risk."
        )
    if model == "smooth" and is_excess(relation):
        raise SettingError("The excess-risk model has no smooth form. Choose natural splines.")
    if isinstance(given, Table | pd.DataFrame):
        rates, years = rates_in_cells(table, as_table(given))
    else:
        years = np.inf
        rates = finite_vector(given, "The reference rates", DataError)
        if len(rates) != len(table) or rates.min() < 0:
            raise DataError(
                f"The reference rates must be {len(table):,} numbers of 0 or more: one for each "
                "row of the table, per person-year."
            )
    if not is_excess(relation) and not rates.all():
        raise DataError(
            f"The reference rate is zero at {cells_text(table, rates == 0)}, so there is no ratio "
            f"to it. Use wider classes, or leave out the ages with few cases. {HOW_TO_REGROUP}"
        )
    small = (
        "The reference rates are taken as known, but their population is small: "
        f"{years / table.Y.sum():.2g} times the table's. Their own noise shows as overdispersion, "
        "and pulls the coefficient of a covariate towards zero. Comparing the two as groups "
        "allows for the noise in both."
    )
    return rates, (small,) * bool(years < _AMPLE * table.Y.sum())


@dataclass(frozen=True, eq=False)
class ReferenceTerm:
    """The reference's `rates` in the fitted `cells`, and how they enter the model.

    As a covariate they are the last column of every design, whose coefficient is θ - 1 or ξ - 1.
    """

    cells: Table
    rates: Floats
    relation: str

    @classmethod
    def of(
        cls, cells: Table, rates: Floats | None, used: Mask, relation: str | None
    ) -> "ReferenceTerm | None":
        return None if rates is None else cls(cells, rates[used], relation or "ratio")

    @property
    def additive(self) -> bool:
        return is_excess(self.relation)

    @cached_property
    def likelihood(self) -> Likelihood:
        D, Y = self.cells.D, self.cells.Y
        return Excess(D, Y, self.rates) if self.additive else Poisson(D, Y * self.rates)

    @cached_property
    def typical(self) -> float:
        """The geometric mean of the reference rate among cases, where θ leaves the ratio alone."""
        return float(np.exp(np.average(np.log(self.rates), weights=self.cells.D)))

    @cached_property
    def covariate(self) -> Floats | None:
        if not self.relation.endswith("-covariate"):
            return None
        if isinstance(self.likelihood, Excess):
            return self.rates / self.likelihood.unit
        return np.log(self.rates / self.typical)

    def extended(self, design: Design) -> Design:
        if self.covariate is None:
            return design
        return Design([*design.blocks, Block(np.arange(len(self.cells)), self.covariate[:, None])])

    def check_identifiable(self, design: Design) -> None:
        """`design` is the full model's, without the covariate."""
        ones = np.ones(len(self.cells))
        if redundancy(self.extended(design).gram(ones)) > redundancy(design.gram(ones)):
            raise NotIdentifiableError(
                "The reference rates follow the age-period-cohort model exactly, so as a covariate "
                "they cannot be told from the three curves. Choose the relation without covariate."
            )

    def maximize(
        self,
        design: Design,
        likelihood: Likelihood,
        *,
        start: Floats | None = None,
        penalty: Floats | None = None,
        name: str = "",
    ) -> Maximum:
        """As `solve`, for a design that lacks the covariate. `name` is that of a sub-model."""
        whole = self.extended(design)
        if not isinstance(likelihood, Excess):
            padded = None if penalty is None else np.pad(penalty, (0, whole.width - design.width))
            return solve(whole, likelihood, start=start, penalty=padded)
        found = solve_excess(whole, likelihood, start)
        if (negative := likelihood.negative(found.eta)).any():
            raise ModelError(
                f"The excess-risk model{name and f' {name}'} gives a negative fitted rate at "
                f"{cells_text(self.cells, negative)}, where there is no case. Use wider classes, "
                "leave out the ages with few cases, or model the ratio to the reference. "
                f"{HOW_TO_REGROUP}"
            )
        return found

    def total_rates(self, eta: Floats) -> Floats:
        """The cells' own rates, with the reference in them."""
        return self.likelihood.moments(eta)[0] / self.cells.Y
