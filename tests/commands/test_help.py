"""`--help`, slips, and the ways in which people write a value."""

import re
import runpy
import shlex
from datetime import date
from pathlib import Path

import pytest

from drycast.cli import COMMANDS, job_class
from drycast.commands.options import Job, by_heading
from drycast.schedule import JobFile
from mirror import Mirror

MONITOR = "monitor --precip r --refet e --whc 100 --lgp 12 --crop maize --window 25-15 --out o"
SPI = "index spi --precip r --out o"
PERSISTENCE = "forecast persistence --precip r --out o"
PHASES = "forecast phases --precip r --nino34 n --out o"


@pytest.fixture
def parsed(monkeypatch, drycast_cli):
    def parse(line):
        jobs = []
        monkeypatch.setattr(Job, "execute", lambda job: jobs.append(job))
        drycast_cli(*shlex.split(line))
        return jobs[0]

    return parse


def example(drycast_cli, command):
    shown = re.search(r"Example:\n(.*?)\n\n", drycast_cli(*command.split(), "--help"), re.DOTALL)
    return shlex.split(shown[1].replace("\\\n", ""))[1:]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_short_groups_and_a_valid_example(command, drycast_cli, parsed):
    model = job_class(command)
    groups, printed = by_heading(model), drycast_cli(*command.split(), "--help")
    assert sorted(name for names in groups.values() for name in names) == sorted(model.model_fields)
    assert all(f"\n{heading}:\n" in printed for heading in groups)
    assert max(map(len, groups.values())) <= 16
    assert type(parsed(shlex.join(example(drycast_cli, command)))) is model


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    runpy.run_path(Path(__file__).parents[1] / "release/test_docs.py")["write_inputs"](folder)
    rows = (f"{x},{n},{1 + n % 7 / 9:.2f}" for x in ("West", "East") for n in range(1982, 2020))
    (folder / "yields.csv").write_text("\n".join(["district,year,yield_t_ha", *rows]))
    with Mirror(folder / "mirror", first="2009-01-01") as mirror:
        for source in ("chirps-v3-dekad-africa", "agera5-refet-dekad"):
            mirror.publish(source, "2009-01-01", "2020-01-21")
        yield folder, mirror


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_the_example_runs(command, samples, monkeypatch, drycast_cli):
    monkeypatch.chdir(samples[0])
    monkeypatch.setenv("DRYCAST_CATALOG", str(samples[1].catalog))
    monkeypatch.setenv("DRYCAST_TODAY", "2020-02-04")
    words = example(drycast_cli, command)
    for made, maker in (("refet.zarr", "refet"), ("zambia.yml", "init")):
        if made in words and maker != command and not Path(made).exists():
            drycast_cli(*example(drycast_cli, maker))
    printed = drycast_cli(*words)
    assert Path(words[-1]).exists() if "--out" in words else printed


