"""The pictures that a step may show. Their headings say what is drawn, and never what to find."""

from collections.abc import Callable
from functools import partial

from apcdash.errors import SettingError
from apcdash.features.explore import curves as effects
from apcdash.features.explore import numbers as summary
from apcdash.features.lessons import quantities
from apcdash.features.lessons.figures import deviances_figure, dips_figure, drifts_figure, with_dot
from apcdash.features.lessons.quantities import DRIFTS, QUANTITIES
from apcdash.features.lessons.scene import Scene
from apcdash.features.lessons.settings import DIP_REACH, cell_param
from apcdash.features.rates import cards as rates
from apcdash.features.shared import html, live
from apcdash.features.shared.effects_plot import effects_plot
from apcdash.features.shared.widgets import Node, card, plot, small, table, term, widget
from apcdash.features.simulate import cards as truth
from apcdash.figures import lexis
from apcdash.figures.classical import PLOTS
from apcdash.lexis.levels import SCALES, Scale
from apcdash.model.bases import PLAIN_SPLINES
from apcdash.model.fitting import Fit
from apcdash.model.terms import SUBMODELS
from apcdash.state import fitting, parametrizing
from apcdash.state.data import dataset
from apcdash.state.sources import simulated
from apcdash.state.state import State

_CURVES = "The three curves"


def _curves(scene: Scene) -> Node:
    return card(_CURVES, effects_plot(scene.now, frame=scene.frame()), id="effects-card")


def _rings(scene: Scene) -> Node:
    return card(_CURVES, effects.ringed_effects_plot(scene.now, scene.frame()), id="effects-card")


def _fitted_rates(scene: Scene) -> Node:
    key = small("Lines: the model, by year of birth. Points: the data.")
    return card("The fitted rates", effects.invariance_plot(scene.now), key, id="invariance-card")


def _product(scene: Scene) -> Node:
    age, period = (QUANTITIES[scale].text(scene.now) for scale in SCALES[:2])
    where = small(f"At the rings: age {age} in {period}")
    return html.Section([where, effects.cell_sum(scene.now)], id="product", className="card")


def _classical(scene: Scene, along: Scale, per: Scale) -> Node:
    return rates.classical_panel(scene.now, along, per, low=True, decades=scene.rate_decades())


def _lexis(scene: Scene) -> Node:
    now, *others = scene.each(lambda state: dataset(state).table)
    figure = lexis.lexis_rates(now, scene.now[fitting.DIST], beside=others)
    drawn = plot("lexis-plot", figure, "Lexis diagram of observed rates")
    return card(term("Lexis diagram"), drawn, id="lexis")


def _life_line(scene: Scene) -> Node:
    state = scene.now
    data, cell = dataset(state).table, quantities.cell(state)
    diagram = lexis.lexis_rates(data, state[fitting.DIST], diagonals=scene.opened)
    figure = with_dot(diagram, data.A[cell], data.P[cell], life_line=scene.opened)
    across, up = (
        {
            "setting": state.key(cell_param(state, scale)),
            "value": float(values[cell]),
            "stops": fitting.levels(state, scale),
        }
        for scale, values in zip(SCALES[1::-1], (data.P, data.A), strict=True)
    )
    return card(
        term("Lexis diagram") if scene.opened else "Lexis diagram",
        plot("life-line-plot", figure, "Lexis diagram with a dot on one cell"),
        widget("DotHandle", id="dot", plot="life-line-plot", across=across, up=up)
        if scene.opened
        else None,
        id="life-line",
    )


def _residuals(scene: Scene) -> Node:
    def fit_and_model(state: State) -> tuple[Fit, str]:
        model = next(name for name in SUBMODELS if name.lower() == state[rates.LEXIS_MODEL])
        return fitting.fitted(state), model

    (fit, model), *others = scene.each(fit_and_model)
    figure = lexis.lexis_residuals(fit, model, beside=others)
    title = [term("Residuals", "residual"), f" of the {model.lower()} model"]
    return card(title, plot("residuals-plot", figure, "Lexis diagram of residuals"), id="residuals")


def _dips(scene: Scene) -> Node:
    state = scene.now
    figure = dips_figure(
        parametrizing.effects(state), quantities.dips(state), state[DIP_REACH], scene.dip_decades()
    )
    drawn = plot("dips-plot", figure, "Cohort effects, close up", live=live.moves(state))
    knotted = state[fitting.MODEL] in PLAIN_SPLINES
    aside = small("ticks mark the knots") if knotted else None
    return card("The cohort curve, close up", drawn, id="dips", aside=aside)


def _drifts(scene: Scene) -> Node:
    now, before = (
        {DRIFTS[name]: drift for name, drift in quantities.drifts(each).items()}
        for each in (scene.now, scene.start)
    )
    everywhere = [drift for each in scene.each(quantities.drifts) for drift in each.values()]
    figure = drifts_figure(now, before, [*everywhere, *before.values()])
    drawn = plot("drifts-plot", figure, "Five drifts with limits")
    return card("One fit, five drifts", drawn, id="drifts", aside=small("rings: at the start"))


def _comparison(scene: Scene) -> Node:
    labels = {"rows": "Rows", "deviance": "Deviance", "df": "Its df"}
    labels |= {f"gain_{name}": f"Gain: {name}" for name in quantities.TESTS}
    rows = [
        [label, *(QUANTITIES[name].text(each) for each in (scene.start, scene.now))]
        for name, label in labels.items()
    ]
    now, before = fitting.fitted(scene.now), fitting.fitted(scene.start)
    figure = deviances_figure(now, before, [before, *scene.each(fitting.fitted)])
    meaning = (
        "A gain is the fall in deviance when drift joins age, cohort joins age and period, or "
        "period joins age and cohort."
    )
    # The glossary says how the deviance depends on the table, which a step may be asking.
    deviance = term("Deviance") if scene.opened else "Deviance"
    return card(
        [deviance, " and its ", term("differences", meaning=meaning)],
        table(
            "Deviances at the start and now", ["Quantity", "At the start", "Now"], rows, id="then"
        ),
        plot("deviances-plot", figure, "Deviances of the five models"),
        id="comparison",
    )


def _truth(scene: Scene) -> Node:
    state = scene.now
    if state.values.get("data") != simulated.NAME or state[parametrizing.PARM] not in (
        "ACP",
        "APC",
    ):
        raise SettingError('The truth needs data = "simulated", and ACP or APC.')
    return truth.truth_card(state, scene.frame())


def _of_now(panel: Callable[[State], Node]) -> Callable[[Scene], Node]:
    return lambda scene: panel(scene.now)


# Those that format 1 lacks.
NEWER_PANELS = {"rings": _rings, "fitted-rates": _fitted_rates, "product": _product}
# Those that are a line of text under the pictures.
STRIPS = ("product", "meaning")

PANELS: dict[str, Callable[[Scene], Node]] = {
    "curves": _curves,
    **NEWER_PANELS,
    "effects": _of_now(effects.effects_card),
    "invariance": _of_now(effects.invariance_card),
    "drift-by-q": _of_now(summary.drift_card),
    "deviance": _of_now(summary.deviance_card),
    "meaning": _of_now(summary.meaning_card),
    **{f"{a}-by-{per}": partial(_classical, along=a, per=per) for a, per in PLOTS},
    "lexis": _lexis,
    "life-line": _life_line,
    "residuals": _residuals,
    "dips": _dips,
    "drifts": _drifts,
    "comparison": _comparison,
    "truth": _truth,
}
