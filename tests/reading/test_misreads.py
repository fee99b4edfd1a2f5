"""Files that look as if they meant something else."""

import datetime

import pytest

from apcdash.reading.options import Options
from apcdash.reading.pipeline import read
from apcdash.reading.results import Question
from tests.reading.kinds import (
    AGES,
    CELLS,
    HEADER,
    as_file,
    asked,
    assert_known,
    cases,
    long_rows,
    notes,
    people,
    reading,
    refusal,
    rows_of,
    span,
    text,
    transposed,
    wide_rows,
    workbook,
    zipped,
)

CASES = [row[:3] for row in (HEADER, *long_rows())]
PEOPLE = [["age", "year", "population"], *([*row[:2], row[3]] for row in long_rows())]
KIND = {"population_kind": "person-years"}


def rate(age, year, group=0):
    return cases(age, year) / people(age, year) * 1e5


@pytest.mark.parametrize("shape", ["({}-{})", "{}.{}", "{} years to {} years"])
def test_ranges_that_look_like_other_things(shape):
    rows = [[shape.format(a, a + 4), p, cases(a, p), people(a, p)] for a, p in CELLS]
    assert_known(reading([HEADER, *rows]))


@pytest.mark.parametrize("slip", ["41", "42.5", "40-444"])
def test_a_slip_in_one_class(slip):
    rows = [[a, p, cases(a, p), people(a, p)] for a, p in CELLS]
    rows[3][0] = slip
    assert f'line 5, column "age": "{slip}"' in str(refusal([HEADER, *rows]))


def test_one_count_does_not_decide_the_decimal_mark():
    rows = [[*row[:3], f"{row[3]:,}"] for row in long_rows()]
    rows[3][2] = "1,2"
    assert 'line 5, column "cases": "1,2"' in str(refusal([HEADER, *rows]))


@pytest.mark.parametrize(
    "header",
    [
        ["age", "year", "Cases", "Woman-years"],
        ["age", "year", "Male deaths", "Person-years"],
        ["age5", "period1", "dth", "lex.dur"],
        ["age", "time", "y", "exposure"],
    ],
)
def test_headings(header):
    assert_known(reading([header, *long_rows()]))


@pytest.mark.parametrize(
    ("names", "encoding"),
    [(["x1", "x2", "x3", "x4"], "utf-8"), (["Yaş", "Dönem", "Ölüm", "Kişi-yıl"], "cp1254")],
)
def test_columns_are_found_by_their_given_names(names, encoding):
    roles = zip(["age", "period", "cases", "person_years"], names, strict=True)
    assert_known(reading(text([names, *long_rows()]).encode(encoding), columns=roles))


def test_a_source_with_commas_is_a_footer():
    assert_known(reading(text([HEADER, *long_rows()]) + "Source: the register, 2021, 4, 12\n"))


@pytest.mark.parametrize("title", ["Extracted 1 January 2021", "Denmark (5.8 million people)"])
def test_a_title_that_is_not_about_the_figures(title):
    assert_known(reading(CASES, [[title], *PEOPLE]))


def test_a_population_that_goes_on_may_be_counts_at_1_january():
    counts = [[span(a), p, 1000 + p] for a in AGES for p in range(1985, 2000)]
    assert asked(CASES, [PEOPLE[0], *counts]) == "population_kind"
    dated = [[age, f"{p}-01-01", count] for age, p, count in counts]
    assert reading(CASES, [PEOPLE[0], *dated]).table.Y[0] == 2990.5


def five_years(count, ages, periods, corner=""):
    return [[corner, *periods], *([age, *(count for _ in periods)] for age in ages)]


@pytest.mark.parametrize("turn", [list, transposed])
@pytest.mark.parametrize(
    ("ages", "periods", "first"),
    [
        (["30-34", "35-39", "40-44"], ["90-94", "95-99", "00-04", "05-09"], [32.5, 1992.5]),
        (["0-4", "5-9", "10-14"], ["00-04", "05-09"], [2.5, 2002.5]),
        (["30-34", "35-39"], ["83-87", "88-92"], [32.5, 1985.5]),
    ],
)
def test_two_digit_years_are_not_ages(turn, ages, periods, first):
    files = (turn(five_years(count, ages, periods)) for count in (7, 9000))
    assert rows_of(reading(*files, **KIND).table)[0].tolist() == [*first, 7, 9000]


def test_years_and_ages_that_look_alike_are_asked_about():
    files = [five_years(n, ["75-79", "80-84"], ["30-34", "35-39", "40-44"]) for n in (7, 9000)]
    assert asked(*files, **KIND) == "file.layout"


