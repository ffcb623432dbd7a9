"""Reports in Chromium with the network off, used as a reader would use them."""

import os
import shutil

import pytest

import drycast
from command_files import AWKWARD, table, wrsi_flags
from drycast.cli import main
from weather import grids

pytestmark = pytest.mark.slow

SCREENS = {
    "desktop": {"viewport": {"width": 1366, "height": 768}},
    "phone": {"viewport": {"width": 375, "height": 740}, "has_touch": True, "is_mobile": True},
}


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("chromium is not on PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture(params=SCREENS)
def visit(request, browser):
    """Opens a folder's report. Any request, error or dialog fails the test."""
    events, screen = [], SCREENS[request.param]

    def visit(folder, **options):
        page = browser.new_context(**screen, **options, offline=True).new_page()
        page.on("request", lambda request: events.append(request.url[:5]))
        for kind in ("pageerror", "dialog"):
            page.on(kind, events.append)
        page.goto((folder / "report.html").as_uri())
        page.touch = "has_touch" in screen
        assert page.evaluate("document.documentElement.scrollWidth") <= screen["viewport"]["width"]
        return page

    yield visit
    assert set(events) <= {"file:", "data:", "blob:"}


def press(page, across, down):
    """At shares of the map's shorter side, from its middle."""
    page.locator("#map").scroll_into_view_if_needed()
    box = page.locator("#map").bounding_box()
    side = min(box["width"], box["height"])
    at = box["x"] + box["width"] / 2 + across * side, box["y"] + box["height"] / 2 + down * side
    (page.touchscreen.tap if page.touch else page.mouse.click)(*at)
    return page.inner_text("#reading")


def test_the_map_reads_zooms_and_chooses(visit, monitor_folder):
    page = visit(monitor_folder)
    page.wait_for_selector("body[data-ready]")
    assert page.locator("#map").bounding_box()["y"] < 560 and page.is_hidden("#still")
    assert AWKWARD in press(page, 0.2, -0.2)
    assert page.locator("#place option:checked").text_content() == AWKWARD
    assert page.locator("tr.chosen button").inner_text() == AWKWARD

    page.select_option("#layer", label="Rain this season")
    page.wait_for_selector("#key >> text=1200")
    rain = drycast.open_store(monitor_folder / "monitor.zarr")["season_rain"]
    far = press(page, 0, -0.25)
    assert abs(int(far.split()[0]) - float(rain.sel(lat=-17, lon=27))) < 1
    page.click("#zoom-in")
    page.wait_for_timeout(200)
    assert press(page, 0, -0.25) != far
    page.click("#zoom-all")
    assert press(page, 0, -0.25) == far
    for number in range(page.locator("#layer option").count()):
        page.select_option("#layer", index=number)
        page.wait_for_timeout(50)
        assert "°S" in press(page, 0, -0.25) or not number


def test_a_row_or_the_list_shows_a_district(visit, monitor_folder):
    page = visit(monitor_folder)
    page.wait_for_selector("body[data-ready]")
    rows = table(monitor_folder, "districts").set_index("district")
    page.get_by_role("button", name="Sul").click()
    assert f"Rain this season (mm)\n{rows.loc['Sul', 'season_rain']:.0f}" in page.inner_text(
        "#facts"
    )
    assert page.locator("#rain-chart .past").count() == 12
    page.select_option("#place", label="=1+1")
    assert page.locator("#plume-chart .past").count() == 12

    def percents():
        return [int(x) for x in page.locator("#table-districts td:nth-child(3)").all_inner_texts()]

    for descending in (False, True):
        page.get_by_role("button", name="Rain this season").click()
        assert percents() == sorted(percents(), reverse=descending)
    assert len(set(percents())) > 1


def test_it_speaks_without_scripts_and_on_paper(visit, monitor_folder):
    page = visit(monitor_folder, java_script_enabled=False)
    assert all(page.is_visible(x) for x in ("h1", "#still img", "#how-sure", "#table-districts"))
    page = visit(monitor_folder)
    page.wait_for_selector("body[data-ready]")
    page.emulate_media(media="print")
    assert page.is_visible("#still img") and page.is_visible("#rain-chart svg")
    assert not any(page.is_visible(x) for x in ("#map", "#place", "#more-pictures"))


def test_stations_are_points_and_their_names_stay_text(visit, wrsi_files, tmp_path):
    names = ["</script><img src=x onerror=alert(1)>", "$$x$$ <!--", "Évora"]
    cells = grids()[0].stack(station=["lat", "lon"]).isel(station=[0, 12, 19])
    lat, lon = cells["lat"].values, cells["lon"].values
    cells = cells.drop_vars(["station", "lat", "lon"]).assign_coords(station=names)
    cells.assign_coords(lat=("station", lat), lon=("station", lon)).to_netcdf(tmp_path / "rain.nc")
    words = *wrsi_flags(wrsi_files)[2:], "--as-of", "2013-01-20", "--note", names[0]
    assert not main(
        ["monitor", "--precip", str(tmp_path / "rain.nc"), *words, "--out", str(tmp_path / "out")]
    )
    page = visit(tmp_path / "out")
    page.wait_for_selector("body[data-ready]")
    assert sorted(page.locator("#place option").all_text_contents()) == sorted(names)
    label = page.locator("#names text", has_text="Évora")
    assert label.count() == 1
    readings = {press(page, 0, down) for down in (-0.05, -0.1, -0.15)}
    assert any(names[1] in x for x in readings)


def test_another_report_folds_what_matters_less(visit, hindcast_folder):
    page = visit(hindcast_folder)
    assert "Water Requirement Satisfaction Index" in page.inner_text("#terms")
    assert page.locator("img").first.evaluate("image => image.naturalWidth") > 500
    assert page.is_hidden("#settings")
    page.get_by_text("Settings", exact=True).click()
    listed = page.locator("#settings dt").all_inner_texts()
    assert "crop" in listed and not {"k", "bandwidth", "zones"} & set(listed)
