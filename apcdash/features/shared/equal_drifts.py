"""The tests that overlaid groups have the same drifts, for every page that overlays them."""

from apcdash.errors import ApcError
from apcdash.export.document import TextTable
from apcdash.features.shared import html
from apcdash.features.shared.descriptions import model_phrases
from apcdash.features.shared.widgets import Node, card, small, text_table
from apcdash.figures.labels import df_text, interval_text, level_text, p_text
from apcdash.model.estimable.equality import EQUALITIES, DriftEquality, equal_drifts
from apcdash.model.estimable.result import Estimable
from apcdash.model.groups.tables import naming
from apcdash.state import estimating, parametrizing
from apcdash.state.comparing import overlaid
from apcdash.state.state import State, once_per_state

METHOD = (
    "Each group was analysed by itself. Their net and local drifts were compared by Wald tests, "
    "which take the groups as independent."
)


@once_per_state
def estimates(state: State) -> dict[str, Estimable]:
    found = {}
    for label, each in overlaid(state).items():
        with naming(label):
            found[label] = estimating.untilted(each)
    return found


@once_per_state
def equality(state: State) -> DriftEquality:
    """Where a group cannot be fitted there are no tests, and a note says why."""
    try:
        return equal_drifts(estimates(state))
    except ApcError as error:
        return DriftEquality((), {}, (f"The drifts cannot be compared. {error}",))


def equality_tables(state: State) -> list[TextTable]:
    if not (tests := equality(state).tests):
        return []
    drifts = [[g, interval_text(each.net_drift, ".2f")] for g, each in estimates(state).items()]
    rows = [
        [EQUALITIES[name], f"{chi2:,.2f}", df_text(df), p_text(p_value) if df else "not testable"]
        for name, (chi2, df, p_value) in tests.items()
    ]
    models = (model_phrases(estimating.fitted(each).settings) for each in overlaid(state).values())
    used = "; ".join(dict.fromkeys(map(", ".join, models)))
    limits = f"Net drift, % a year ({level_text(state[parametrizing.ALPHA])} limits)"
    note = f"From an age-period-cohort model for each group ({used})."
    return [
        TextTable("Net drift in each group", ["Group", limits], drifts, note=note),
        TextTable("Wald tests between the groups", ["Null hypothesis", "χ²", "df", "p"], rows),
    ]


def equality_card(state: State) -> Node:
    if not overlaid(state):
        return None
    tables = equality_tables(state)
    shown = [
        text_table(t, id=id) for t, id in zip(tables, ("net-drifts", "equal-drifts"), strict=False)
    ]
    notes = [*(table.note for table in tables), *equality(state).notes]
    return card(
        "Are the net and local drifts the same?",
        html.Div(shown, className="cards"),
        small(" ".join(notes)),
        id="equality-card",
    )
