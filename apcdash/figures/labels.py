"""Numbers and units as a reader sees them."""

import html
import math
from collections.abc import Iterable

from apcdash.lexis.levels import Scale
from apcdash.lexis.notes import group_name
from apcdash.lexis.table import Table, display_scale
from apcdash.model.intervals import Interval

AXIS_TITLES: dict[Scale, str] = {"age": "Age", "period": "Period", "cohort": "Year of birth"}


def escaped(text: str) -> str:
    """A user's text for a Plotly label, which would otherwise act on its tags and templates."""
    return html.escape(text, quote=False).replace("%{", "%&#123;")


def short_label(name: str, longest: int = 28) -> str:
    """A user's label for a plot, cut in the middle where it would crowd the plot out."""
    half = longest // 2
    return escaped(name if len(name) <= longest else f"{name[: half - 1]}…{name[-half:]}")


def group_text(label: str, longest: int = 28) -> str:
    """A group's name for a plot."""
    return short_label(group_name(label), longest)


def number_text(value: float, spec: str = "g", *, signed: bool = False) -> str:
    """`value` in the format `spec`, with a true minus sign, which a rounded zero does not get."""
    return format(value, f"{'+' if signed else ''}z{spec}").replace("-", "−")


def figure_text(value: float, digits: int = 3) -> str:
    """A number to `digits` significant figures, but never rounded within its whole part."""
    if value == 0:
        return "0"
    if not 1e-5 <= abs(value) < 1e9:
        return number_text(value, f".{digits - 1}e")
    return number_text(value, f",.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f")


def interval_text(interval: Iterable[float], spec: str | None = None) -> str:
    """An estimate with its limits in brackets, by default to three significant figures."""
    estimate, limits = interval_cells(interval, spec)
    return f"{estimate} ({limits})"


def interval_cells(interval: Iterable[float], spec: str | None = None) -> list[str]:
    """An estimate and its limits, for two columns of a table."""
    estimate, lower, upper = (number_text(v, spec) if spec else figure_text(v) for v in interval)
    return [estimate, f"{lower} to {upper}"]


def level_text(alpha: float) -> str:
    return f"{100 * (1 - alpha):.10g}%"


def year_text(value: float) -> str:
    """An age or a date, with no more decimals than it needs."""
    return f"{round(float(value), 2):g}"


def percent(ratio: float) -> float:
    """A rate ratio a year as a change in per cent a year."""
    return 100 * (ratio - 1)


def drift_text(drift: Interval) -> str:
    estimate, limits = interval_cells(map(percent, drift), ".2f")
    return f"{estimate}% a year ({limits})"


def tilt_text(drift: float) -> str:
    """The name of one curve in a fan of added drifts."""
    return number_text(drift, ".0%", signed=True) if drift else "0"


def widening_text(dispersion: float) -> str:
    factor = f"{dispersion**0.5:.2f}"
    return "widened by less than 1%" if factor == "1.00" else f"widened by a factor of {factor}"


def df_text(df: float) -> str:
    """Degrees of freedom: a count, or effective ones with one decimal."""
    return f"{df:,}" if isinstance(df, int) else f"{df:,.1f}"


def p_text(p_value: float | None, *, named: bool = False) -> str:
    """`named` gives the form for a sentence, such as p = 0.012."""
    if p_value is None:
        return "no test" if named else ""
    if p_value < 0.001:
        return f"{'p ' * named}< 0.001"
    return f"{'p = ' * named}{p_value:.3f}"


def rate_title(
    table: Table, scale: float | None = None, dist: str = "poisson", *, two_lines: bool = False
) -> str:
    """The title of a rate axis, with its unit. `two_lines` is for a plot of little height."""
    scale = display_scale(table) if scale is None else scale
    if table.measure == "ratio":
        return "Standardized ratio" + ("" if scale == 1 else f" × {scale:,g}")
    if dist == "binomial":
        return "Probability" if scale == 1 else f"Cases per {scale:,.10g} at risk"
    gap = "<br>" if two_lines else " "
    return "Rate per person-year" if scale == 1 else f"Rate per {scale:,.10g}{gap}person-years"


def denominator_text(table: Table, dist: str = "poisson") -> str:
    """What Y counts."""
    if table.measure == "ratio":
        return "expected cases"
    return "people at risk" if dist == "binomial" else "person-years"


def ratio_title(dist: str = "poisson") -> str:
    return "Odds ratio" if dist == "binomial" else "Rate ratio"