def test_a_title_says_that_a_population_is_person_years():
    labels = ["1990-1994", "1995-1999"], ["40-44", "45-49"]
    deaths, risk = five_years(7, *labels), five_years(9000, *labels)
    assert asked(workbook(Deaths=deaths, Population=risk)) == "population_kind"
    book = workbook(Deaths=deaths, Population=[["Person-years at risk"], *risk])
    assert reading(book).table.Y.tolist() == [9000] * 4


def test_labels_in_the_last_column():
    files = ([[*row[1:], row[0]] for row in wide_rows(numbers)] for numbers in (cases, people))
    assert_known(reading(*files))


def test_rates_in_a_second_table():
    assert_known(reading(workbook(Cases=wide_rows(cases), Rates=wide_rows(rate))))
    assert_known(reading(CASES, [["Rates per 100,000"], *wide_rows(rate)]))


def test_rates_in_a_second_table_are_never_added_up():
    both = [["sex", *CASES[0]], *(["Both", *row] for row in CASES[1:])]
    rates = [[sex, span(a), p, rate(a, p)] for sex in "MF" for a, p in CELLS]
    assert "no rates for this group" in str(refusal(both, [["sex", "age", "year", "rate"], *rates]))


def test_a_rare_disease_with_person_years_in_thousands():
    rows = [[span(a), p, 10, 200] for a, p in CELLS if a >= 50]
    assert "thousands" in notes(reading([HEADER, *rows]))


def test_an_open_document_spreadsheet():
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>"
        for row in (HEADER, *long_rows())
    )
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="Data">{rows}</table:table>',
    }
    assert_known(reading(zipped(members)))


LIVES = [(datetime.date(1940, 1, 13 + n), datetime.date(2000, 7, 1 + n)) for n in range(12)]
RISK = [["age", "year", "person_years"], [60, 2000, 5000], [61, 2000, 5000]]


def days_since(origin):
    return lambda day: (day - datetime.date(*origin)).days


@pytest.mark.parametrize("written", [days_since((1899, 12, 30)), "{:%d%m%Y}".format])
def test_dates_that_look_like_numbers(written):
    rows = [["doBth", "doDx"], *([*map(written, life)] for life in LIVES)]
    assert rows_of(reading(rows, RISK).table).tolist() == [[60.5, 2000.5, 12, 5000]]


def test_day_numbers_that_could_count_from_1960_are_refused():
    assert "day numbers" in str(refusal([["dob", "diagnosis"], [3000, 21000], [3100, 21500]], RISK))


def test_line_numbers_are_not_counts():
    rows = [["n", "birth", "diagnosis"], *([n, *life] for n, life in enumerate(LIVES, 1))]
    assert reading(rows, RISK).cases == 12


def test_groups_are_not_added_up_to_suit_the_population():
    rows = [["sex", "birth", "diagnosis"], *(["MF"[n % 2], *x] for n, x in enumerate(LIVES))]
    with pytest.raises(Question, match=r"Choose one, or \* to add them up"):
        read(as_file(rows), as_file(RISK), Options(any_group=True))


def test_an_event_marked_only_where_it_happened():
    rows = [["birth", "entry", "exit", "event"], *([1940.5, 2000.5, 2000.75, x] for x in (1, ""))]
    assert asked(rows) == "event"
    assert rows_of(reading(rows, event="1").table).tolist() == [[60.5, 2000.5, 1, 0.5]]


def test_the_total_of_a_population_below_the_cases_is_not_counted_as_cases():
    def block(title, numbers):
        head, *rows = transposed(wide_rows(numbers, "Year"))
        return [[title], [*head, "Total"], *([*row, sum(row[1:])] for row in rows), []]

    found = reading([*block("Cases", cases), *block("Person-years", people)])
    assert_known(found)
    assert found.chosen.ledger.in_file == 2 * found.cases


def test_a_change_of_coding_does_not_cut_a_series_in_two():
    rows = [[*row, "ICD-9" if row[1] < 1992 else "ICD-10"] for row in long_rows()]
    found = reading([[*HEADER, "ICD revision"], *rows])
    assert_known(found)
    assert "one series whose coding changed" in notes(found)
    both = [[*row, code] for at, code in enumerate(("C33", "C50")) for row in long_rows(at)]
    assert_known(reading([[*HEADER, "ICD"], *both], where={"ICD": "C50"}), group=1)
    assert asked([[*HEADER, "ICD"], *both]) == "where:ICD"


@pytest.mark.parametrize(("old", "warned"), [(1, False), (5000, True)])
def test_an_open_class_that_takes_many_cases_with_it_gets_a_warning(old, warned):
    rows = [[f"{max(AGES) + 5}+", year, old, 90_000] for year in {year for _, year in CELLS}]
    found = reading([HEADER, *long_rows(), *rows])
    assert_known(found)
    assert ("give their mean age" in " ".join(found.chosen.warnings)) == warned
