"""The board in headless Chromium, in Portuguese at 1366 × 768, against the real server."""

from dataclasses import replace

import openpyxl
import pytest
from command import EXAMPLES
from command import portsched as command
from serving import Served

import portsched

expect = pytest.importorskip("playwright.sync_api").expect
expect.set_options(timeout=30_000)
MARKUP = "<img src=x onerror=alert(1)>\"'&"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("board")
    (folder / "site.toml").write_text('defaults.method = "drc"')
    with Served(folder / "work", "--config", folder / "site.toml") as served:
        yield served


@pytest.fixture
def tab(browser):
    """Opens tabs, which must raise no error, break no policy and ask nothing of others."""
    context = browser.new_context(locale="pt-BR", viewport={"width": 1366, "height": 768})
    complaints = []

    def open_tab(address):
        page = context.new_page()
        page.on("console", lambda said: "status of 4" in said.text or complaints.append(said.text))
        for event in "pageerror", "dialog":
            page.on(event, lambda what: complaints.append(what))
        page.on("request", lambda sent: address in sent.url or complaints.append(sent.url))
        page.goto(address)
        page.wait_for_selector("main[data-revision]")
        return page

    yield open_tab
    context.close()
    assert complaints == []


def accessible(page):
    from axe_playwright_python.sync_playwright import Axe

    found = Axe().run(page).response["violations"]
    serious = (each for each in found if each["impact"] in ("serious", "critical"))
    assert [(each["id"], each["nodes"][0]["html"]) for each in serious] == []


def choose(page, path, button="Escolher arquivos"):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files(path)


def middle(page, selector):
    box = page.locator(selector).first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def hold(page, bar, row, x=None):
    """Press on a bar and move to a row, without letting go."""
    page.mouse.move(*middle(page, f"{bar} .bar"))
    page.mouse.down()
    page.mouse.move(x or middle(page, f"{bar} .bar")[0], middle(page, f"{row} .ground")[1], steps=3)


def download(page, kind, folder):
    if kind != "settings":
        page.click("#download")
    with page.expect_download() as downloading:
        page.click(f"[data-do=download][value={kind}]")
    downloading.value.save_as(path := folder / downloading.value.suggested_filename)
    return path


def messy_workbook(path):
    """With a title above the piles, and a heading of the site's own for their tonnes."""
    portsched.write_instance(portsched.load(EXAMPLES / "harbour.toml"), path)
    book = openpyxl.load_workbook(path)
    next(cell for cell in book["piles"][1] if cell.value == "tonnes").value = "Saldo GPV"
    book["piles"].insert_rows(1, 2)
    book["piles"]["A1"] = "Pilhas da semana 12"
    book.save(path)
    return path


def test_a_whole_shift(served, tab, tmp_path):
    page, week = tab(served.address), messy_workbook(tmp_path / "semana.xlsx")
    content, edits = week.read_bytes(), page.locator("#edits li")
    choose(page, week)
    expect(page.locator("#faults")).to_contain_text("toneladas", ignore_case=True)
    accessible(page)
    page.get_by_label("Saldo GPV").select_option("tonnes")
    page.get_by_role("button", name="Usar estas escolhas").click()
    settings = portsched.load_settings(download(page, "settings", tmp_path))
    assert settings.columns == {"piles": {"Saldo GPV": "tonnes"}}
    page.get_by_role("button", name="Planejar").click()
    expect(page.locator("#outcome")).to_contain_text("O plano está pronto")

    hold(page, ".reclaimers [data-pile=B1]", ".row[data-reclaimer=RC04]")
    expect(page.locator(".closed:not(.past)")).to_have_text("RC04 não alcança o pátio B")
    page.mouse.up()
    expect(page.locator("#alert")).to_contain_text("RC04 não alcança o pátio B")
    hold(page, ".reclaimers [data-pile=B1]", ".row[data-reclaimer=RC02]")
    page.mouse.up()
    expect(edits).to_contain_text(["B1 na RC02"])
    expect(page.locator(".row[data-reclaimer=RC02] .pinned")).to_have_attribute("data-pile", "B1")
    x = middle(page, '.call[data-ship="Cape Fulmar"] .bar')[0] - 20
    hold(page, ".call[data-ship=Gannet]", ".row[data-berth=North]", x)
    page.mouse.up()
    expect(edits).to_contain_text(["B1", "Gannet em North, antes de Cape Fulmar"])
    expect(page.locator("#outcome")).to_contain_text("Tempo no porto")
    page.click("#undo")
    expect(page.locator(".call[data-ship=Gannet]")).to_have_attribute("data-berth", "South")
    page.click("#redo")
    expect(page.locator(".call[data-ship=Gannet]")).to_have_attribute("data-berth", "North")

    page.click("#shift")
    page.get_by_label("Hora atual").fill("18/03/2030 14:00")
    page.keyboard.press("Enter")
    page.locator("tr:has([value='reclaim:A1']) [name=tonnes]").fill("40.000,5")
    page.select_option("[name=resource]", "RC03")
    page.fill("[data-rows=down] [name=end]", "18/03/2030 22:00")
    page.select_option("[data-rows=late] [name=ship]", "Plover")
    page.fill("[name=berthing]", "21/03 06:00")
    accessible(page)
    page.get_by_role("button", name="Confirmar e replanejar").click()
    expect(page.locator("#outcome")).to_contain_text("Replanejado")
    expect(page.locator("#changes")).to_contain_text("Plover")
    page.reload()
    expect(page.locator("#tables #ships")).to_be_visible()
    accessible(page)
    page.click("#risk")
    expect(page.locator(".ships .chart .range").first).to_be_attached()

    book, plan, report = (download(page, kind, tmp_path) for kind in ("workbook", "plan", "report"))
    assert command("check", book, plan).status == 0
    assert "Por berço" in report.read_text(encoding="utf-8")
    saved = portsched.load(book)
    assert (saved.pile("B1").reclaimer, saved.ship("Gannet").berth) == ("RC02", "North")
    assert saved.ship("Plover").berthing == 3 * 1440 + 360
    assert saved.downtime[-1] == portsched.Downtime(resource="RC03", start=840, end=1320)
    assert [row.tonnes for row in saved.actuals if row.pile == "A1"] == [40000.5]
    assert week.read_bytes() == content


