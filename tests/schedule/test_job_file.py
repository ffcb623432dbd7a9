import re
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from drycast.catalog import BUILT_IN
from drycast.errors import DrycastError
from drycast.schedule import JobFile

GOOD = """
cubes:
  rain: {source: chirps-v3-dekad-africa}
  demand: {source: hobbins-refet-dekad, like: rain}
defaults: {precip: rain, refet: demand, whc: 100, lgp: 12, region: southern-africa}
products:
  maize: {command: monitor, zone-name: NAME, zones: ~/zones.gpkg}
  spi: {command: index spi, scale: 3, region: null}
"""
OUT = Path("/out")


def steps(text):
    return JobFile.of(yaml.safe_load(text)).steps(OUT)


def test_defaults_cube_names_and_homes_are_filled_in():
    rain, demand, maize, spi = steps(GOOD)
    assert demand.job.like == str(rain.out) == "/out/cubes/rain.zarr"
    assert (maize.job.precip, maize.job.refet) == ([str(rain.out)], [str(demand.out)])
    assert (maize.job.zone_name, maize.job.zones) == ("NAME", Path.home() / "zones.gpkg")
    assert (maize.job.region, spi.job.region, spi.job.scale) == ("southern-africa", None, [3])
    assert spi.reads(rain) and not spi.reads(demand)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("products:", "prodcts:", "prodcts: unknown key. Did you mean 'products'?"),
        ("scale:", "scal:", "products.spi.scal: unknown key. Did you mean 'scale'?"),
        ("scale: 3", "scale: three", "products.spi.scale.0: Input should be a valid integer"),
        ("like:", "lik:", "cubes.demand.lik: unknown key. Did you mean 'like'?"),
        ("whc:", "wch:", "defaults.wch: no product takes it."),
        ("whc: 100, ", "", "products.maize.whc: required"),
        ("lgp: 12", "lgp: 12, window: 25-40", "defaults.window: give the first and last dekad"),
        ("southern-africa", "south-africa", "defaults.region: Unknown region 'south-africa'"),
        (", region: southern-africa", "", "products.maize.crop: required, unless a region"),
        ("v3-dekad-africa", "v9", "cubes.rain.source: Unknown source"),
        ("precip: rain", "precip: rian", "no cube, source or file is named 'rian'. Did you mean"),
        ("like: rain", "like: demand", "cubes.demand.like: the cube 'demand' must be listed"),
        ("command: monitor", "command: moniter", "Did you mean 'monitor'?"),
        ("command: monitor, ", "", "products.maize.command: required"),
        ("scale: 3", "scale: 3, out: x", "products.spi.out: not for one cube or product"),
        ("zone-name: NAME", "as_of: 2020-01-10", "Use drycast run --backfill"),
        ("zone-name: NAME", "weights: knn", "products.maize: --weights knn needs --indices"),
        ("  maize:", "  ../maize:", "'../maize' cannot name a folder"),
        ("  maize:", "  cubes:", "products.cubes: that name is taken"),
        ("products:", "workers: 2\nscheduler: x\nproducts:", "exclude each other"),
        ("products:", "pbs: {core: 2}\nproducts:", "pbs.core: unknown key. Did you mean 'cores'?"),
    ],
)
def test_a_mistake_is_named_before_anything_runs(
    drycast_cli, tmp_path, monkeypatch, old, new, said
):
    monkeypatch.setenv("DRYCAST_OFFLINE", "1")
    (tmp_path / "job.yml").write_text(GOOD.replace(old, new, 1))
    assert said in drycast_cli("run", tmp_path / "job.yml", code=2)
    assert [path.name for path in tmp_path.iterdir()] == ["job.yml"]


def test_an_unknown_job_is_offered_the_shipped_ones(drycast_cli):
    assert "Did you mean 'west-africa'?" in drycast_cli("run", "wets-africa", code=2)


def test_the_shipped_and_documented_job_files_are_valid():
    page = (Path(__file__).parents[2] / "docs" / "operations.md").read_text()
    shipped = [path.read_text() for path in BUILT_IN.glob("jobs/*.yml")]
    for text in ("".join(re.findall(r"```yaml\n(.*?)```", page, re.DOTALL)), *shipped):
        assert {step.section for step in steps(text)} == {"cubes", "products"}


_VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.dates() | st.text(max_size=6),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)


@given(st.data())
def test_any_value_gives_steps_or_a_clear_error(data):
    content = holder = yaml.safe_load(GOOD)
    key = data.draw(st.sampled_from(sorted(holder)))
    while isinstance(holder[key], dict) and data.draw(st.integers(0, 4)):
        holder = holder[key]
        key = data.draw(st.sampled_from(sorted(holder)))
    holder[key] = data.draw(_VALUES)
    try:
        assert all(step.out.is_relative_to(OUT) for step in JobFile.of(content).steps(OUT))
    except DrycastError as error:
        assert str(error)
