"""Spellings of units, with scale factors and periods."""

import pytest

from drycast.cube.door import as_cube
from drycast.cube.units import parse_depth, parse_temperature
from drycast.errors import DrycastError
from sample_files import assert_same, rain

TENTHS = ["0.1mm", "0.1 mm", "0.1*mm", "mm*0.1", "10^-1 mm", "10**-1 mm", "1e-4 m", "mm/10"]
TENTHS += [
    "tenths of mm",
    "tenths of a millimetre",
    "mm (tenths)",
    "1/10 mm",
    "0.1 kg m-2",
    "10⁻¹ mm",
]


@pytest.mark.parametrize(
    ("units", "mm"),
    [
        *((units, 0.1) for units in TENTHS),
        ("1e-3 m", 1),
        ("10 mm", 10),
        ("0.01 inch", 0.254),
        ("hundredths of an inch", 0.254),
        ("negative mm", -1),
        ("negative 0.1 mm", -0.1),
        ("mm/3hr", 8),
        ("mm/6h", 4),
        ("mm (3 h)-1", 8),
        ("mm per 30 minutes", 48),
        ("mm/24h", 1),
        ("kg m-2 d-1", 1),
        ("kg m**-2 s**-1", 86400),
        ("kg/m^2/8day", 1 / 8),
        ("0.1 mm/day", 0.1),
        ("mm.day-1", 1),
        ("mm/year", 1 / 365.25),
    ],
)
def test_a_days_depth(units, mm):
    data = rain("day") / 10
    given = (data.astype(float) / mm).assign_attrs(units=units)
    assert_same(as_cube(given, "precip"), data)


@pytest.mark.parametrize(
    ("units", "value"),
    [
        ("0.1 degC", 250),
        ("tenths of degrees C", 250),
        ("°C/10", 250),
        ("0.01 K", 29815),
        ("0.1 degF", 770),
    ],
)
def test_scaled_temperatures(units, value):
    factor, offset = parse_temperature(units)
    assert value * factor + offset == pytest.approx(25)


@pytest.mark.parametrize(
    "units", ["m2", "m-1", "mm/0h", "0 mm", "km/day", "W m-2", "1", "m s-2", "min"]
)
def test_other_units_are_no_depths(units):
    assert parse_depth(units) is None


@pytest.mark.parametrize(("units", "fix"), [("mm*10", "0.1 mm"), ("degC x 100", "0.01 degc")])
def test_a_factor_that_could_go_either_way_is_refused(units, fix):
    with pytest.raises(DrycastError, match=f"two ways.*units='{fix}'"):
        as_cube(rain().assign_attrs(units=units))
    assert as_cube(rain().assign_attrs(units=fix)).attrs["quantity"] != "other"
