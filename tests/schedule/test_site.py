"""The index page and the findings that `drycast run` keeps."""

import json
import os
import re
import shutil
from pathlib import Path
from urllib.parse import unquote

import pytest
import yaml

from drycast import DrycastError
from drycast.cluster import NoCluster
from drycast.commands import Ingest, Monitor, Spi
from drycast.schedule import dekads

RELEASE = Path(__file__).parents[1] / "release"
TITLE = '<img src=x onerror="alert(1)"> & Zambézia'


class Site:
    def __init__(self, folder, cli):
        self.folder, self.cli, self.out = folder, cli, folder / "job"
        shutil.copytree(RELEASE / "format-1" / "cube.zarr", folder / "rain.zarr")
        maize = {"refet": "5 mm/day", "whc": 100, "lgp": 9, "crop": "maize", "window": "28-6"}
        products = {"maïs": {"command": "monitor", **maize}, "index": {"command": "index spi"}}
        self.job = {"defaults": {"precip": "rain.zarr", "title": TITLE}, "products": products}

    def run(self, *flags, code=0):
        (self.folder / "job.yml").write_text(yaml.safe_dump(self.job, sort_keys=False))
        return self.cli("run", self.folder / "job.yml", *flags, code=code)

    @property
    def page(self):
        return (self.out / "index.html").read_text(encoding="utf-8")

    @property
    def links(self):
        return [unquote(x) for x in re.findall(r'href="([^"]*report\.html)"', self.page)]

    @property
    def latest(self):
        return {
            x["name"]: x for x in json.loads((self.out / "latest.json").read_text())["products"]
        }


@pytest.fixture
def site(tmp_path, drycast_cli, monkeypatch):
    """Its products are only reports, so that nothing is computed."""

    def report_only(job):
        with job.bulletin() as bulletin:
            bulletin.report(
                "Report", f"Dry by {getattr(job, 'as_of', 'now')} in {job.title}.", "Sure."
            )

    for command in (Monitor, Spi):
        monkeypatch.setattr(command, "run", report_only)
    monkeypatch.setattr(dekads, "_still_growing", lambda folder: True)
    return Site(tmp_path, drycast_cli)


def failing(error):
    def fail(job):
        raise error

    return fail


def test_every_report_is_linked_with_its_finding_newest_first(site):
    site.run("--dry-run")
    assert not site.out.exists()
    site.run()
    site.run("--backfill", "2011-10-01", "2011-12-20")
    days = sorted((x.name for x in (site.out / "maïs").glob("2*")), reverse=True)
    assert len(days) == 9
    assert site.links == [*(f"maïs/{day}/report.html" for day in days), "index/report.html"]
    assert all(f"Dry by {day}" in site.page for day in days)
    newest = site.latest["maïs"]
    assert (newest["as_of"], newest["trust"], newest["up_to_date"]) == (days[0], "Sure.", True)
    assert newest["finding"] == f"Dry by {days[0]} in {TITLE}."
    both = site.page + (site.out / "latest.json").read_text()
    assert not any(x in both for x in ("<img", "<script", "http:", "https:", str(site.folder)))


def test_an_idle_run_leaves_the_files_alone_and_a_lost_one_comes_back(site):
    site.run()
    files = [site.out / "index.html", site.out / "latest.json"]
    before, page = [(x.stat().st_ino, x.stat().st_mtime_ns) for x in files], site.page
    site.run()
    assert [(x.stat().st_ino, x.stat().st_mtime_ns) for x in files] == before
    files[0].unlink()
    site.run()
    assert site.page == page


@pytest.mark.parametrize("findings", [None, "", "[1]", '{"finding": 5}'])
def test_a_folder_without_findings_is_still_listed(site, findings):
    site.run()
    for path in list(site.out.rglob("findings.json")):
        path.unlink() if findings is None else path.write_text(findings)
    site.run()
    assert site.links == ["maïs/2011-12-31/report.html", "index/report.html"]
    assert site.latest["index"]["finding"] is None


def test_a_failure_is_told_without_its_details_until_it_is_mended(site, monkeypatch):
    site.run()
    site.job["defaults"]["note"] = "changed"
    with monkeypatch.context() as patch:
        patch.setattr(Monitor, "run", failing(DrycastError("/srv/private is locked")))
        site.run(code=1)
    assert "Not up to date: maïs." in site.page and "private" not in site.page
    assert site.latest["maïs"]["problem"] == "Its last update failed for 2011-12-31."
    assert site.latest["index"]["up_to_date"] and len(site.links) == 2
    site.run("--backfill", "2011-12-01", "2011-12-10")
    assert not site.latest["maïs"]["up_to_date"]
    site.run()
    assert "up to date" not in site.page


def test_products_are_stale_if_their_cube_or_the_cluster_fails(site, monkeypatch):
    site.job["cubes"], site.job["defaults"]["precip"] = {"rain": {"files": "rain.zarr"}}, "rain"
    site.run()
    with monkeypatch.context() as patch:
        patch.setattr(Ingest, "run", failing(DrycastError("The host is down.")))
        site.run(code=1)
    assert all("(rain) could not be updated" in x["problem"] for x in site.latest.values())
    site.job["defaults"]["note"] = "changed"
    monkeypatch.setattr(Monitor, "run", failing(NoCluster("No workers came.")))
    site.run(code=1)
    assert all("stopped before" in x["problem"] for x in site.latest.values())


def test_a_product_that_left_the_job_says_so(site):
    site.run()
    del site.job["products"]["index"]
    site.run()
    assert site.latest["index"]["problem"] == "This job no longer makes it."


def test_a_users_own_or_edited_file_is_kept(site):
    site.out.mkdir()
    (site.out / "latest.json").write_text("{}")
    assert "drycast-latest.json" in site.run()
    assert 'href="drycast-latest.json"' in site.page
    edited = site.page.replace("drought reports", "our reports")
    (site.out / "index.html").write_text(edited, encoding="utf-8")
    assert "drycast-index.html" in site.run("--backfill", "2011-12-01", "2011-12-10")
    assert (site.page, (site.out / "latest.json").read_text()) == (edited, "{}")
    assert "2011-12-10/report.html" in (site.out / "drycast-index.html").read_text(encoding="utf-8")
    assert "Note" not in site.run()


@pytest.mark.slow
def test_a_copy_without_links_works_on_a_phone(site, tmp_path):
    from playwright.sync_api import sync_playwright

    if not (chromium := shutil.which("chromium")):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("chromium is not on PATH")
    site.run("--backfill", "2011-10-01", "2011-12-31")
    copy = shutil.copytree(
        site.out, tmp_path / "www", ignore=shutil.ignore_patterns("latest", ".*")
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium)
        page = browser.new_context(viewport={"width": 360, "height": 700}, offline=True).new_page()
        page.goto((copy / "index.html").as_uri())
        assert TITLE in page.inner_text("h2")
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.click("summary")
        page.click("text=Data to 10 October 2011")
        assert "Dry by 2011-10-10" in page.inner_text("body")
        browser.close()
