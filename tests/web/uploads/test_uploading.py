"""Uploads as the page sends them, from the route to the table in use."""

import orjson
import pandas as pd
import pytest

from apcdash.export.saved import open_saved
from apcdash.lexis.table import as_table
from apcdash.reading.limits import MOST_KEPT_GROUPS
from apcdash.state.sources.upload import opening_knots
from apcdash.state.uploads.record import unpack
from tests.features.pages import props, text
from tests.support import frame
from tests.visitors import Guest, assert_same_cells, cells, csv, grouped, upload_body

SITES = ["Lung", "Colon", "Skin"]


def groups(guest):
    return {name: t.to_frame() for name, t in open_saved(guest.get("save")[1]).groups.items()}


def pick(guest, key, label):
    options = props(list(guest.page().values()), key)["options"]
    guest.state[key] = next(value for value, shown in options if shown == label)


def test_a_file_goes_straight_to_a_fitted_model_on_every_page(guest):
    guest.state = {"data": "lung-dk", "ages": "50,70", "knots-age": "9", "parm": "APC"}
    guest.send(csv(cells()))
    assert set(guest.state) == {"data", "file", "parm"}
    assert_same_cells(guest.table(), cells())
    page = guest.page()
    assert props(page["results"], "effects-preview")["figure"]["data"]
    assert f"Cases{cells().D.sum():,.0f}Person-years{cells().Y.sum():,.0f}" in text(page["results"])
    for name in ("data", "explore", "rates"):
        assert guest.page(name)["messages"] == []


def test_a_refused_file_names_its_fault_and_stores_nothing(guest, tmp_path):
    slip = cells().astype({"D": object})
    slip.loc[15, "D"] = "12o4"
    reply = guest.send(csv(slip))
    assert "state" not in reply
    assert all(word in reply["problem"]["message"] for word in ("17", "12o4"))
    assert list(tmp_path.rglob("*.upload")) == []


def test_a_correction_keeps_the_settings_while_the_cells_stay_in_place(guest):
    data = csv(cells())
    first = guest.send(data)
    guest.state["knots-age"] = "7"
    guest.send(data, insteadOf=first["token"], answers={"multiplier": "1000"})
    assert guest.state["knots-age"] == "7"
    assert_same_cells(guest.table(), cells().assign(Y=cells().Y * 1000))
    refused = guest.send(data, answers={"multiplier": "many"})
    assert "multiplier" in refused["problem"]["message"]


def test_groups_are_picked_and_compared_without_the_file(guest):
    tables, whole = grouped(sex=["Female", "Male"], site=SITES)
    guest.send(csv(whole))
    pick(guest, "file-pick-0-0", "Male")
    pick(guest, "file-pick-0-1", "Colon")
    assert_same_cells(guest.table(), tables["Male", "Colon"])
    assert_same_cells(groups(guest)["Female"], tables["Female", "Colon"])
    pick(guest, "file-compare", "site")
    assert set(groups(guest)) == set(SITES)
    assert_same_cells(groups(guest)["Skin"], tables["Male", "Skin"])
    guest.state["file-among-0-1"] = "0,2"
    assert len(groups(guest)) == 2
    assert not any(label in str(guest.state) for label in ["Male", *SITES])


def test_a_combination_that_the_file_lacks_is_not_offered(guest):
    tables, whole = grouped(sex=["Female", "Male"], site=["Lung", "Testis"])
    guest.send(csv(whole[(whole.sex == "Male") | (whole.site == "Lung")]))
    for key, label in [("0-0", "Male"), ("0-1", "Testis"), ("0-0", "Female")]:
        pick(guest, f"file-pick-{key}", label)
    site = props(list(guest.page().values()), "file-pick-0-1")
    assert site["options"] == [[site["value"], "Lung"]]
    assert_same_cells(guest.table(), tables["Female", "Lung"])


def test_a_total_can_be_picked_but_is_not_compared_with_its_parts(guest):
    tables, whole = grouped(sex=["Both sexes", "Female", "Male"])
    guest.send(csv(whole))
    pick(guest, "file-pick-0-0", "Both sexes")
    assert_same_cells(guest.table(), tables["Both sexes",])
    assert list(groups(guest)) == ["Female", "Male"]


def test_the_other_groups_can_be_picked_after_one_column_is_added_up(guest):
    whole = grouped(sex=["Female", "Male"], site=SITES)[1]
    guest.send(csv(whole), answers={"where:sex": "*"})
    pick(guest, "file-pick-0-0", "Skin")
    assert guest.table().D.sum() == whole.D[whole.site == "Skin"].sum()


def test_a_file_with_too_many_groups_is_read_again_for_each(guest):
    small = cells(ages=(40, 55, 5), periods=(1990, 2005, 5))
    towns = pd.DataFrame({"n": range(MOST_KEPT_GROUPS + 1)}).merge(small, how="cross")
    data = csv(towns.assign(place="Town " + towns.n.astype(str), D=towns.D + towns.pop("n")))
    token = guest.send(data)["token"]
    picker = props(guest.page()["controls"], "reread-0")
    assert len(picker["choices"]) == MOST_KEPT_GROUPS
    assert "more than 3,000 groups" in text(guest.page()["results"])
    guest.send(data, insteadOf=token, answers={picker["option"]: "Town 200"})
    assert_same_cells(guest.table(), small.assign(D=small.D + 200))


def test_at_most_twelve_groups_are_compared(guest):
    guest.send(csv(grouped(place=[f"County {letter}" for letter in "ABCDEFGHIJKLMN"])[1]))
    assert len(groups(guest)) == 4
    guest.state["v"] = "1"
    assert len(groups(guest)) == 12
    guest.state["file-among-0-0"] = ",".join(map(str, range(14)))
    assert "2 to 12" in text(guest.page()["messages"])