def test_the_keyboard_moves_a_pile_and_a_stale_tab_cannot(served, tab):
    served.post("example", name="starter")
    served.plan()
    first, second = tab(served.address), tab(served.address)
    for page in second, first:
        page.focus(".reclaimers [data-pile=A1]")
        page.keyboard.press("Enter")
        expect(page.get_by_role("radio", name="RC03")).to_be_disabled()
    accessible(first)
    first.keyboard.press("ArrowDown")
    first.keyboard.press("Enter")
    expect(first.locator(".reclaimers .pinned")).to_be_focused()
    second.get_by_label("Não antes de").fill("19/03/2030 10:00")
    second.keyboard.press("Enter")
    expect(second.locator("#alert")).to_contain_text("outra aba")
    expect(second.locator("#edits li")).to_contain_text(["A1 na RC02"])
    second.get_by_role("button", name="Remover: A1").press("Enter")
    expect(first.locator("#edits li")).to_have_count(0)


def test_markup_in_names_stays_text_and_a_saved_file_is_offered_again(served, tab, tmp_path):
    ship, pile, machine, berth = (f"{letter}{MARKUP}" for letter in "SPRB")
    instance = portsched.Instance(
        reclaimers=[portsched.Reclaimer(id=machine, speed_m_min=20, rate_t_h=6000, yards=["A"])],
        piles=[portsched.Pile(id=pile, yard="A", from_m=0, to_m=9, tonnes=9000, extra={MARKUP: 1})],
        ships=[portsched.Ship(id=ship, berthing=0, piles=[pile], berth=berth)],
        terminal=portsched.Terminal(name=MARKUP),
    )
    portsched.write_instance(instance, path := tmp_path / "week.json")
    page = tab(served.address)
    if page.is_visible("#open"):
        page.click("#open")
    choose(page, path)
    expect(page.locator("tbody th").first).to_have_text(MARKUP)
    page.click("#search")
    hold(page, ".reclaimers .task", ".row[data-reclaimer]", 900)
    expect(page.locator(".tip")).to_contain_text(f"{machine}, não antes de minuto")
    page.mouse.up()
    expect(page.locator("#edits")).to_contain_text(pile)
    page.locator(".call").press("Enter")
    expect(page.locator("dialog")).to_contain_text(f"Mover {ship}")
    assert page.locator("img").count() == 0
    page.keyboard.press("Escape")

    portsched.write_instance(replace(instance, terminal=portsched.Terminal(name="Nova")), path)
    choose(page, path, "Recarregar e manter")
    expect(page.locator("h1")).to_have_text("Nova")
    expect(page.locator("#edits")).to_contain_text(pile)
    page.click("#shift")
    expect(page.locator("[name=resource]")).to_contain_text(machine)
    assert page.locator("img").count() == 0


def test_stop_ends_a_search_with_its_best_plan(tab, tmp_path):
    (tmp_path / "site.toml").write_text("defaults = { time_limit = 600, threads = 1 }")
    harbour = EXAMPLES.parent / "benchmarks/harbours/port-60.toml"
    with Served(tmp_path / "work", harbour, "--config", tmp_path / "site.toml") as served:
        page = tab(served.address)
        page.click("#search")
        expect(page.locator("#progress")).to_contain_text("Melhor até agora")
        assert served.post("undo").status == 422
        page.get_by_role("button", name="Parar").click()
        expect(page.locator(".verdict")).to_contain_text("Cumpre todas as regras")
        page.close()
