"""The Data page, as a visitor uses it."""

import re

from playwright.sync_api import expect

from tests.browser.driving import settle, visit
from tests.browser.test_accessibility import serious_findings
from tests.reading.test_births import BIRTHS, cases, in_classes, january, read
from tests.servers import running_server
from tests.visitors import cells, csv, grouped

_HAND_OVER = """([type, name, text]) => {
  const data = new DataTransfer();
  if (name) data.items.add(new File([text], name));
  else data.setData("text/plain", text);
  const options = { bubbles: true, cancelable: true, dataTransfer: data, clipboardData: data };
  const event = type === "drop" ? new DragEvent(type, options) : new ClipboardEvent(type, options);
  document.getElementById("data-summary").dispatchEvent(event);
}"""


def choose(page, data, name="cells.csv", label="Choose a file"):
    file = {"name": name, "mimeType": "text/plain", "buffer": data}
    page.get_by_label(label, exact=True).set_input_files(file)


def expect_totals(page, table):
    totals = f"Cases{table.D.sum():,.0f}Person-years{table.Y.sum():,.0f}"
    expect(page.locator("#totals")).to_contain_text(totals)
    settle(page)


def test_a_file_is_chosen_corrected_regrouped_and_deleted(page):
    table = cells().assign(later=cells().D + 1)
    visit(page, "/data")
    choose(page, csv(table))
    expect_totals(page, table)
    expect(page.locator("#effects-preview .js-line").first).to_be_visible()
    page.get_by_label("Role of later").select_option("cases")
    expect_totals(page, table.assign(D=table.later))
    assert serious_findings(page) == []

    choose(page, csv(table).replace(b"1962.5,", b"1962.5,1o", 1), "slip.csv")
    expect(page.locator("#upload-problem")).to_contain_text(re.compile("slip.csv, line 2.*1o"))
    expect(page.locator("#upload-problem")).to_be_focused()
    expect_totals(page, table.assign(D=table.later))
    page.get_by_role("button", name="Dismiss").click()
    page.get_by_role("button", name="Undo my corrections").click()
    expect_totals(page, table)

    page.reload()
    expect(page.locator("#reading")).to_contain_text("choose the file again")
    expect(page.get_by_label("Role of later")).to_be_disabled()
    page.get_by_label("Ages from").select_option("40")
    page.get_by_label("Periods", exact=True).select_option("10")
    expect_totals(page, table[table.A > 40])
    expect(page.locator("#totals")).to_contain_text("Cells32")
    choose(page, csv(table))
    expect(page.get_by_label("Role of later")).to_be_enabled()
    expect(page.locator("#totals")).to_contain_text("Cells32")

    link = page.url
    page.click("#upload-delete")
    expect(page.locator("#data-summary")).to_contain_text("Testis cancer")
    visit(page, link)
    expect(page.locator("#messages")).to_contain_text("was deleted")


def test_a_drop_a_paste_a_population_and_a_question(page):
    table = cells()
    visit(page, "/data")
    choose(page, csv(table[["A", "P", "Y"]]), "first.csv", "Choose a population file")
    page.evaluate(_HAND_OVER, ["drop", "cases.csv", table[["A", "P", "D"]].to_csv(index=False)])
    expect_totals(page, table)
    page.get_by_role("button", name="Remove the population file").click()
    expect(page.locator("#upload-problem")).to_contain_text("no denominator")
    larger = table.assign(Y=table.Y + 1)
    choose(page, csv(larger[["A", "P", "Y"]]), "second.csv", "Choose a population file")
    expect_totals(page, larger)

    twice = table.loc[[*table.index] * 2].to_csv(index=False, sep="\t")
    page.evaluate(_HAND_OVER, ["paste", None, twice])
    expect(page.locator("#upload-problem")).to_contain_text(re.compile("repeat", re.I))
    assert serious_findings(page) == []
    page.locator("#upload-problem").get_by_role("button", name="Add them up").click()
    expect_totals(page, table * 2)


