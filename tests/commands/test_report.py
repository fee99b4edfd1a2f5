"""The report's files, opened as a reader would open them."""

import io
import json
import subprocess
import sys
import zipfile

import docx
import openpyxl
import pandas as pd
import pytest
from PIL import Image

from apcdash.cli import main
from apcdash.resources import DATASETS
from tests.visitors import cells, grouped

SAMPLE = DATASETS / "gbd-sample.zip"


def words(content):
    document = docx.Document(io.BytesIO(content))
    entries = (cell.text for table in document.tables for row in table.rows for cell in row.cells)
    return "\n".join([*(paragraph.text for paragraph in document.paragraphs), *entries])


@pytest.fixture(scope="module")
def paper(tmp_path_factory):
    path = tmp_path_factory.mktemp("report") / "paper.zip"
    assert main(["report", str(SAMPLE), "--by=sex", "--standard=gbd", f"--output={path}"]) == 0
    with zipfile.ZipFile(path) as archive:
        yield archive


def test_the_zip_has_each_figure_three_ways_at_a_journals_width(paper):
    for number in (1, 2, 3):
        assert paper.read(f"figures/figure-{number}.pdf").startswith(b"%PDF")
        assert b"<svg" in paper.read(f"figures/figure-{number}.svg")
        image = Image.open(io.BytesIO(paper.read(f"figures/figure-{number}.tif")))
        assert image.info["dpi"] == (600, 600)
        assert image.width / 600 * 25.4 == pytest.approx(180, abs=0.5)
    assert len(docx.Document(io.BytesIO(paper.read("report.docx"))).inline_shapes) == 3


def test_the_numbers_are_those_of_the_analyses(paper, cli):
    text = words(paper.read("report.docx"))
    for sex in ("Male", "Female"):
        chosen = SAMPLE, f"--where=sex={sex}", "--format=json"
        drift = json.loads(cli("estimable", *chosen, "--model=smooth").out)["net_drift"]
        assert "{estimate:.2f} ({lower:.2f}, {upper:.2f})".format(**drift).replace("-", "−") in text
        rates = json.loads(cli("trend", *chosen, "--standard=gbd").out)["rates"]["estimate"]
        written = pd.read_csv(paper.open("estimates/trend-rates.csv"))
        written = written.query("group == @sex and quantity == 'standardized'")
        assert written.estimate.tolist() == pytest.approx(rates, rel=1e-12)


def test_the_methods_say_what_was_done_and_every_work_that_they_cite_is_listed(paper):
    text = words(paper.read("report.docx"))
    for said in (
        *("Statistics Denmark", "Left out the other groups", "5-year classes", "GBD 2019"),
        *("Penalized splines", "equal weights", "projected for 20 years", "dispersion"),
        *("Equal local drifts", "apcdash 0."),
        *("(Wood 2011)", "Wood SN.", "Fay MP", "Kim HJ", "Rosenberg PS"),
    ):
        assert said in text
    assert "Carstensen B." not in text


def test_the_script_makes_the_same_estimates_again(paper, tmp_path):
    paper.extractall(tmp_path)
    subprocess.run([sys.executable, tmp_path / "remake.py"], check=True, capture_output=True)
    names = [name for name in paper.namelist() if name.endswith(".csv")]
    assert len(names) > 10
    for name in names:
        assert (tmp_path / "remade" / name).read_bytes() == paper.read(name), name


def test_a_users_text_stays_text(cli, tmp_path):
    labels = ["=SUM(A1:A9)", "<b>$x^2$</b>"]
    grouped(place=labels)[1].to_csv(tmp_path / "odd.csv", index=False)
    arguments = "--by=place", "--parts=trend", "--width=single", "--output", tmp_path / "a.zip"
    assert cli("report", tmp_path / "odd.csv", *arguments).code == 0
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        book = openpyxl.load_workbook(io.BytesIO(archive.read("tables.xlsx")))
        entries = [cell for sheet in book for row in sheet for cell in row]
        assert set(labels) <= {cell.value for cell in entries}
        assert "f" not in {cell.data_type for cell in entries}
        assert set(labels) <= set(words(archive.read("report.docx")).splitlines())
        assert b"<b>$x" not in archive.read("report.html")
        image = Image.open(io.BytesIO(archive.read("figures/figure-1.tif")))
        assert image.width / 600 * 25.4 == pytest.approx(85, abs=0.5)


def test_a_part_that_the_table_cannot_give_is_named_and_the_rest_are_written(cli, tmp_path):
    cells(periods=(1990, 2000, 5)).to_csv(tmp_path / "short.csv", index=False)
    outcome = cli("report", tmp_path / "short.csv", "--parts=all")
    assert outcome.code == 0
    assert "“Forecast” was left out" in outcome.err
    assert "The net drift was" in outcome.out


def test_an_unknown_ending_names_the_known_ones(cli, tmp_path):
    outcome = cli("report", "lung-dk", "--output", tmp_path / "paper.pdf")
    assert outcome.code == 2
    assert ".docx" in outcome.err


@pytest.mark.parametrize(
    ("labels", "names"), [(["1", "2"], ["Group 1", "Group 2"]), (["men", "p53"], ["Men", "p53"])]
)
def test_a_paragraph_starts_with_a_name_for_its_group(cli, tmp_path, labels, names):
    grouped(kind=labels)[1].to_csv(tmp_path / "coded.csv", index=False)
    arguments = "--by=kind", "--parts=trend", "--output", tmp_path / "a.docx"
    assert cli("report", tmp_path / "coded.csv", *arguments).code == 0
    text = words((tmp_path / "a.docx").read_bytes())
    assert all(f"\n{name}: The age-standardized rate" in text for name in names)
