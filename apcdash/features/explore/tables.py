"""The results as three flat tables, and as the members of the JSON."""

from dataclasses import asdict

import pandas as pd

from apcdash.export.encoding import long_frame
from apcdash.features.explore.results import Exploration, finite_weights
from apcdash.lexis.levels import SCALES
from apcdash.model.deviance import ladder_frame
from apcdash.model.effects import Effects
from apcdash.model.intervals import Interval

_MODEL_FIELDS = ("model", "df", "deviance", "aic")
_TEST_FIELDS = ("test", "test_df", "test_deviance", "p_value")


def drifts(effects: Effects) -> dict[str, Interval]:
    """The extracted drift, unless the fit is sequential, and that of the age-drift model."""
    both = {"drift": effects.drift, "age_drift": effects.age_drift}
    return {name: interval for name, interval in both.items() if interval is not None}


def effects_table(result: Exploration) -> pd.DataFrame:
    """The three curves one below the other, then the drifts, which have no x."""
    effects = result.effects
    curves: dict[str, pd.DataFrame] = {scale: getattr(effects, scale) for scale in SCALES}
    slopes = {name: pd.DataFrame([interval]) for name, interval in drifts(effects).items()}
    return long_frame(curves | slopes, "effect")


def fitted_table(result: Exploration) -> pd.DataFrame:
    """Each cell with its observed rate, the full model's rate and the deviance residual."""
    table, scale = result.table, result.effects.scale
    return table.to_frame().assign(
        observed=scale * table.D / table.Y,
        fitted=scale * result.fit.fitted_rates(),
        residual=result.fit.residuals(),
    )


def deviance_table(result: Exploration) -> pd.DataFrame:
    """Each model tested against the row above. Age-drift comes twice, to carry the fifth test."""
    return ladder_frame(result.effects.deviance_rows)


def record(result: Exploration) -> dict[str, object]:
    """A sequential fit has no "drift", and a factor model no "knots"."""
    fit, effects = result.fit, result.effects
    rows = [row._asdict() for row in effects.deviance_rows]
    settings = asdict(result.model) | asdict(result.parm)
    return {
        **{scale: getattr(effects, scale) for scale in SCALES},
        **{key: interval._asdict() for key, interval in drifts(effects).items()},
        "deviance": [{field: row[field] for field in _MODEL_FIELDS} for row in rows[:-1]],
        **({"knots": fit.knots} if fit.knots else {}),
        "tests": [{field: row[field] for field in _TEST_FIELDS} for row in rows[1:]],
        "dispersion": fit.dispersion,
        "edf": fit.edf,
        **({"smoothness": asdict(fit.smoothness)} if fit.smoothness else {}),
        "pivots": dict(effects.pivots),
        "settings": settings | {"weights": finite_weights(result.parm.weights)},
        "fitted": fitted_table(result),
    }
