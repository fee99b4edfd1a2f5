"""A trend in words."""

from apcdash.features.trends.results import TrendsResult
from apcdash.figures.labels import figure_text, interval_cells, level_text, rate_title, year_text
from apcdash.lexis.notes import counted, listed, span_text
from apcdash.model.intervals import LIMITS, Interval
from apcdash.model.observed.joinpoint import Joinpoint
from apcdash.model.observed.permutation import LEVEL, PERMUTATIONS
from apcdash.model.observed.trend import Trend
from apcdash.model.standards import STANDARDS

NOT_NET_DRIFT = (
    "This change is that of one summary rate, which the ages with the most cases dominate, whereas "
    "the net drift comes from the age-period-cohort model and counts every age alike, so the two "
    "differ, even in sign, when the young and the old move differently."
)


def rate_name(trend: Trend) -> str:
    """What the trend is of, as it stands within a sentence."""
    if trend.table.measure == "ratio":
        return "ratio of observed to expected cases"
    return "crude rate" if trend.standard is None else "age-standardized rate"


def standard_name(trend: Trend) -> str:
    if trend.standard is None:
        return "not standardized"
    return STANDARDS[trend.standard] if isinstance(trend.standard, str) else "own weights"


def ages_text(trend: Trend) -> str:
    ages = trend.ages
    return span_text(ages.start[0], float("inf") if ages.open_ended else ages.end[-1])


def period_names(trend: Trend) -> list[str]:
    return list(map(span_text, trend.periods.start.tolist(), trend.periods.end.tolist()))


def years_text(start: float, end: float) -> str:
    return f"{year_text(start)}–{year_text(end)}"


def change_text(change: Interval) -> str:
    estimate, limits = interval_cells(change, ".2f")
    return f"{estimate}% a year ({limits})"


def finding(trend: Trend) -> str:
    """The first and last rate, their yearly change, and where it turned."""
    names, rates = period_names(trend), trend.rates["estimate"].tolist()
    ends = [f"{figure_text(rates[at])} in {names[at]}" for at in sorted({0, len(names) - 1})]
    text = f"The {rate_name(trend)}{_per(trend)} was {' and '.join(ends)}"
    if trend.change is None or trend.joinpoint is None:
        return f"{text}."
    text += f", an estimated change of {change_text(trend.change)}."
    years = list(map(year_text, trend.joinpoint.joinpoints))
    if not years:
        none = " No joinpoint was found." * (len(trend.joinpoint.models) > 1)
        weighted = change_text(trend.joinpoint.average)
        return f"{text}{none} A line weighted by precision gives {weighted}."
    last = Interval(*trend.joinpoint.segments[LIMITS].iloc[-1])
    where = listed(years)
    return (
        f"{text} The trend has {'joinpoints' if years[1:] else 'a joinpoint'} in {where}, and "
        f"from {years[-1]} the change was {change_text(last)}."
    )


def phrases(found: TrendsResult) -> list[str]:
    trend, fitted = found.first, found.first.joinpoint
    named = standard_name(trend) + " standard" * isinstance(trend.standard, str)
    if fitted is None:
        return [named]
    by = {"bic": "joinpoints by BIC", "permutation": "joinpoints by permutation tests"}
    given = f"{counted(len(fitted.joinpoints), 'joinpoint')} given"
    return [named, by.get(fitted.selection or "", given)]


def methods(found: TrendsResult) -> str:
    trend = found.first
    level, ages = level_text(trend.alpha), f"ages {ages_text(trend)}"
    if trend.standard is None:
        rates = f"The {rate_name(trend)}{_per(trend)} at {ages} has exact Poisson {level} limits."
    else:
        named = isinstance(trend.standard, str)
        to = f"the {standard_name(trend)} standard population" if named else "given weights"
        rates = (
            f"Rates{_per(trend)} were standardized directly to {to}, over {ages}, with {level} "
            "gamma limits (Fay and Feuer 1997)."
        )
    fits = [each.joinpoint for each in found.trends.values() if each.joinpoint]
    if not fits:
        return rates
    overall = (
        "The estimated annual per cent change is that of an unweighted least-squares line through "
        f"the logarithm of the {rate_name(trend)}."
    )
    if straight_only(found):
        return (
            f"{rates} {overall} A second line, the one that is drawn, weights those logarithms by "
            "their inverse variances, and has no joinpoint. The limits of both changes rest on the "
            "scatter about the lines."
        )
    return (
        f"{rates} {overall} Joinpoint regression (Kim and others 2000) fitted joined straight "
        "segments to the same logarithms, weighted by their inverse variances, with joinpoints at "
        f"observed periods. {_selection_text(fits)} The average annual per cent change weights the "
        "segments' slopes by their lengths. The limits of these changes rest on the scatter about "
        "the lines, and take the joinpoints as known."
    )


def straight_only(found: TrendsResult) -> bool:
    """Whether no joinpoint was tried, as asked or for too few periods."""
    return all(len(each.joinpoint.models) == 1 for each in found.trends.values() if each.joinpoint)


def _per(trend: Trend) -> str:
    unit = rate_title(trend.table, trend.scale).removeprefix("Rate")
    return unit * (trend.table.measure == "rate")


def _selection_text(fits: list[Joinpoint]) -> str:
    most = max(len(each.models) for each in fits) - 1
    if fits[0].selection is None:
        return f"Their number was set to {most}."
    way = "the Bayesian information criterion"
    if fits[0].selection == "permutation":
        way = f"permutation tests ({PERMUTATIONS:,} permutations, overall level {LEVEL:g})"
    return f"Their number, from 0 to {most}, was chosen by {way}."


def unlike_ages(found: TrendsResult) -> list[str]:
    ages = {label: ages_text(trend) for label, trend in found.trends.items()}
    each = "; ".join(f"{label} {text}" for label, text in ages.items())
    unlike = f"The groups cover different ages ({each}), so their rates do not compare."
    return [unlike] * (len(set(ages.values())) > 1)
