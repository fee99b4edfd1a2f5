"""The report's own settings, and its flags as the keys of a link.

A command's report is made from a link's settings too. So it has the pages' defaults and numbers,
and the analysis that it saves makes it again.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from apcdash.features.forecast import settings as forecast
from apcdash.features.trends import settings as trends
from apcdash.state import estimating, fitting, parametrizing, standard
from apcdash.state.comparing import BY, ONLY, OVERLAY, compared
from apcdash.state.data import AGE_WIDTH, NO_CORNERS, PERIOD_WIDTH, WIDTHS
from apcdash.state.flags import Flag, words
from apcdash.state.params import Choice, Param, Switch
from apcdash.state.state import AnySetting, Changes, Setting, State, once_per_state

PARTS = {
    name: Switch(f"report-{name}", title, usual)
    for name, title, usual in (
        ("trend", "Trend and joinpoints", True),
        ("drifts", "Drifts, age curve, rate ratios and Wald tests", True),
        ("effects", "Age, period and cohort effects", False),
        ("forecast", "Forecast", True),
        ("appendix", "Tables of the plotted values", True),
    )
}
WIDTH = Choice(
    "report-width",
    "Width of the figures",
    "double",
    {"double": "Two columns, 180 mm", "single": "One column, 85 mm"},
    flag=Flag("--width", "of the figures, in a journal's columns", choices=("double", "single")),
)
BY_GROUP = replace(OVERLAY, default=True)


def _parts(text: str) -> tuple[str, ...]:
    names = tuple(PARTS) if text == "all" else words(text)
    if not names or set(names) - set(PARTS):
        raise ValueError(f"all, or some of {', '.join(PARTS)}")
    return names


CHOSEN: Setting[tuple[str, ...]] = Setting(
    Flag("--parts", f"all, or some of {', '.join(PARTS)}", _parts, "PART,..."),
    tuple(name for name, switch in PARTS.items() if switch.default),
    lambda state: tuple(name for name, switch in PARTS.items() if state[switch]),
)

FLAGS: Mapping[str, list[AnySetting]] = {
    "report": [BY, ONLY, CHOSEN, WIDTH, parametrizing.ALPHA],
    "trend": [
        standard.STANDARD,
        standard.OWN_STANDARD,
        trends.CRUDE,
        trends.JOINPOINTS,
        trends.MAX_JOINPOINTS,
        trends.SELECTION,
    ],
    "model": [
        replace(fitting.MODEL, flag=fitting.SMOOTH_FIRST.flag, default=""),
        estimating.ESTIMATOR,
        *estimating.REFERENCES.values(),
        parametrizing.PARM,
    ],
    "forecast": [forecast.HORIZON, forecast.RULE, forecast.HELD],
}


def _text(value: object) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{age!r}:{weight!r}" for age, weight in value.items())
    if isinstance(value, list):
        return ",".join(map(repr, value))
    return "1" if value is True else str(value)


def _to(*keys: str) -> Callable[[Any], Changes]:
    return lambda value: dict.fromkeys(keys, _text(value))


# The flags that are not simply a key's value.
_LINKS: dict[str, Callable[[Any], Changes]] = {
    setting.flag.name: changes
    for setting, changes in (
        (CHOSEN, lambda names: {s.key: str(int(name in names)) for name, s in PARTS.items()}),
        (NO_CORNERS, _to(NO_CORNERS.key)),
        (WIDTHS, lambda both: {AGE_WIDTH.key: str(both[0]), PERIOD_WIDTH.key: str(both[1])}),
        (parametrizing.ALPHA, lambda alpha: {parametrizing.LEVEL.key: f"{100 * (1 - alpha):.10g}"}),
        (
            standard.OWN_STANDARD,
            lambda own: {standard.STANDARD.key: "own", standard.OWN_WEIGHTS.key: _text(own)},
        ),
        (trends.JOINPOINTS, _to(trends.NUMBER.key)),
        (trends.MAX_JOINPOINTS, _to(trends.MOST.key)),
        (estimating.REFERENCES["age"], _to("est-ref-age")),
        (estimating.REFERENCES["period"], _to("est-ref-period", "ref-period")),
        (estimating.REFERENCES["cohort"], _to("est-ref-cohort", "ref-cohort")),
        (forecast.HORIZON, _to("forecast-horizon")),
    )
    if setting.flag
} | {
    setting.flag.name: _to(setting.key)
    for settings in FLAGS.values()
    for setting in settings
    if isinstance(setting, Param) and setting.flag
}


@once_per_state
def prepared(state: State) -> State:
    """Groups are overlaid unless the link says otherwise."""
    if state.command:
        flags, values = state.command.flags, dict(state.values)
        for name in (name for name in flags if name in _LINKS):
            values |= {key: text or "" for key, text in _LINKS[name](flags[name]).items()}
        others = {name: value for name, value in flags.items() if name not in _LINKS}
        state = State(values, command=state.command._replace(flags=others, saved=True))
    grouped = bool(compared(state)) and (state[BY_GROUP] or state.flagged(BY, ONLY))
    ready = state.changed({OVERLAY.key: str(int(grouped))})
    ready.problems = state.problems
    return ready
