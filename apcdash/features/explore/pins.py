"""Sets of curves pinned for comparison. Each is kept in the link as the settings that gave it."""

from urllib.parse import parse_qsl, urlencode

from apcdash.errors import ApcError
from apcdash.features.shared import html
from apcdash.features.shared.widgets import Node, button
from apcdash.figures.effects import PIN_DASHES
from apcdash.figures.labels import number_text, year_text
from apcdash.model.effects import Effects
from apcdash.state import fitting, parametrizing
from apcdash.state.params import Text
from apcdash.state.state import Changes, Problem, State, once_per_state

PINS = {dash: Text(f"pin{n}", f"Pin {n}", longest=2000) for n, dash in enumerate(PIN_DASHES, 1)}


@once_per_state
def pinned(state: State) -> dict[str, Effects]:
    """The pinned effects by their dash style."""
    found = {}
    for dash, param in PINS.items():
        if state[param]:
            then = state.changed(_settings(state[param]))
            try:
                found[dash] = parametrizing.effects(then)
            except ApcError as error:
                state.problems[param.key] = Problem(f"{param.label} cannot be drawn. {error}")
            if faults := [each for key, each in then.problems.items() if key in parametrizing.KEYS]:
                cause, instead = faults[0]
                state.problems.setdefault(param.key, Problem(f"{param.label}: {cause}", instead))
    return found


def pin_button(state: State) -> Node:
    now = {key: state.values[key] for key in parametrizing.KEYS if key in state.values}
    text = urlencode(
        {param.key: state[param] for param in (fitting.MODEL, parametrizing.PARM)} | now
    )
    free = next((param.key for param in PINS.values() if not state[param]), None)
    hint = "Keep these curves in the plot, then change any setting to compare."
    return button(
        "Pin", {free or "": text}, id="pin", disabled=free is None, title=hint, className="link"
    )


def pin_list(state: State) -> Node:
    items = [
        html.Li(
            [
                html.Span(className=f"swatch {dash}", title=PIN_DASHES[dash]),
                button(
                    _summary(effects),
                    _settings(state[PINS[dash]]),
                    className="link",
                    title="Go back to these settings",
                ),
                button("Remove", {PINS[dash].key: None}, className="link"),
            ]
        )
        for dash, effects in pinned(state).items()
    ]
    return html.Ul(items, id="pins", className="pins") if items else None


def _settings(text: str) -> Changes:
    given = dict(parse_qsl(text))
    return {key: given.get(key) for key in parametrizing.KEYS}


def _summary(effects: Effects) -> str:
    fit = effects.fit
    counts = "/".join(str(len(knots)) for knots in (fit.knots or {}).values())
    if fit.smoothness:
        counts = "/".join(f"{edf:.0f}" for edf in fit.smoothness.edf.values())
    parts = [effects.scheme.name, f"{fit.model} {counts}".strip()]
    parts += [f"{s} {year_text(x)}" for s, x in effects.references.items() if x is not None]
    if effects.added_drift:
        parts.append(number_text(effects.added_drift, ".1%", signed=True))
    return ", ".join(parts)
