"""Overlaid groups and the summary, each held to the analysis of one stratum."""

import io
import json

import pandas as pd
import pytest
from numpy.testing import assert_allclose

import apcdash
from apcdash.resources import DATASETS
from tests.visitors import cells, grouped

SAMPLE = DATASETS / "gbd-sample.zip"
CURVES = {"trend": "rates", "estimable": "local_drifts", "forecast": "standardized"}


def record(cli, *arguments):
    outcome = cli(*arguments, "--format=json")
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)


@pytest.mark.parametrize("command", CURVES)
def test_an_overlay_holds_each_groups_own_result_and_leaves_out_the_total(cli, command):
    together = record(cli, command, SAMPLE, "--by=sex", "--regroup=5,5")
    assert together["provenance"]["groups"] == ["Male", "Female"]
    for sex, own in together["groups"].items():
        alone = record(cli, command, SAMPLE, f"--where=sex={sex}", "--regroup=5,5")
        assert own[CURVES[command]] == alone[CURVES[command]]
    assert [test["test"] for test in together["equal_drifts"]] == ["net_drift", "local_drifts"]


def test_the_test_of_equal_net_drifts_follows_from_the_two_estimates(cli):
    together = record(cli, "estimable", SAMPLE, "--by=sex")
    slopes = pd.DataFrame(each["coefficients"]["net_drift"] for each in together["groups"].values())
    variance = (((slopes.upper - slopes.lower) / 2 / 1.959964) ** 2).sum()
    chi2 = slopes.estimate.diff().iloc[1] ** 2 / variance
    assert together["equal_drifts"][0]["chi2"] == pytest.approx(chi2, rel=1e-5)


@pytest.mark.parametrize("command", CURVES)
def test_an_overlay_has_a_report_a_table_and_a_script(cli, command, capsys):
    arguments = command, SAMPLE, "--by=sex", "--regroup=5,5"
    report = cli(*arguments, "--format=html").out
    assert all(words in report for words in ("<svg", "Equal local drifts", "Female: "))
    table = pd.read_csv(io.StringIO(cli(*arguments, "--format=csv").out))
    assert list(table.group.unique()) == ["Male", "Female"]
    exec(cli(*arguments, "--format=python").out, {})
    assert {"Male", "Female"} <= set(capsys.readouterr().out.splitlines())


@pytest.mark.parametrize("part", ["ages", "rules", "backtest"])
def test_every_figure_of_a_forecast_shows_both_groups(cli, part):
    drawn = cli("forecast", SAMPLE, "--by=sex", "--regroup=5,5", f"--part={part}", "--format=svg")
    assert "Male" in drawn.out
    assert "Female" in drawn.out


def test_one_future_population_is_not_spent_on_several_groups(cli):
    outcome = cli("forecast", SAMPLE, "--by=sex", "--future-population", SAMPLE)
    assert outcome.code == 2
    assert "belongs to one stratum" in outcome.err


@pytest.fixture
def registry(tmp_path):
    """Four strata, of which the last has no case. One place is named like a formula."""
    tables, whole = grouped(place=["=1+1", "North"], sex=["Female", "Male"])
    whole.loc[(whole.place == "North") & (whole.sex == "Male"), "D"] = 0
    whole.to_csv(tmp_path / "registry.csv", index=False)
    return tables, tmp_path / "registry.csv"


def test_the_summary_has_a_row_for_each_stratum_and_a_failure_stops_nothing(cli, registry):
    tables, path = registry
    outcome = cli("summary", path, "--by=place,sex", "--format=csv")
    assert outcome.code == 0
    assert "1 of 4 strata could not be fitted" in outcome.err
    rows = pd.read_csv(io.StringIO(outcome.out))
    assert rows.place.tolist() == ["'=1+1"] * 2 + ["North"] * 2
    assert rows.problem.notna().tolist() == rows.net_drift.isna().tolist() == [False] * 3 + [True]
    for row, table in zip(rows[:3].itertuples(), tables.values(), strict=False):
        functions, trend = apcdash.estimable(table), apcdash.trend(table)
        assert_allclose(
            [row.net_drift, row.net_drift_lower, row.net_drift_upper], functions.net_drift
        )
        assert_allclose([row.first_rate, row.last_rate], trend.rates.estimate.iloc[[0, -1]])
        assert_allclose([row.cases, row.change], [table.D.sum(), trend.change.estimate])
        assert row.p_local_drifts == pytest.approx(functions.tests["local_drifts"].p_value)
        assert row.verdict == str(functions.verdict)


@pytest.mark.parametrize("model", [[], ["--model=smooth"], ["--estimator=wls", "--regroup=5,5"]])
def test_the_summary_repeats_the_estimable_command(cli, model):
    rows = record(cli, "summary", SAMPLE, "--by=location,sex", *model)["strata"]
    assert rows["sex"] == ["Male", "Female", "Both"]
    alone = record(cli, "estimable", SAMPLE, "--where=sex=Female", *model)
    assert rows["net_drift"][1] == alone["net_drift"]["estimate"]


def test_the_summarys_report_has_the_forest_plot_and_the_reasons(cli, registry):
    report = cli("summary", registry[1], "--by=place,sex", "--format=html").out
    assert "North, Female</text>" in report
    assert "North, Male: " in report


def test_a_table_without_groups_is_one_row(cli, tmp_path):
    cells().to_csv(tmp_path / "one.csv", index=False)
    assert record(cli, "summary", tmp_path / "one.csv")["strata"]["cases"] == [cells().D.sum()]


def test_a_coded_group_is_named_in_words_and_keeps_its_code_as_a_key(cli, tmp_path):
    grouped(sex=["1", "2"])[1].to_csv(path := tmp_path / "coded.csv", index=False)
    one = json.loads(cli("trend", path, "--where=sex=2", "--format=json").out)
    assert one["provenance"]["name"] == "coded.csv: sex 2"
    assert one["data"]["name"] == apcdash.read_table(path, where={"sex": "2"}).name
    both = json.loads(cli("trend", path, "--by=sex", "--format=json").out)
    assert both["provenance"]["name"] == "coded.csv: Group 1 against Group 2"
    assert list(both["groups"]) == both["provenance"]["groups"] == ["1", "2"]


def test_a_verdict_that_holds_for_all_groups_names_none(cli, tmp_path):
    pd.concat([cells(1).assign(sex=sex) for sex in ("Male", "Female")]).to_csv(
        path := tmp_path / "same.csv", index=False
    )
    found = json.loads(cli("estimable", path, "--by=sex", "--model=smooth", "--format=json").out)
    assert "ale:" not in found["verdict"]["text"]
