"""`drycast init`, and the way from its job file to a bulletin."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely
import yaml

import drycast
from drycast import catalog, cli
from drycast.catalog.countries import countries
from drycast.errors import DrycastError
from drycast.io.opening import read_shapes
from drycast.schedule import JobFile
from mirror import Mirror

README = Path(__file__).parents[2] / "README.md"


@pytest.fixture
def init(tmp_path, monkeypatch, capsys):
    """Runs the command offline, and returns its exit code and all that it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("DRYCAST_TODAY", "2026-01-05")
    monkeypatch.setenv("DRYCAST_OFFLINE", "1")

    def run(country, *words):
        return cli.main(["init", "--country", country, *words]), "".join(capsys.readouterr())

    return run


def job(name):
    return yaml.safe_load(Path(name).read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("ZMB", [" zambia ", "zmb", "ZM", "Zambie", "Republic of Zambia"]),
        ("CIV", ["Côte d\u2019Ivoire", "cote divoire", "Ivory Coast"]),
        ("SWZ", ["Swaziland", "eSwatini"]),
        ("COD", ["DRC", "DR Congo", "Congo, Democratic Republic of the"]),
        ("GMB", ["The Gambia"]),
        ("LCA", ["St. Lucia"]),
        ("NER", ["Niger"]),
        ("AND", ["AND"]),
        ("NAM", ["NA"]),
    ],
)
def test_usual_names_match(code, names):
    assert {catalog.country(name).code for name in names} == {code}


@pytest.mark.parametrize(
    ("name", "said"),
    [("Zambai", "Nearest: Zambia"), ("Congo", r"\(COD\) or .*\(COG\)"), ("", "No country")],
)
def test_other_names_get_the_nearest(name, said):
    with pytest.raises(DrycastError, match=said):
        catalog.country(name)


def test_boxes_hold_natural_earths_coarser_outlines(reference):
    shapes = read_shapes(reference / "borders" / "naturalearth_lowres.shp")
    outlines = dict(zip(shapes.fields["iso_a3"], shapes.geometries, strict=True))
    compared = [x for x in countries() if x.code in outlines and not x.left_out and x.code != "ATA"]
    assert len(compared) > 150
    for country in compared:
        west, south, east, north = country.bbox + np.array([-1, -1, 1, 1]) / 4  # 1:110m is rough
        lon, lat = shapely.get_coordinates(outlines[country.code]).T
        inside = ((lon - west) % 360 <= (east - west) % 360) & (south <= lat) & (lat <= north)
        assert inside.mean() > 0.8, country.name  # the two editions differ on disputed land


@pytest.mark.slow
def test_every_country_with_seasons_gets_a_valid_job(init, tmp_path):
    known = [x for x in countries() if x.seasons]
    calendars = catalog.read_yaml(catalog.BUILT_IN / "seasons.yml")["calendars"]
    assert len(known) == sum(len(x["countries"]) for x in calendars)
    for country in known:
        assert init(country.name, "--out", f"{country.code}.yml")[0] == 0
        steps = JobFile.of(job(f"{country.code}.yml")).steps(tmp_path)
        assert [x.name for x in steps] == ["rain", "refet", *country.seasons, "spi"]
        assert not [x for step in steps for x in step.job.absent_files() if ".zarr" not in x[1]]


def test_it_says_what_lies_ahead_and_replaces_nothing(init):
    code, said = init("Zambia")
    assert code == 0
    assert f"chirps-v3-dekad-africa: {45 * 36:,} files, about 8.9 GB" in said
    assert all(x in said for x in ("hours", "start smaller", "CHECK", "drycast run zambia.yml"))
    Path("zambia.yml").write_text("mine")
    assert init("Zambia")[0] == 2
    assert Path("zambia.yml").read_text() == "mine"


