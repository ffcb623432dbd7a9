"""The job files and the Compose stack that ship, run against a mirror."""

import re
import socket
from contextlib import ExitStack, suppress
from pathlib import Path

import httpx
import pytest
import shapely
import yaml
from pyogrio.raw import write

import drycast
from mirror import Mirror

ROOT = Path(__file__).parents[2]
SERVICES = yaml.safe_load((ROOT / "docker-compose.yml").read_text())["services"]
CORNER = (23, 5.5)  # in all three regions


def stocked(folder, first, last):
    """A mirror with rain, RefET and borders."""
    mirror = Mirror(folder, first=first, corner=CORNER, shape=(4, 6))
    for source in ("chirps-v3-dekad-africa", "hobbins-refet-dekad"):
        mirror.publish(source, first, last)
    land = shapely.to_wkb([shapely.box(23.05, 5.55, 23.25, 5.65)])
    archive = folder / "borders.shp.zip"
    write(archive, land, [], [], geometry_type="Polygon", crs="EPSG:4326", driver="ESRI Shapefile")
    mirror.put("50m_cultural/ne_50m_admin_0_countries.zip", archive.read_bytes())
    return mirror


def settings(mirror, today):
    cache = mirror.site.parent / "cache"
    return {
        "DRYCAST_CATALOG": str(mirror.catalog),
        "DRYCAST_CACHE": str(cache),
        "DRYCAST_TODAY": today,
    }


@pytest.fixture(scope="module")
def recent(tmp_path_factory):
    """Data to 10 November 2020, when every region is in season."""
    with stocked(tmp_path_factory.mktemp("mirror"), "2015-01-01", "2020-11-01") as mirror:
        yield settings(mirror, "2020-11-14")


def assert_monitored(product):
    result = drycast.open_store(product / "latest" / "monitor.zarr")
    assert result.attrs["as_of"] == "2020-11-10"
    assert result["median_wrsi"].notnull().any()
    assert (product / "latest" / "maps" / "outlook.png").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("job", "products"),
    [("west-africa", ["millet"]), ("east-africa", ["long-rains", "short-rains"])],
)
def test_a_region_goes_from_nothing_to_maps(processes, recent, job, products):
    processes.run("drycast", "run", job, env=recent)
    for name in products:
        assert_monitored(processes.folder / job / name)


@pytest.mark.slow
def test_the_study_goes_from_nothing_to_maps(processes, tmp_path):
    with stocked(tmp_path, "1981-01-01", "2020-12-21") as mirror:
        words = "drycast", "run", "turner-study", "--out", tmp_path / "out"
        processes.run(*words, env=settings(mirror, "2021-06-01"))
    crops = {"west-africa": "millet", "east-africa": "maize", "southern-africa": "maize"}
    for region, crop in crops.items():
        result = drycast.open_store(tmp_path / "out" / region / "hindcast.zarr")
        assert (result.attrs["crop"], result.sizes["season"], result.sizes["lon"]) == (crop, 39, 3)
        assert (tmp_path / "out" / region / "maps" / "bias.png").exists()


def test_compose_exposes_little_and_runs_as_a_user():
    published = sorted(port for service in SERVICES.values() for port in service.get("ports", []))
    assert published == ["127.0.0.1:8787:8787", "127.0.0.1:8888:8888"]
    assert all(x["volumes"] == ["data:/data"] and "user" not in x for x in SERVICES.values())
    assert SERVICES["notebook"]["environment"]["JUPYTER_TOKEN"].startswith("${JUPYTER_TOKEN:?")
    assert re.findall(r"^USER (.*)", (ROOT / "Dockerfile").read_text(), re.M) == ["1000:1000"]


@pytest.mark.slow
def test_compose_follows_its_schema(processes):
    schema = "--builtin-schema", "vendor.compose-spec"
    assert "ok" in processes.run("check-jsonschema", *schema, ROOT / "docker-compose.yml")


def free_ports(count):
    with ExitStack() as stack:
        held = [stack.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in range(count)]
        return [str(server.getsockname()[1]) for server in held]


def status(url, **options):
    with suppress(httpx.TransportError):
        return httpx.get(url, trust_env=False, **options).status_code


@pytest.mark.slow
def test_the_services_commands_work_together(processes, recent, tmp_path):
    """Only the environment differs from the containers': addresses, folders and the token."""
    port, dashboard, lab = free_ports(3)
    address = f"tcp://127.0.0.1:{port}"
    local = {"LISTEN": "127.0.0.1", "DASHBOARD_PORT": dashboard, "JUPYTER_TOKEN": "a-test-token"}
    local |= {
        "SCHEDULER": address,
        "DASK_SCHEDULER_ADDRESS": address,
        "OUT": str(tmp_path / "o ut"),
    }
    (tmp_path / "jupyter_server_config.py").write_text("c.ServerApp.allow_root = True")
    jupyter = {f"JUPYTER_{x}_DIR": str(tmp_path) for x in ("CONFIG", "DATA", "RUNTIME")}

    def up(name, **own):
        service = SERVICES[name]
        env = {
            key: (local | own).get(key, re.sub(r"\$\{\w+:-(.*)}", r"\1", value))
            for key, value in service["environment"].items()
        }
        words = (word.replace("$$", "$") for word in service["command"])
        return processes.start(*words, env=env | recent | jupyter)

    running = [up("scheduler", PORT=port), up("notebook", PORT=lab)]
    processes.wait_until(lambda: status(f"http://127.0.0.1:{dashboard}/status") == 200, *running)
    running += [up("worker"), job := up("job")]
    processes.wait_until(lambda: "drycast run exited" in job.printed(), *running)
    assert "drycast run exited with 0" in job.printed(), job.printed()
    assert_monitored(tmp_path / "o ut" / "maize")

    contents = f"http://127.0.0.1:{lab}/api/contents"
    assert processes.wait_until(lambda: status(contents), *running) == 403
    assert status(contents, headers={"Authorization": "token a-test-token"}, timeout=60) == 200