def test_groups_are_added_up_only_when_asked(guest):
    tables, whole = grouped(sex=["Female", "Male"])
    token = guest.send(csv(whole))["token"]
    assert guest.table().D.sum() == tables["Female",].D.sum()
    guest.send(csv(whole), insteadOf=token, answers={"where:sex": "*"})
    assert guest.table().D.sum() == whole.D.sum()
    guesses = props(guest.page()["results"], "correct")["guesses"]
    assert [guess["value"] for guess in guesses if guess["key"] == "where:sex"] == ["*"]


def test_files_are_added_as_groups_and_taken_out(guest):
    guest.send(csv(cells(1)), "north.csv")
    for seed in (2, 3):
        guest.send(csv(cells(seed)), "south.csv", insteadOf="add")
    assert [table.D.sum() for table in groups(guest).values()] == [
        cells(seed).D.sum() for seed in (1, 2, 3)
    ]
    assert_same_cells(guest.table(), cells(3))
    _, content = guest.request("POST", f"/upload/remove?file={guest.state['file']}&file-shown=0")
    guest.state = orjson.loads(content)["state"]
    assert_same_cells(guest.table(), cells(2))
    assert len(groups(guest)) == 2


def test_only_cells_are_stored_and_no_individuals_line(guest, tmp_path):
    lines = [f"Person {n},19{30 + n % 9}-03-17,1980-01-23,1990-05-29,{n % 2}" for n in range(60)]
    reply = guest.send("\n".join(["name,birth,entry,exit,event", *lines]).encode())
    assert guest.table().D.sum() == 30, reply
    (path,) = (tmp_path / "store").iterdir()
    stored = path.read_bytes()
    assert unpack(stored)
    assert not any(value in stored for value in (b"Person 1", b"03-17", b"05-29"))


def test_a_link_tells_its_recipient_and_keeps_its_settings_for_their_file(guest, application):
    guest.send(csv(cells()))
    other = Guest(application)
    other.state = guest.state | {"knots-age": "7"}
    assert "no uploaded data" in text(other.page()["messages"])
    assert [other.get(route)[0] for route in ("save", "table.csv")] == [400, 400]
    other.send(csv(cells(2)))
    assert other.state["knots-age"] == "7"


def test_deleting_removes_all_of_ones_own_uploads_and_no_others(guest, application, tmp_path):
    other = Guest(application)
    for each in (guest, guest, other):
        each.send(csv(cells()))
    guest.page()
    assert guest.request("POST", "/upload/delete")[0] == 204
    assert len(list((tmp_path / "store").iterdir())) == 1
    assert "was deleted" in text(guest.page()["messages"])
    assert_same_cells(other.table(), cells())


def test_the_server_checks_the_size_itself(guest, configure):
    configure(UPLOAD_MB=0.01)
    for size in (11_000, 400_000):
        status, message = guest.request("POST", "/upload", upload_body({"a.csv": bytes(size)}))
        assert (status, b"0.01 MB" in message) == (413, True)


@pytest.mark.parametrize(
    "body", [b"", b"A,P,D,Y\n", b"[]\n", b'{"files":[]}\n', b'{"files":[["a",-1]]}\n']
)
def test_a_body_in_another_form_is_refused(guest, body):
    assert guest.request("POST", "/upload", body)[0] == 400


def test_a_body_cut_short_is_not_read_as_a_shorter_table(guest):
    body = upload_body({"a.csv": csv(cells())})
    assert b"did not arrive whole" in guest.request("POST", "/upload", body[:-200])[1]
    assert "state" in guest.send(csv(cells()))


@pytest.mark.parametrize("route", ["upload", "upload/delete", "upload/remove", "upload/ready"])
def test_a_form_on_another_site_is_refused(guest, route):
    assert guest.request("POST", f"/{route}", b"", headers={})[0] == 403


def test_the_template_reads_as_the_table_it_was_made_from(guest):
    guest.send(guest.get("template.csv")[1])
    lung = frame("lung-dk")
    assert_same_cells(guest.table(), lung.assign(Y=lung.Y.round()))


@pytest.mark.parametrize(
    "state",
    [
        {"data": "lung-dk-triangles"},
        {"data": "testis-dk", "age-width": "10", "period-width": "6"},
        {"data": "testis-dk", "age-width": "2", "period-width": "5"},
    ],
)
def test_the_cleaned_table_reads_back_as_itself(guest, state):
    guest.state = state
    before = guest.table()
    guest.send(guest.get("table.csv")[1])
    assert guest.state["data"] == "upload"
    assert_same_cells(guest.table(), before)


def test_opening_knots_are_those_that_the_table_bears():
    assert opening_knots(as_table(cells())) == (5, 5, 5)
    small = cells(ages=(40, 55, 5), periods=(1990, 2000, 5))
    age, period, cohort = opening_knots(as_table(small))
    assert (period, age <= 3, cohort <= 4) == (2, True, True)


def test_a_table_that_bears_no_model_is_still_shown(guest):
    guest.send(csv(pd.concat([cells().head(3).assign(D=0), cells().tail(3).assign(D=0)])))
    page = guest.page()
    assert "No model fits yet" in text(page["results"])
    assert props(page["results"], "lexis-preview")


def test_a_warning_from_the_reading_follows_the_file_to_other_pages(guest):
    guest.send(csv(cells()))
    assert "reading-reminder" not in str(guest.page("trends"))
    guest.send(csv(cells().assign(Y=lambda frame: frame.Y / 1000)))
    for page in ("explore", "trends", "report"):
        said = text(props(guest.page(page)["results"], "reading-reminder")["children"])
        assert "implausibly high" in said
