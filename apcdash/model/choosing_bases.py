"""The three bases of a model. Knots follow from the table, but powers need trial fits."""

from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any

from apcdash.errors import ModelError, SettingError
from apcdash.lexis.levels import SCALES, Scale
from apcdash.lexis.table import Table
from apcdash.model.bases import PLAIN_SPLINES, Basis
from apcdash.model.knots import ScaleKnots
from apcdash.model.likelihoods import Likelihood
from apcdash.model.powers import Powers, candidates, given_powers
from apcdash.model.solver import Maximum, solve
from apcdash.model.terms import FULL, SUBMODELS, design_for

# A smaller gain in deviance is rounding, as where every set of powers fits alike.
_GAIN = 1e-6

# Gives what an earlier fit of the same table kept under a key, or else computes and keeps it.
Recall = Callable[[Hashable, Callable[[], Any]], Any]


def bases_for(
    table: Table,
    model: str,
    knots: Mapping[Scale, ScaleKnots],
    powers: Powers,
    likelihood: Likelihood,
    maximize: Callable[..., Maximum] = solve,
    recall: Recall | None = None,
) -> dict[Scale, Basis]:
    """`maximize` is called as `solve` is."""
    given = given_powers(powers)
    if model != "fp":
        if given:
            raise SettingError(
                f'Only the model "fp" has powers, not "{model}". Leave them out, or choose that '
                "model."
            )
        return {scale: _with_knots(table, scale, model, knots[scale], recall) for scale in SCALES}
    if any(wanted is not None for wanted in knots.values()):
        raise SettingError(
            "Fractional polynomials have powers and no knots. Leave the knots out, or choose "
            "splines."
        )
    bases = {scale: Basis.of_powers(table, scale, given.get(scale, ())) for scale in SCALES}
    start = None

    def deviance_with(basis: Basis) -> float:
        nonlocal start
        design = design_for(table, bases | {basis.scale: basis}, SUBMODELS[FULL])
        with suppress(ModelError):
            found = maximize(design, likelihood, start=start)
            start = found.eta
            return found.deviance
        start = None
        return float("inf")

    # One scale at a time gets its best powers given the others', until none can do better.
    free = [scale for scale in SCALES if scale not in given]
    waiting, reached = list(free), float("inf")
    while waiting:
        scale = waiting.pop(0)
        tried = [Basis.of_powers(table, scale, p) for p in candidates(len(table.levels[scale]))]
        deviances = [deviance_with(basis) for basis in tried]
        least = min(deviances)
        if least < reached - _GAIN:
            best = next(b for b, d in zip(tried, deviances, strict=True) if d < least + _GAIN / 2)
            bases[scale], reached = best, least
            waiting += [other for other in free if other != scale and other not in waiting]
    return bases


def _with_knots(
    table: Table, scale: Scale, model: str, knots: ScaleKnots, recall: Recall | None
) -> Basis:
    make = partial(Basis.for_table, table, scale, model, knots)
    if recall and model in PLAIN_SPLINES and isinstance(knots, int):
        return recall(("basis", scale, model, knots), make)
    return make()
