"""The Lee-Carter model of the table in use."""

from contextlib import suppress
from typing import cast

import pandas as pd

from apcdash.errors import ApcError, SettingError
from apcdash.export.document import TextTable
from apcdash.export.script import Code, call
from apcdash.features.explore import results
from apcdash.features.explore.alternatives.shown import Alternative, ModelCurve, analysis
from apcdash.features.shared.controls import field, group, row, slider
from apcdash.features.shared.widgets import Node
from apcdash.figures.labels import df_text, level_text, rate_title, widening_text, year_text
from apcdash.model.intervals import LIMITS
from apcdash.model.lee_carter import lee_carter, usual_knots
from apcdash.model.schemes import Calendar
from apcdash.state import fitting, parametrizing
from apcdash.state.alternatives import LEE_CARTER
from apcdash.state.cache import cached
from apcdash.state.data import dataset
from apcdash.state.flags import Flag, numbers
from apcdash.state.params import Count
from apcdash.state.state import Setting, State, once_per_state


def _three_counts(text: str) -> tuple[int, ...]:
    if len(counts := numbers(text)) != 3 or any(count % 1 for count in counts):
        raise ValueError("three whole numbers, for f, b and k")
    return tuple(map(int, counts))


KNOTS: Setting[tuple[int, ...] | None] = Setting(
    Flag("--lee-carter-knots", "the numbers of knots in f, b and k", _three_counts, "F,B,K"),
    None,
    lambda state: tuple(state[param] for param in _knot_counts(state)),
)

# In AIC, scaled for overdispersion.
_CLEAR_GAIN = 20


def controls(state: State) -> Node:
    scale = _scale(state)
    sliders = [
        slider(state, param, tone=tone)
        for param, tone in zip(_knot_counts(state), ("age", "age", scale), strict=True)
    ]
    return group(
        "Bend the curves",
        "changes the fit",
        *sliders,
        field(state, parametrizing.reference(state, scale), placeholder="median"),
        row(field(state, parametrizing.LEVEL, label="Limits, %")),
        id="model-controls",
    )


@once_per_state
def compute(state: State) -> Alternative:
    data, scale, parm = dataset(state), _scale(state), results.compute(state).parm
    if state[fitting.DIST] != "poisson":
        raise SettingError("The Lee-Carter model is a Poisson model. Choose that likelihood.")
    counts = state[KNOTS]
    knots = counts and dict(zip(usual_knots(data.table, scale), counts, strict=True))
    at = parm.ref_period if scale == "period" else parm.ref_cohort
    found = cached(
        ("lee-carter", data.key, scale, counts, at, parm.alpha),
        lambda: lee_carter(data.table, scale, knots or None, at, alpha=parm.alpha),
    )
    table, when, age = data.table, year_text(found.reference), found.age
    age[LIMITS] *= parm.scale
    models: list[tuple[str, float, float]] = [
        ("Lee-Carter", found.deviance, found.df),
        (f"Age-{scale}: one trend for all ages", found.parallel_deviance, found.parallel_df),
    ]
    notes = []
    with suppress(ApcError):
        full = fitting.fitted(state)
        gain = (found.deviance - full.deviance) / max(full.dispersion, 1)
        if gain - 2 * (found.df - full.df) > _CLEAR_GAIN:
            notes.append("The age-period-cohort model fits these data far better than Lee-Carter.")
        name = fitting.MODEL.options[full.model].lower()
        models.append((f"Age-period-cohort ({name})", full.deviance, full.df))
    rows = [[model, f"{deviance:,.2f}", df_text(df)] for model, deviance, df in models]
    unnested = "Lee-Carter and the age-period-cohort model do not contain each other."
    widened = f", {widening_text(found.widening)} for overdispersion"
    widened *= found.widening > 1
    f, b, k = map(len, found.knots.values())
    made = call("apcdash.lee_carter", Code("table"), scale, found.knots, at, alpha=parm.alpha)
    rates = parm.scale * found.predict(table.A, table.P)["estimate"]
    return Alternative(
        phrases=[f"Lee-Carter by {scale}", f"{f}/{b}/{k} knots"],
        methods=(
            f"The log rate was modelled as f(age) + b(age) k({scale}), after Lee and Carter "
            f"(1992), by Poisson maximum likelihood. The three were natural splines with "
            f"{f}, {b} and {k} knots. k was 0 at {when}, and b was 1 on average among the cases. "
            f"Confidence limits are pointwise {level_text(parm.alpha)} Wald limits{widened}."
        ),
        reading=(
            f"The rate at an age is its rate at the {scale} {when}, times the trend raised to that "
            "age's response. With a response of 2 the rate changes twice as fast as on average, "
            "and with one below 0 it moves the other way."
        ),
        notes=notes,
        verdict=found.verdict,
        alpha=parm.alpha,
        curves={
            "age": ModelCurve(
                f"Rates at {when}", "age", rate_title(table, parm.scale), age, True, None
            ),
            "response": ModelCurve(
                "Response by age", "age", "Times the average trend", found.response, False, 1
            ),
            "trend": ModelCurve("Trend", scale, "Rate ratio", found.trend, True, 1),
        },
        numbers=[
            TextTable("Beside other models", ["Model", "Deviance", "df"], rows, note=unnested)
        ],
        deviances=pd.DataFrame(models, columns=["model", "deviance", "df"]),
        fitted=table.to_frame().assign(observed=parm.scale * table.D / table.Y, fitted=rates),
        members={
            "knots": found.knots,
            "reference": found.reference,
            "dispersion": found.dispersion,
        },
        script=[
            f"fit = {made}",
            "",
            "print(fit, fit.verdict)",
            "for curve in (fit.age, fit.response, fit.trend):",
            "    print(curve.to_string(index=False))",
        ],
    )


def _scale(state: State) -> Calendar:
    return cast(Calendar, state[LEE_CARTER])


def _knot_counts(state: State) -> list[Count]:
    table, scale = dataset(state).table, _scale(state)
    labels = {
        "rates": "Knots in the rates",
        "response": "Knots in the response",
        scale: "Knots in the trend",
    }
    ages, times = len(table.levels["age"]), len(table.levels[scale])
    most = min(ages, 100), min(ages, 20), min(times, 40)
    return [
        Count(f"lee-carter-{name}", label, usual, 2, max(high, 3))
        for (name, label), usual, high in zip(
            labels.items(), usual_knots(table, scale).values(), most, strict=True
        )
    ]


ANALYSIS = analysis("Lee-Carter model", compute)