def test_an_unknown_season_is_never_guessed(init):
    code, said = init("Fiji")
    assert (code, "--window" in said, Path("fiji.yml").exists()) == (2, True, False)
    code, said = init("Fiji", "--window", "31-6", "--crop", "maize", "--first-year", "2010")
    assert "soil map does not cover Fiji" in said
    written = job("fiji.yml")
    rain = written["cubes"]["rain"]
    assert (rain["source"], rain["years"][:4]) == ("chirps-v3-dekad", "2010")
    assert rain["bbox"][0] > 170
    assert rain["bbox"][2] < -170
    assert (written["defaults"]["whc"], written["defaults"]["fill_refet"]) == (100, "2010-2025")


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("Iceland", "60°S to 60°N"),
        ("Canada", "--bbox"),
        ("Zambia --bbox 0 0 1 1", "outside Zambia"),
        ("Zambia --crop maze", "maize"),
        ("Zambia --first-year 2024", "10 past years"),
        ("Zambia --out folder", ".yml"),
    ],
)
def test_refusals(init, tmp_path, words, said):
    code, printed = init(*words.split())
    assert (code, said in printed, list(tmp_path.glob("*.yml"))) == (2, True, [])


def test_a_dry_run_names_absent_files(init, capsys):
    Path("job.yml").write_text(
        "products:\n  now: {command: hindcast, region: west-africa, precip: gone/*.nc,"
        " refet: 5 mm/day, whc: soil.tif, lgp: auto, boundaries: natural-earth-countries}"
    )
    cli.main(["run", "job.yml", "--dry-run"])
    named = re.findall(r"products\.now\.\w+: (\S+) does not exist", capsys.readouterr().err)
    assert named == ["gone/*.nc", "soil.tif"]
    pd.DataFrame({"date": ["2020-01-01", "2020-01-02"], "rain": 1}).to_csv("a.csv", index=False)
    for words in (
        "gone.nc",
        "a.csv gone.nc",
        "a.csv --like gone.nc",
        "a.csv --station-list gone.nc",
    ):
        flags = ["--units", "mm", "--out", "x.zarr", "--dry-run"]
        assert cli.main(["ingest", *words.split(), *flags]) == 2
        assert "gone.nc does not exist" in capsys.readouterr().err


@pytest.mark.slow
def test_the_readme_goes_from_a_name_to_a_bulletin(tmp_path, monkeypatch, drycast_cli):
    monkeypatch.chdir(tmp_path)
    with Mirror(tmp_path / "mirror", first="2008-01-01") as mirror:
        mirror.publish("chirps-v3-dekad-africa", "2008-01-01", "2020-01-21")
        mirror.publish("agera5-refet-dekad", "2008-01-01", "2020-01-01")  # two dekads behind
        mirror.publish_land()
        monkeypatch.setenv("DRYCAST_CATALOG", str(mirror.catalog))
        monkeypatch.setenv("DRYCAST_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("DRYCAST_TODAY", "2020-02-04")
        monkeypatch.setenv("NO_PROXY", "127.0.0.1")
        lines = re.findall(r"^\$ drycast (.*)", README.read_text(encoding="utf-8"), re.MULTILINE)
        first, dry_run, run = (shlex.split(line, comments=True) for line in lines)
        drycast_cli(*first)
        assert not mirror.requests
        assert "rain: would" in drycast_cli(*dry_run)
        assert not mirror.downloads()
        drycast_cli(*run)
        assert "would" not in drycast_cli(*dry_run)

    latest = tmp_path / "zambia" / "maize" / "latest"
    result = drycast.open_store(latest / "monitor.zarr")
    assert result.attrs["as_of"] == "2020-01-31"
    np.testing.assert_allclose(result["whc"], 120, atol=12)  # the mean of the stripes, not one
    assert sorted(pd.read_csv(latest / "tables" / "districts.csv")["district"]) == ["East", "West"]
    assert (tmp_path / "zambia" / "spi" / "report.html").exists()
