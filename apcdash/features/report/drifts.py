"""The report's part on the estimable functions: drifts, age curve, rate ratios and Wald tests."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial

from apcdash.export.document import TextTable
from apcdash.features.declaration import Outcome
from apcdash.features.estimable.captions import meaning_text, unit_text
from apcdash.features.estimable.document import wald_rows
from apcdash.features.estimable.feature import ANALYSIS
from apcdash.features.overlay import Grouped
from apcdash.features.report import cells
from apcdash.features.report.cells import estimate_text, groups_across, limits_note
from apcdash.features.report.chapter import Chapter, figure, frames, notes, verdicts
from apcdash.features.shared.descriptions import named
from apcdash.features.shared.equal_drifts import equality_tables
from apcdash.figures.labels import AXIS_TITLES, interval_cells, level_text, number_text, p_text
from apcdash.lexis.levels import nearest
from apcdash.lexis.table import cases_by
from apcdash.model.estimable.quantities import CURVES
from apcdash.model.estimable.result import Estimable
from apcdash.state.state import State

# With fewer, a local drift is that of the neighbouring ages, carried on by the curves.
_ENOUGH_CASES = 10
_PER_CENT = partial(estimate_text, decimals=2)
_TEXTS: dict[str, Callable[[Iterable[float]], str]] = {
    "local_drifts": _PER_CENT,
    "longitudinal_age": estimate_text,
    "period_rr": cells.ratio_text,
    "cohort_rr": cells.ratio_text,
}


def chapter(state: State) -> Chapter:
    found = Grouped(ANALYSIS, state)
    results = {label: each.functions for label, each in found.results.items()}
    drifts, *curves = (_curve_tables(results, name) for name in _TEXTS)
    return Chapter(
        methods=[Outcome(ANALYSIS, state).methods, verdicts(found)],
        findings=[named(label, _finding(each)) for label, each in results.items()],
        figures=[figure(found, "overview")],
        tables=[*drifts, _wald_table(results), *equality_tables(state)[1:]],
        appendix=[table for tables in curves for table in tables],
        notes=notes(found),
        frames=frames(found, "results"),
        verdict=found.verdict,
    )


def _finding(result: Estimable) -> str:
    net, limits = interval_cells(result.net_drift, ",.2f")
    level = level_text(result.effects.alpha)
    text = f"The net drift was {net}% a year ({level} limits {limits})."
    ages, table = result.x("local_drifts"), result.layout.fit.table
    enough = cases_by(table)["age"][nearest(table.levels["age"].values, ages)] >= _ENOUGH_CASES
    if enough.sum() < 2:
        return text
    drifts = result.triple("local_drifts")[0][enough]
    names = cells.class_names(table, "age", ages[enough])
    among = "The" if enough.all() else f"At the ages with {_ENOUGH_CASES} cases or more, the"
    low, high = (
        f"{number_text(drifts[at], ',.2f')}% at age {names[at]}"
        for at in (drifts.argmin(), drifts.argmax())
    )
    if not (test := result.tests["local_drifts"]).df:
        return text
    return (
        f"{text} {among} local drifts ranged from {low} to {high} (test of equality with the "
        f"net drift, {p_text(test.p_value, named=True)})."
    )


def _curve_tables(results: Mapping[str, Estimable], name: str) -> list[TextTable]:
    (title, scale, _), first = CURVES[name], next(iter(results.values()))
    points = (x for each in results.values() for x in each.x(name))
    shown, thinned = cells.thinning(points, first.references[scale])
    columns = {}
    for label, each in results.items():
        x = each.x(name).round(6)
        rows = zip(
            x, cells.class_names(each.layout.fit.table, scale, x), each.triple(name).T, strict=True
        )
        net = {"All (net drift)": _PER_CENT(each.net_drift)} if name == "local_drifts" else {}
        columns[label] = net | {
            row: _TEXTS[name](triple) for at, row, triple in rows if at in shown
        }
    unit, meanings = unit_text(first, name), {meaning_text(r, name) for r in results.values()}
    if name == "local_drifts":
        title = "Net drift and local drifts"
    caption = title if CURVES[name].kind == "ratio" else f"{title}: {unit[0].lower()}{unit[1:]}"
    note = f"{meanings.pop()} " if len(meanings) == 1 else ""
    note += limits_note(first.effects.alpha) + thinned
    return groups_across(caption, AXIS_TITLES[scale], unit, columns, note)


def _wald_table(results: Mapping[str, Estimable]) -> TextTable:
    table = TextTable.of_groups({label: wald_rows(each) for label, each in results.items()})
    return replace(table, note="df, degrees of freedom.")
