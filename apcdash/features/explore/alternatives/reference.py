"""The age-period-cohort model of a ratio to a reference population's rates, or of the excess."""

from dataclasses import replace

from apcdash.export.document import TextTable
from apcdash.export.script import Code, call
from apcdash.features.explore import results
from apcdash.features.explore.alternatives.shown import Alternative, ModelCurve, analysis
from apcdash.features.explore.document import deviance_rows
from apcdash.features.explore.tables import drifts
from apcdash.features.shared.descriptions import (
    limits_text,
    model_arguments,
    model_phrases,
    parametrize_call,
)
from apcdash.figures.captions import weights_text
from apcdash.figures.labels import interval_text, level_text, percent, rate_title, year_text
from apcdash.lexis.levels import SCALES
from apcdash.lexis.reference_rates import rates_in_cells
from apcdash.model.bases import MODELS
from apcdash.model.deviance import ladder_frame
from apcdash.model.effects import Effects
from apcdash.model.fitting import Fit
from apcdash.model.reference import RELATIONS, is_excess
from apcdash.state import fitting
from apcdash.state.alternatives import RELATION, reference_table
from apcdash.state.cache import cached
from apcdash.state.data import dataset
from apcdash.state.state import State, once_per_state

_DRIFTS = {"drift": "Drift", "age_drift": "Drift in the age-drift model"}


def with_model(state: State) -> State:
    """The excess has no smooth form, so natural splines stand in unless a flag insists."""
    stand_in = is_excess(state[RELATION]) and state[fitting.MODEL] == "smooth"
    return state.changed({fitting.MODEL.key: "ns"}) if stand_in else state


@once_per_state
def fitted(state: State) -> Fit:
    data, reference, relation = dataset(state), reference_table(state), state[RELATION]
    assert reference
    model = fitting.model_settings(with_model(state))
    key = "against", data.key, model, relation, rates_in_cells(data.table, reference)[0].tobytes()
    return cached(key, lambda: model.fit(data.table, reference, relation))


@once_per_state
def compute(state: State) -> Alternative:
    asked = results.compute(with_model(state))
    reference, relation = reference_table(state), state[RELATION]
    assert reference
    table, excess = asked.table, is_excess(relation)
    model = asked.model
    parm = asked.parm if excess else replace(asked.parm, scale=1.0)
    known = rates_in_cells(table, reference)[0]
    fit = fitted(state)
    effects, what = parm.effects(fit), "excess over" if excess else "ratio to"
    rate = rate_title(table, parm.scale).replace("Rate", "Excess")
    units = (
        [rate] * 3 if excess else ["Ratio to the reference", "Relative change", "Relative change"]
    )
    carrier, coefficient = effects.scheme.carrier, effects.reference_coefficient
    options = model_arguments(model) | {"reference": known, "relation": relation}
    return Alternative(
        phrases=[*model_phrases(model), parm.parm, f"{what} {reference.name}"],
        methods=(
            f"The rates were modelled against those of {reference.name}, taken as known: "
            f"{RELATIONS[relation]} (Carstensen and Keiding 2005). The "
            f"{'excess' if excess else 'log ratio'} was a sum of {MODELS[model.model]} in age, "
            f"period and cohort, fitted by Poisson likelihood. The parametrization was "
            f"{parm.parm}, with the drift extracted "
            f"{weights_text(results.finite_weights(parm.weights))}. "
            f"{limits_text(parm.alpha, effects.dispersion, parm.overdispersion)}"
        ),
        reading=(
            f"The age curve is the {what} the rates of {reference.name}, for the {carrier} "
            f"{year_text(effects.pivots[carrier])} before any added drift. The other two "
            f"{'are added to it' if excess else 'multiply it'}."
        ),
        notes=fit.remarks,
        verdict=replace(effects.verdict, model=relation),
        alpha=parm.alpha,
        curves={
            s: ModelCurve(s.capitalize(), s, unit, getattr(effects, s), not excess, 1 - excess)
            for s, unit in zip(SCALES, units, strict=True)
        },
        numbers=[_numbers(effects, rate), deviance_rows(effects)],
        deviances=ladder_frame(effects.deviance_rows),
        fitted=table.to_frame().assign(
            observed=asked.parm.scale * table.D / table.Y,
            reference=asked.parm.scale * known,
            fitted=asked.parm.scale * fit.fitted_rates(),
        ),
        members={
            **{name: each._asdict() for name, each in drifts(effects).items()},
            "relation": relation,
            "reference_coefficient": coefficient and coefficient._asdict(),
        },
        script=[
            f"fit = {call('apcdash.fit', Code('table'), **options)}",
            f"effects = {parametrize_call('fit', parm)}.with_added_drift({parm.added_drift!r})",
            "",
            "print(effects.drift, effects.reference_coefficient)",
            "for curve in (effects.age, effects.period, effects.cohort):",
            "    print(curve.to_string(index=False))",
        ],
    )


def _numbers(effects: Effects, rate: str) -> TextTable:
    additive = effects.fit.additive
    unit = f"{rate.lower()} a year" if additive else "% a year"
    rows = [
        [f"{_DRIFTS[name]}, {unit}", interval_text(each if additive else map(percent, each))]
        for name, each in drifts(effects).items()
    ]
    if coefficient := effects.reference_coefficient:
        name = "Factor ξ" if additive else "Power θ"
        rows.append([f"{name} of the reference rate", interval_text(coefficient, ".3f")])
    return TextTable("Estimates", ["Term", f"Estimate ({level_text(effects.alpha)} limits)"], rows)


ANALYSIS = analysis("Against a reference population", compute)