def test_labels_are_explained_accounted_for_and_saved(page):
    table = cells()
    data = csv(table).replace(b"\n42.5,", b"\nearly forties,").replace(b"\n47.5,", b"\nrest,")
    kept = table[table.A != 47.5]
    visit(page, "/data")
    choose(page, data)
    page.get_by_label("Meaning of early forties").fill("42.5")
    assert serious_findings(page) == []
    page.get_by_role("button", name="Leave out the rest").click()
    expect_totals(page, kept)
    ledger = f"In the file{table.D.sum():,.0f}.*rest.*Kept{kept.D.sum():,.0f}"
    expect(page.locator("#ledger")).to_contain_text(re.compile(ledger))
    page.get_by_label("Meaning of rest").fill("47.5")
    page.get_by_role("button", name="Use these meanings").click()
    expect_totals(page, table)
    with page.expect_download() as saving:
        page.click("#save-analysis")
    choose(page, saving.value.path().read_bytes(), "analysis.json")
    expect(page.locator("#reading")).to_contain_text("How it was made")
    choose(page, data)
    expect(page.get_by_label("Meaning of rest")).to_have_value("47.5")


def test_hostile_text_stays_text_and_a_saved_analysis_opens_for_another(page, new_page):
    tag = "<img src=x onload=alert(1)>"
    attack = tag + "<a href='//x'>%{x}"
    tables, whole = grouped(**{f"site {tag}": [f"=1+1 {attack}", f"b {attack}"]})
    visit(page, "/data?parm=APC")
    choose(page, csv(whole), f"{tag}.csv")
    page.get_by_label(f"site {tag}", exact=True).select_option(label=f"b {attack}")
    expect_totals(page, tables[f"b {attack}",])
    expect(page.locator("#reading")).to_contain_text(attack)
    assert "onload" not in page.url
    with page.expect_download() as saving:
        page.click("#save-analysis")
    for name in ("Data", "Groups"):
        page.get_by_role("navigation").get_by_role("link", name=name).click()
        settle(page)
        expect(page.locator("#shell")).to_contain_text(attack)
        expect(page.locator("#shell img, #results .canvas a")).to_have_count(0)

    other = new_page()
    visit(other, page.url.replace("/groups", "/data"))
    expect(other.locator("#messages")).to_contain_text("no uploaded data")
    expect(other.locator("#shell")).not_to_contain_text("onload")
    visit(other, "/data")
    choose(other, saving.value.path().read_bytes(), "analysis.json")
    expect_totals(other, tables[f"b {attack}",])
    expect(other.locator("#model-card")).to_contain_text("APC parametrization")


def test_the_page_outlives_its_worker_and_its_server(new_page, allowed_console_errors, tmp_path):
    allowed_console_errors.extend(["ERR_", "Callback failed", "Failed to fetch"])
    env = {"APCDASH_STORE": str(tmp_path), "APCDASH_UPLOAD_MB": "0.1", "APCDASH_URL_PREFIX": "/apc"}
    table = cells()
    with running_server("--workers", "1", env=env) as server:
        page = new_page(base_url=server.url)
        visit(page, "/apc/data?parm=APC")
        choose(page, csv(table))
        expect_totals(page, table)

        sent = []
        page.on("request", lambda request: sent.append(request.url))
        choose(page, bytes(200_000), "large.csv")
        expect(page.locator("#upload-problem")).to_contain_text("more than the 0.1 MB")
        assert sent == []

        (worker,) = server.workers()
        worker.kill()
        page.get_by_label("Ages from").select_option("40")
        expect_totals(page, table[table.A > 40])

    page.get_by_label("Ages from").select_option("50")
    expect(page.locator("html")).to_have_attribute("data-lost", "true")
    with running_server("--workers", "1", env=env, port=server.port):
        expect_totals(page, table[table.A > 50])
        expect(page.locator("#model-card")).to_contain_text("APC parametrization")


def test_births_split_the_population_into_single_years(page):
    deaths = cases(range(20, 40), range(1970, 1980))
    counts = in_classes(january(range(20, 40), range(1970, 1981)))
    visit(page, "/data")
    named = counts.rename(columns={"population": "population 1 January"})
    choose(page, csv(named), "people.csv", "Choose a population file")
    choose(page, csv(deaths))
    expect(page.locator("#totals")).to_contain_text("Cells40")

    def give(text):
        page.locator("#reading").get_by_label("A year and its number of births").fill(text)
        page.locator("#reading").get_by_role("button", name="Use these births").click()

    page.get_by_text("Add yearly births").click()
    give("1950,many")
    expect(page.locator("#upload-problem")).to_contain_text("The births, line 1")
    give("\n".join(f"{year}\t{count}" for year, count in BIRTHS.items()))
    expect(page.locator("#totals")).to_contain_text("Cells200")
    expect_totals(page, read(deaths, counts, births=BIRTHS))
    expect(page.locator("#main")).to_contain_text("in proportion to the births")
    page.get_by_role("button", name="Undo my corrections").click()
    expect(page.locator("#totals")).to_contain_text("Cells40")