@pytest.mark.parametrize(
    ("line", "option", "expected"),
    [
        (f"{SPI} --scale 3,6", "scale", [3, 6]),
        (f"{SPI} --scale 3, 6 12", "scale", [3, 6, 12]),
        (f"{SPI} --date 2002-07,2002-08-10", "date", [date(2002, 7, 31), date(2002, 8, 10)]),
        (f"{SPI} --format netcdf,geotiff", "format", ["netcdf", "geotiff"]),
        (f"{SPI} --calibration 1981:2020", "calibration", (1981, 2020)),
        (f"{SPI} --calibration 1981 2020", "calibration", (1981, 2020)),
        (f"{SPI} --calibration '1981 to 2020'", "calibration", (1981, 2020)),
        (f"{SPI} --bbox -17.5,12,-11,17", "bbox", (-17.5, 12, -11, 17)),
        (f"{SPI} --bbox=-17.5,12,-11,17", "bbox", (-17.5, 12, -11, 17)),
        (f"{SPI} --bbox -17.5, 12, -11, 17", "bbox", (-17.5, 12, -11, 17)),
        (f"{SPI} --bbox -17.5 12 -11 17", "bbox", (-17.5, 12, -11, 17)),
        (f"{SPI} --point 28,-15", "point", (28, -15)),
        (f"{SPI} --fill -99,-9.9e8 precip=0", "fill", {"": [-99, -9.9e8], "precip": [0]}),
        (f"{SPI} --station 'Beira, Aeroporto'", "station", ["Beira, Aeroporto"]),
        (f"{MONITOR} --window Jun-Aug", "window", (16, 24)),
        (f"{MONITOR} --window 'september to May'", "window", (25, 15)),
        (
            f"{MONITOR.replace('monitor', 'hindcast')} --issued 11-01,1Jan",
            "issued",
            ["11-01", "01-01"],
        ),
        (f"{PERSISTENCE} --lead 1-3", "lead", [1, 2, 3]),
        (f"{PERSISTENCE} --month Nov-Jan,6", "month", [11, 12, 1, 6]),
        (f"{PERSISTENCE} --threshold -1,-1.5", "threshold", [-1, -1.5]),
        (f"{PHASES} --months Nov-Mar", "months", "NDJFM"),
        (f"{PHASES} --months June", "months", "Jun"),
        ("init --window 25 15 --country Zambia", "window", (25, 15)),
    ],
)
def test_what_can_mean_one_thing_is_accepted(parsed, line, option, expected):
    assert getattr(parsed(line), option) == expected


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("spi --precip r", "Did you mean `drycast index spi`?"),
        ("forecast spi", "Did you mean `drycast index spi`?"),
        ("index pdis", "Did you mean `drycast index pdsi`?"),
        ("moniter --help", "Did you mean `drycast monitor`?"),
        ("frobnicate", "Choose from: demo, init"),
        ("monitor --percip r", "no flag --percip. Did you mean --precip?"),
        (
            "monitor --rain r --as_of=2002-08",
            "--precip? there is no flag --as_of. Did you mean --as-of?",
        ),
        ("monitor -out o", "Did you mean --out?"),
        ("index spei --refet e", "Did you mean --pet?"),
        (f"{SPI} --distribution gama", "Did you mean 'gamma'?"),
        (f"{MONITOR} --refet 5".replace("--refet e", ""), 'Write "5 mm/day"'),
        ("index spei --precip r --pet 4,5 --out o", 'Write "4.5 mm/day"'),
        (f"{MONITOR} --window JJA", "such as 16-24 (dekads of the year) or Jun-Aug"),
        (f"{MONITOR} --whc 100,5", "as 100.5"),
        (f"{MONITOR} --title South Province", 'write "South Province"'),
        (f"{PERSISTENCE} --threshold -1,5", "Write -1 5, or one as -1.5"),
        (f"{SPI} --fill -99,9", "or one as -99.9"),
        (f"{SPI} --point 28,3 -15,4", "as 28.3"),
        (f"{SPI} --bbox 25,-16,28", "Write --bbox W S E N"),
    ],
)
def test_a_slip_is_answered_with_what_to_write(drycast_cli, line, advice):
    assert advice in drycast_cli(*shlex.split(line), code=2)


def test_job_files_take_the_same_spellings(tmp_path):
    def job(**options):
        return JobFile.of({"products": {"p": options}}).steps(tmp_path)[0].job

    spi = {"command": "index spi", "precip": "r.nc"}
    assert job(**spi, scale="3,6", bbox="25, -16, 28, -14", date="2002-07 2002-08") == job(
        **spi, scale=[3, 6], bbox=[25, -16, 28, -14], date=["2002-07", "2002-08"]
    )
    maize = {"command": "monitor", "precip": "r.nc", "whc": 100, "lgp": 12, "crop": "maize"}
    assert job(**maize, refet="5 mm/day", window="Jun-Aug").window == (16, 24)
    with pytest.raises(
        ValueError, match=r'products\.p\.refet: 5 needs its units. Write "5 mm/day"'
    ):
        job(**maize, refet=5, window="16-24")
    with pytest.raises(ValueError, match="Did you mean 'index spi'"):
        job(command="spi")
