"""Several methods' results as one long table, and as the members of the JSON."""

from collections.abc import Iterator
from dataclasses import asdict

import pandas as pd

from apcdash.features.solutions.bounds import finding, placed
from apcdash.features.solutions.results import Results
from apcdash.lexis.levels import SCALES
from apcdash.model.solutions.beliefs import DriftBounds
from apcdash.model.solutions.result import Solution

COLUMNS = ("method", "quantity", "x", "estimate", "lower", "upper", "note")

_PLAIN_MEMBERS = (
    "assumption",
    "same_fit",
    "deviance",
    "df",
    "replicates",
    "autocorrelation",
    "variance",
)
_Row = dict[str, object]


def long_table(found: Results) -> pd.DataFrame:
    units = found.unit("age"), found.unit("period")
    solutions = found.solutions.values()
    rows = [{"method": each.method, **row} for each in solutions for row in _rows(each, *units)]
    if isinstance(left := found.bounds, DriftBounds):
        ends = {"lower": left.lower, "upper": left.upper, "note": finding(left)}
        rows.append({"method": "bounds", "quantity": "added drift", **ends})
        curves = ((s, row) for s in SCALES for row in getattr(left, s).to_dict("records"))
        rows += [{"method": "bounds", "quantity": scale, **row} for scale, row in curves]
    return pd.DataFrame(rows, columns=list(COLUMNS))


def record(found: Results) -> dict[str, object]:
    first = next(iter(found.solutions.values()))
    limits = {"alpha": first.alpha, "scale": first.scale, "overdispersion": found.overdispersion}
    return {
        "solutions": {name: _members(each) for name, each in found.solutions.items()},
        "refused": found.refusals,
        **(
            {"bounds": _bounds(left, found)}
            if isinstance(left := found.bounds, DriftBounds)
            else {}
        ),
        "references": dict(first.references),
        "settings": asdict(found.model) | asdict(found.choices) | limits | {"seed": found.seed},
    }


def _bounds(left: DriftBounds, found: Results) -> dict[str, object]:
    """An open end is null."""
    names = "lower", "upper", "limits", "beliefs", "conflicts", *SCALES
    return {name: getattr(left, name) for name in names} | {
        "solutions": placed(left, found.family(True))
    }


def _members(solution: Solution) -> dict[str, object]:
    return {
        **{name: getattr(solution, name) for name in (*_PLAIN_MEMBERS, *SCALES, "interactions")},
        "added_drift": solution.added_drift._asdict(),
        "bias": solution.bias and solution.bias.added_drift.estimate,
    }


def limits_text(solution: Solution) -> str:
    """Where the limits come from."""
    if solution.method == "holford":
        return "assumed range"
    if solution.replicates is None:
        return "formula"
    return f"{solution.replicates:,} replicates" if solution.replicates else "bootstrap needed"


def _rows(solution: Solution, rate: str, ratio: str) -> Iterator[_Row]:
    yield {"quantity": "assumption", "note": solution.assumption}
    yield {"quantity": "level", "estimate": 1 - solution.alpha, "note": limits_text(solution)}
    slope = "Slope of the log period curve, a year"
    yield {"quantity": "added drift", **solution.added_drift._asdict(), "note": slope}
    for name in ("deviance", "df", "autocorrelation", "variance"):
        if (value := getattr(solution, name)) is not None:
            yield {"quantity": name, "estimate": value}
    for calendar, reference in solution.references.items():
        yield {"quantity": f"reference {calendar}", "x": reference}
    for scale in SCALES:
        unit = rate if scale == "age" else ratio
        for values in zip(solution.x(scale), *solution.curve(scale), strict=True):
            numbers = dict(zip(COLUMNS[2:6], map(float, values), strict=True))
            yield {"quantity": scale, **numbers, "note": unit}
    if solution.bias is not None:
        bias = solution.bias.added_drift.estimate
        yield {"quantity": "bias", "estimate": bias, "note": "Added drift with an age effect only"}
    if solution.interactions is not None:
        for tested in solution.interactions.to_dict("records"):
            for name in ("deviance", "df"):
                model = tested["model"]
                yield {"quantity": f"interaction {name}", "estimate": tested[name], "note": model}
    for note in solution.remarks:
        yield {"quantity": "note", "note": note}
