"""A comparison of groups in a report, on paper and in a script."""

from functools import partial

from apcdash.export.document import Section, TextTable
from apcdash.export.printed import PrintedFigure
from apcdash.export.script import Code, call
from apcdash.features.groups.figures import curves_figure, identification, ratios_figure, reading
from apcdash.features.groups.results import GroupsResult
from apcdash.features.shared.descriptions import (
    df_heading,
    knots_table,
    limits_text,
    model_arguments,
    model_phrases,
    model_text,
    parametrize_call,
    tests_text,
)
from apcdash.figures.captions import weights_text
from apcdash.figures.labels import df_text, interval_text, level_text, p_text, percent
from apcdash.model.groups.effects import GroupEffects
from apcdash.model.groups.ladder import name_of


def model(result: GroupsResult) -> list[str]:
    shared = result.comparison.shared
    sharing = f"sharing {' and '.join(shared)}" if shared else "separate fits"
    return [*model_phrases(result.model), sharing, result.parm.parm]


def methods(result: GroupsResult) -> str:
    comparison, effects = result.comparison, result.effects
    sharing = "The groups were fitted separately, with the same knots and constraints."
    if comparison.shared:
        names = " and of ".join(comparison.shared)
        sharing = f"The groups had levels of their own, and common effects of {names}."
    sentences = [
        model_text(comparison.pooled, comparison.bases, comparison.dist, comparison.smoothness),
        sharing,
        f"The drift was extracted {weights_text(effects.weights)} and put in the "
        f"{effects.scheme.carrier} curve. Ratios are relative to “{result.baseline}”.",
        reading(effects),
        limits_text(effects.alpha, effects.dispersion, result.parm.overdispersion),
    ]
    return " ".join(sentences)


def notes(result: GroupsResult) -> list[str]:
    return [identification(result.effects), *result.comparison.remarks]


def curves(result: GroupsResult) -> PrintedFigure:
    level = level_text(result.effects.alpha)
    caption = f"Each group's effects, with {level} confidence limits. Period curves are dashed."
    return PrintedFigure.of(curves_figure(result.effects), 400, caption)


def ratios(result: GroupsResult) -> PrintedFigure:
    caption = f"Ratios to “{result.baseline}”. {identification(result.effects)}"
    return PrintedFigure.of(ratios_figure(result.effects, result.baseline), 270, caption)


def sections(result: GroupsResult) -> list[Section]:
    comparison = result.comparison
    reading = "A small p speaks against the model that shares more."
    return [
        Section("Effects", [partial(curves, result), knots_table(comparison.bases)]),
        Section("Ratios between the groups", [partial(ratios, result)]),
        Section("Drift", [drift_rows(result.effects, result.baseline)]),
        Section("Analysis of deviance", [model_rows(result.effects), reading]),
    ]


def drift_rows(effects: GroupEffects, baseline: str) -> TextTable:
    rows = []
    for label, drift in effects.drifts.items():
        relative = interval_text(map(percent, effects.drift_ratio(label, baseline)), ".2f")
        cases, own = (
            effects.comparison.tables[label].D.sum(),
            interval_text(map(percent, drift), ".2f"),
        )
        rows.append([label, f"{cases:,.0f}", own, "" if label == baseline else relative])
    return TextTable(
        "Drift by group", ["Group", "Cases", "Drift, % a year", "Relative drift"], rows
    )


def tests_kind(effects: GroupEffects) -> str:
    return tests_text(bool(effects.overdispersion), effects.comparison.smoothness)


def model_rows(effects: GroupEffects) -> TextTable:
    comparison = effects.comparison
    current, rows = name_of(comparison.shared), []
    tests = {
        test.against if test.shared == current else test.shared: test
        for test in comparison.tests(effects.overdispersion)
        if current in (test.shared, test.against)
    }
    for model in comparison.model_rows.values():
        name = model.shared.replace("+", " + ")
        if model.deviance is None or model.df is None:
            rows.append([name, "cannot be fitted", *[""] * 6])
            continue
        numbers = [f"{model.deviance:,.2f}", df_text(model.df), f"{model.aic:,.1f}"]
        if test := tests.get(model.shared):
            relation = "shares less" if test.shared == current else "shares more"
            tested = [f"{test.test_deviance:,.2f}", df_text(test.test_df), p_text(test.p_value)]
        else:
            relation, tested = "► in use" if model.shared == current else "not nested", [""] * 3
        rows.append([name, relation, *numbers, *tested])
    tested_df = df_heading(comparison.smoothness)
    columns = ["Shared", "Relation", "Deviance", "df", "AIC", "Change", tested_df, "p"]
    caption = f"The eight joint models, tested against the one in use{tests_kind(effects)}"
    return TextTable(caption, columns, rows, 2)


def script(result: GroupsResult) -> list[str]:
    shared, options = result.comparison.shared, model_arguments(result.model)
    tilt = call("effects.with_added_drift", result.parm.added_drift, result.baseline)
    return [
        f"comparison = {call('apcdash.compare', Code('groups'), shared, **options)}",
        f"effects = {parametrize_call('comparison', result.parm)}",
        *([f"effects = {tilt}"] if result.parm.added_drift else []),
        f"ratios = {call('effects.ratios', result.baseline)}",
        "",
        "for frame in (comparison.deviance_table, effects.test_table, effects.curves(), ratios):",
        "    print(frame.to_string(index=False))",
    ]
