"""Words for the estimable functions, shared by the page and the report."""

from collections.abc import Mapping

from apcdash.features.shared.descriptions import edf_text, powers_text, shared_or_named
from apcdash.figures.labels import df_text, level_text, rate_title, widening_text, year_text
from apcdash.model.bases import MODELS
from apcdash.model.estimable.estimators import ESTIMATORS, scatter
from apcdash.model.estimable.quantities import CURVES
from apcdash.model.estimable.result import Estimable

EQUAL_WEIGHTS = (
    "These rest on equal weights for the cells: other weights give another drift, and other "
    "curves with it."
)

_LEVELS = "The level lines are the net drifts."
_MEANINGS = {
    "local_drifts": "The trend over time at each age: the slope of its fitted log rates.",
    "longitudinal_age": "Rates by age in the cohort born in {cohort}, without period deviations.",
    "cross_sectional_age": "Rates by age in the period {period}, without cohort deviations.",
    "longitudinal_to_cross_sectional": "One age curve over the other. Its slope is the net drift.",
    "fitted_temporal_trend": "Rates by period at age {age}, without cohort deviations.",
    "fitted_cohort_pattern": "Rates by cohort at age {age}, without period deviations.",
    "period_rr": "Rates in each period relative to {period}, with the whole net drift in them.",
    "cohort_rr": "Rates in each cohort relative to {cohort}, with the whole net drift in them.",
}


def meaning_text(result: Estimable, name: str) -> str:
    """One sentence on a curve whose title does not tell all, or nothing."""
    references = {scale: year_text(x) for scale, x in result.references.items()}
    return _MEANINGS.get(name, "").format_map({str(k): v for k, v in references.items()})


def shared_meaning(results: Mapping[str, Estimable], name: str) -> str:
    """The same for one table or for several groups, whose references may differ."""
    said = shared_or_named({g: [meaning_text(each, name)] for g, each in results.items()})
    return " ".join(said + [_LEVELS] * (name == "local_drifts" and "" not in results))


def unit_text(result: Estimable, name: str, *, two_lines: bool = False) -> str:
    curve, gap = CURVES[name], "<br>" if two_lines else " "
    if curve.kind == "rate":
        return rate_title(result.layout.fit.table, result.effects.scale, two_lines=two_lines)
    if name.endswith("curvatures"):
        return f"Second difference,{gap}{year_text(result.layout.steps[curve.scale])}-year steps"
    return {"percent": "Per cent a year", "ratio": "Rate ratio", "log": "Log rate ratio"}[
        curve.kind
    ]


def method_text(result: Estimable) -> list[str]:
    """Three sentences: the model, its fit and its limits."""
    fit = result.layout.fit
    model = MODELS[fit.model].capitalize()
    if fit.smoothness:
        model += f" with {edf_text(fit.smoothness)}"
    elif fit.powers:
        model += f" with a straight line and the powers {powers_text(fit.powers)}"
    elif fit.knots:
        age, period, cohort = (len(knots) for knots in fit.knots.values())
        model += f" with {age}, {period} and {cohort} knots"
    estimator = "penalized Poisson likelihood" if fit.smoothness else ESTIMATORS[result.estimator]
    misfit = "Deviance" if result.estimator == "poisson" else "Weighted sum of squares"
    limits = f"{level_text(result.effects.alpha)} limits"
    if result.dispersion > 1:
        limits += f", {widening_text(result.dispersion)} for overdispersion"
    elif fit.df:
        limits += f", not widened (dispersion {scatter(fit, result.estimator):.2f})"
    return [
        f"{model}, by {estimator}.",
        f"{misfit} {fit.deviance:,.3f} on {df_text(fit.df)} df.",
        f"{limits}.",
    ]
