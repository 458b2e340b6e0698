"""The report, in Chromium. Every test also fails on a script's error, or on a request for anything but the page."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from fzn_solver import PlantPlan
from fzn_solver.api.plants.writing.summary import visible
from support.sample_plans import ODD_NAMES, bakery, lot_for_lot

PHONE = {"width": 360, "height": 740}


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("there is no Chromium on PATH; `make browser` installs it")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def show(browser, tmp_path):
    path, faults, pages = tmp_path / "plan.html", [], []

    def open_page(plan, **settings):
        plan.save(path)
        pages.append(page := browser.new_page(offline=True, **settings))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: request.url == path.as_uri() or faults.append(request.url))
        page.goto(path.as_uri())
        return page

    yield open_page
    for page in pages:
        page.close()
    assert faults == []


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def cells(page, selector):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.locator(f"{selector} tr").evaluate_all(script)


def fits_the_width(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


@pytest.mark.parametrize("settings", [{}, {"viewport": PHONE}, {"java_script_enabled": False}], ids=str)
def test_it_opens_on_cost_lateness_and_the_bottleneck(show, settings):
    page = show(bakery(), **settings)
    assert texts(page, ".headline") == ["160.15", "1 of 3 items", "oven"]
    assert "Gap 12.58%" in page.inner_text("#cost")
    box = page.locator(".answers").bounding_box()
    assert box["y"] + box["height"] < page.viewport_size["height"]
    assert cells(page, "#late-items")[1:] == [["cake", "2027-01-18", "2", "3", "3"]]
    assert fits_the_width(page)


def test_a_machines_load_against_its_capacity(show):
    page = show(bakery())
    assert texts(page, "#machines summary span") == ["oven", "92%", "1", "mixer", "5%", "0"]
    assert [row[:5] for row in cells(page, "#machines")] == [
        ["Period", "Capacity", "Load", "Setups", "Overtime"],
        ["2027-01-04", "8", "9", "1", "1"],
        ["2027-01-11", "8", "5", "0", "0"],
        ["2027-01-18", "closed", "0", "0", "0"],
        ["2027-01-25", "8", "8", "1", "0"],
    ]

    def extent(style):
        box = page.locator(f"#machines figure path.{style}").evaluate(
            "path => { const b = path.getBBox(); return [b.x + b.width / 2, 100 - b.y - b.height, 100 - b.y]; }"
        )
        return pytest.approx(box, abs=0.01)

    # The period's middle, and the bottom and the top in percent of the scale.
    assert texts(page, "#machines .scale span")[-1] == "10"
    assert (extent("overtime"), extent("closed")) == ([0.5, 80, 90], [2.5, 0, 100])


def test_an_items_lots_and_stock(show):
    page = show(bakery())
    assert cells(page, "#items")[2] == ["2027-01-11", "6", "5", "3", "0", "5 on oven (carried)"]
    page.click("#items summary:has-text('flour')")
    assert cells(page, "#items details:last-child")[:2] == [
        ["Period", "Used", "Arrived", "Stock", "Lots started"],
        ["2027-01-04", "10", "0", "0", "15 bought"],
    ]


def test_names_stay_text(show):
    names = [*ODD_NAMES, "W" * 200]
    _, plan = lot_for_lot(names, names[:12], ["<i>", "</script>"])
    plan.message = "<u>late</u>"
    page = show(plan, viewport=PHONE)
    page.click("#items .open-all")
    page.wait_for_selector("#items details:last-child .detail")
    assert texts(page, "#items summary b") == [*map(visible, names)]
    assert texts(page, ".message") == ["<u>late</u>"]
    assert (page.title(), page.locator("script").count(), page.locator("img, u").count()) == ("Production plan", 2, 0)
    assert fits_the_width(page)


def test_names_stay_text_outside_the_scripts(show):
    name = "<b>x</b></script>"
    page = show(lot_for_lot([name], [name], [name])[1])
    assert texts(page, "header bdi, #bottleneck .headline, #late-items a") == [name] * 3


def test_600_items_are_drawn_on_demand(show):
    page = show(lot_for_lot([f"P{k}" for k in range(600)], [f"Line {k}" for k in range(50)], range(1, 53))[1])
    assert page.locator("*").count() < 3000
    assert texts(page, "[role=status]") == ["The first 12 of 50", "The first 40 of 600"]
    page.click("#items .show-all")
    assert (page.locator("#items details").count(), page.is_visible("#items .open-all")) == (600, False)
    page.fill("#items [type=search]", " p59")
    assert texts(page, "#items summary b") == ["P59", *(f"P59{k}" for k in range(10))]
    page.fill("#items [type=search]", "line 49")
    assert texts(page, "#items [role=status]") == ["12 of 600 match"]
    page.check("#items [type=checkbox]")
    assert texts(page, "#items summary b") == ["P599"]
    page.fill("#items [type=search]", "nothing")
    assert texts(page, "#items [role=status]") == ["0 of 600 match"]
    page.click("#late-items a")
    page.wait_for_selector("#items .detail")
    assert len(cells(page, "#items")) == 1 + 52


def test_paper_gets_every_row(show):
    page = show(lot_for_lot([f"P{k}" for k in range(45)], [], range(30))[1])
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator("#items details").count() == 45
    assert page.locator(".scroll").evaluate_all("all => all.every(each => each.scrollHeight <= each.clientHeight + 1)")


def test_one_period_and_no_machines(show):
    page = show(lot_for_lot(["a"], [], [1])[1])
    assert texts(page, ".headline") == ["3.00", "1 of 1 item", "None"]
    assert page.locator("#machines").count() == 0
    assert cells(page, "#items")[1] == ["1", "2", "1", "-1", "1", "1 bought"]


def test_a_plan_with_nothing_to_do(show):
    _, plan = lot_for_lot(["a"], ["closed"], [1, 2])
    plan._lots, plan.cost, plan.bound, plan.costs = [], 0.0, 0.0, {"setup": 0.0}
    plan._stock = [row._replace(demand=0, arrived=0, stock=0, late=0) for row in plan._stock]
    plan._load = [row._replace(capacity=0, load=0) for row in plan._load]
    page = show(plan)
    assert texts(page, ".headline") == ["0.00", "Nothing", "None"]
    assert "NaN" not in page.inner_text("main")


def test_without_a_plan_it_gives_the_reason(show):
    page = show(PlantPlan("infeasible", "<b> needs 111% of its time.\nAdd 4."))
    assert texts(page, "#no-plan > *") == ["There is no plan", "<b> needs 111% of its time.", "Add 4."]
