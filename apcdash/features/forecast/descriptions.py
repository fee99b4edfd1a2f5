"""A forecast in words: its method, what its limits cover, and its notes."""

from dataclasses import replace

from apcdash.features.forecast.figures import NAMES, has_limits
from apcdash.features.forecast.results import ForecastResult
from apcdash.features.shared.descriptions import limits_text, model_phrases, model_text
from apcdash.figures.captions import weights_text
from apcdash.figures.labels import drift_text
from apcdash.model.forecasts.projection import CurveForecast
from apcdash.model.schemes import CALENDAR
from apcdash.model.standards import STANDARDS

CAVEAT = (
    "The limits cover estimation error only: not a change in the trends, nor the choice of model "
    "and rule, nor chance in future counts."
)
COVERED = (
    "The limits cover estimation error, and future changes in the trends like those of the past. "
    "They do not foresee a new test, treatment, epidemic or coding. Limits for rates leave out "
    "chance in the future counts, so observed rates will scatter more."
)


def phrases(found: ForecastResult) -> list[str]:
    """For the provenance."""
    on_curves = isinstance(found.forecast, CurveForecast)
    return [
        *(model_phrases(found.model) if on_curves else []),
        f"forecast rule: {NAMES[found.forecast.name]}",
    ]


def methods(found: ForecastResult) -> str:
    result = found.forecast
    standard = STANDARDS[found.standard] if isinstance(found.standard, str) else "given weights"
    projected = f"Rates were projected for {result.future.span:g} years."
    standardized = f"The standard was “{standard}”, over the table's ages."
    if not isinstance(result, CurveForecast):
        covered = [COVERED] * has_limits(result)
        return " ".join([projected, result.method, standardized, *covered])
    effects, fit = result.effects, result.effects.fit
    sentences = [
        model_text(fit.table, fit.bases, fit.dist, fit.smoothness),
        f"{projected} {extension_text(result)} {standardized}",
        limits_text(effects.alpha, effects.dispersion, found.parm.overdispersion),
    ]
    return " ".join(sentences)


def notes(found: ForecastResult) -> list[str]:
    caveat = [CAVEAT] * isinstance(found.forecast, CurveForecast)
    return [*caveat, *rule_notes(found), *found.cases_notes]


def rule_notes(found: ForecastResult) -> list[str]:
    result = found.forecast
    if not isinstance(result, CurveForecast):
        return [*result.notes, *found.unused]
    said = [*result.effects.fit.remarks, *result.notes, *found.unused]
    if result.rule.damping and (drift := result.effects.drift):
        undamped = replace(result, rule=replace(result.rule, damping=0.0)).estimates @ found.weights
        if (undamped[-1] - undamped[0]) * (drift.estimate - 1) < 0:
            said.append(
                "The forecast runs against the drift of the whole table, so damping makes it "
                "steeper. The weights “Two points equal” can define the drift on recent years."
            )
    return said


def extension_text(result: CurveForecast) -> str:
    """How the curves were carried on, and how the drift was damped."""
    rule, effects = result.rule, result.effects
    periods, cohorts = (rule.last(effects.fit.bases[scale]) for scale in CALENDAR)
    start = ", moved to start from the last value" if rule.continuous else ""
    text = {
        "spline": "The period and cohort splines go on as straight lines beyond their last knots.",
        "osmond": (
            f"The curves go on along regression lines through the last {periods} period and "
            f"{cohorts} cohort values{start}."
        ),
        "flat": (
            "The period and cohort curves stay at their last values, so this forecast depends on "
            "the parametrization."
        ),
    }[rule.name]
    if rule.damping and effects.drift:
        text += (
            f" The drift of {drift_text(effects.drift)}, extracted "
            f"{weights_text(effects.weights)}, loses {100 * rule.damping:g}% of itself each year; "
            "other weights give another forecast."
        )
    return text
