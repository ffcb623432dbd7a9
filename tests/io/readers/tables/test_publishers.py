"""Synthetic files in publishers' layouts, and the real ones among the reference data."""

import numpy as np
import pandas as pd
import pytest

from drycast import open_cube, open_terciles
from drycast.errors import AmbiguousVariable, DrycastError, DrycastWarning, MissingUnits
from drycast.io.opening import read_cube

NAN = np.nan
CPT = "xmlns:cpt=http://iri.columbia.edu/CPT/v10/\n"
MONTHS = "JAN,FEB,MAR,APR,MAY,JUN,JUL,AUG,SEP,OCT,NOV,DEC"


def check(cube, values, first, **coords):
    np.testing.assert_allclose(cube, values, rtol=1e-5)
    assert str(cube.time.values[0])[:10] == first
    assert {name: cube[name].values.tolist() for name in coords} == coords


def power(place, rows):
    return (
        f"-BEGIN HEADER-\nNASA/POWER, synthetic\nLocation: {place}\n"
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 442.5 meters\n"
        "The value for missing source data that cannot be computed: -99 \nParameter(s): \n"
        "T2M_MAX     MERRA-2 Temperature at 2 Meters Maximum (C) \n"
        "T2MWET      MERRA-2 Wet Bulb Temperature at 2 Meters (C) \n"
        "PRECTOTCORR     MERRA-2 Precipitation Corrected (mm/day) \n-END HEADER-\n" + rows
    )


def test_power_daily(write):
    rows = "YEAR,DOY,T2M_MAX,T2MWET,PRECTOTCORR\n2011,59,30.1,18,2.5\n2011,60,-99,17,0\n"
    path = write(power("Latitude  -15.25   Longitude 28.5", rows))
    place = {"lat": -15.25, "lon": 28.5, "elevation": 442.5}
    check(read_cube(path, quantity="precip"), [2.5, 0], "2011-02-28", **place)
    check(hot := open_cube(path, variable="T2M_MAX"), [30.1, NAN], "2011-02-28")
    assert hot.attrs["quantity"] == "temperature"
    with pytest.raises(AmbiguousVariable, match="T2M_MAX, T2MWET, PRECTOTCORR"):
        open_cube(path)
    with pytest.raises(AmbiguousVariable):
        read_cube(path, role="tmean", quantity="temperature")
    with pytest.warns(DrycastWarning, match="T2M_MAX in 'C', but is read as 'mm'"):
        open_cube(path, variable="T2M_MAX", units="mm")


def test_power_monthly_for_a_region(write):
    rows = f"PARAMETER,YEAR,LAT,LON,{MONTHS},ANN\n" + "".join(
        f"{name},2011,{lat},{lon}{f',{lat + lon}' * 13}\n"
        for name in ("T2M_MAX", "PRECTOTCORR")
        for lat in (1.0, 1.5)
        for lon in (2.5, 3.125)
    )
    path = write(power("Regional", rows))
    days = pd.date_range("2011", periods=12, freq="MS").days_in_month.to_numpy()
    expected = days[:, None, None] * np.add.outer([1, 1.5], [2.5, 3.125])
    check(read_cube(path, role="precip"), expected, "2011-01-01", lat=[1, 1.5], lon=[2.5, 3.125])
    with pytest.warns(DrycastWarning, match="most extreme value of each month"):
        read_cube(path, role="tmax")


@pytest.mark.parametrize(
    ("dates", "step"),
    [
        ("19910101 19910102 19910103", "day"),
        ("1991011 1991012 1991013", "dekad"),
        ("199101 199102 199103", "month"),
    ],
)
def test_cdt(write, dates, step):
    rows = zip(dates.split(), ("1,2", "-99,4", "5,6"), strict=True)
    text = "ID,Rain,No\nLON,28.1,28.6\nLAT,-15.2,-15.7\nELEV,1200,1100\n"
    cube = open_cube(write(text + "\n".join(map(",".join, rows))), units="mm")
    place = {"station": ["Rain", "No"], "lat": [-15.2, -15.7], "elevation": [1200, 1100]}
    check(cube, [[1, 2], [NAN, 4], [5, 6]], "1991-01-01", **place)
    assert cube.attrs["step"] == step


def test_cdt_pentads(write):
    text = "STN,a,b\nLON,1,2\nPENTAD/LAT,3,4\n1991012,1,2\n1991013,3,4\n"
    check(open_cube(write(text), units="mm"), [[1, 2], [3, 4]], "1991-01-06", lat=[3, 4])


def test_cpt_stations_of_two_fields(write):
    block = "\tSt Ann\t77\ncpt:X\t28.1\t28.6\ncpt:Y\t-15.2\t-15.7\ncpt:elev\t\t900\n"
    block += "1991-01\t1\t-1.0\n1991-02\t2\t3\n"
    tags = "cpt:nrow=2, cpt:ncol=2, cpt:row=T, cpt:col=station, cpt:units=cm, cpt:missing=-1."
    text = (
        f"{CPT}cpt:nfields=2\ncpt:field=prcp, {tags}\n{block}cpt:field=tmax, cpt:units=C\n{block}"
    )
    path, values = write(text), np.array([[1, NAN], [2, 3]])
    place = {"station": ["St Ann", "77"], "lat": [-15.2, -15.7], "lon": [28.1, 28.6]}
    check(read_cube(path, quantity="precip"), 10 * values, "1991-01-01", **place)
    check(open_cube(path, variable="tmax"), values, "1991-01-01")
    with pytest.raises(AmbiguousVariable, match="prcp, tmax"):
        open_cube(path)
    with pytest.raises(DrycastError, match="truncated"):
        open_cube(write(text.removesuffix("1991-02\t2\t3\n")))


def test_a_cpt_index_of_seasons_is_dated_by_their_last_months(write):
    text = f"{CPT}cpt:field=oni, cpt:row=T, cpt:col=index, cpt:units=C\n\toni\n"
    with pytest.warns(DrycastWarning, match="seasons of 3 months"):
        cube = open_cube(write(f"{text}1990-11/1991-01\t0.5\n1990-12/02\t-1\n"))
    check(cube, [0.5, -1], "1991-01-01")
    assert cube.attrs["quantity"] == "other"


def test_a_cpt_grid_of_seasonal_rates_gives_totals(write):
    text = f"{CPT}cpt:field=prec, cpt:T=1982-06/09, cpt:row=Y, cpt:col=X, cpt:units=mm/day\n"
    block = "\t68\t69\n37\t1\t2\n36\t3\t4\n"
    with pytest.warns(DrycastWarning, match="seasons of 4 months"):
        cube = open_cube(write(f"{text}{block}cpt:T=1983-06/09\n{block}"))
    check(cube[::12], 122 * np.array([[[3, 4], [1, 2]]] * 2), "1982-09-01", lat=[36, 37])
    assert cube[1:12].isnull().all()


def test_cpt_terciles(write):
    tags = "cpt:field=prcp, cpt:row=T, cpt:col=station, cpt:missing=-1, "
    text = f"{CPT}cpt:ncats=3\n{tags}" + "".join(
        f"cpt:C={n}, cpt:clim_prob=0.333\n\ta\tb\n2024-12/2025-02\t{chance}\t-1\n"
        for n, chance in enumerate((50, 30, 20), 1)
    )
    outlook = open_terciles(write(text)).transpose("time", "station", "category")
    check(outlook, [[[0.5, 0.3, 0.2], [NAN] * 3]], "2024-12-01")
    with pytest.raises(DrycastError, match="--terciles"):
        open_cube(write(text))
    with pytest.raises(DrycastError, match="not terciles"):
        open_terciles(write(text.replace("0.333", "0.2", 1)))


def test_ghcn_in_each_layout(write):
    station, days = "ZZ000012345", [(25, " "), (0, " "), (999, "X"), (130, " ")]
    month = "".join(f"{x:5} {flag}S" for x, flag in days) + "-9999   " * 27
    dly = f"{station}201902PRCP{month}\n{station}201902TMAX{month}\n"
    long = "".join(
        f"{station},2019020{n},{element},{x},,{flag.strip()},S,\n"
        for n, (x, flag) in enumerate(days, 1)
        for element in ("PRCP", "TMAX")
    )
    headed = "ID,DATE,ELEMENT,DATA_VALUE,M_FLAG,Q_FLAG,S_FLAG,OBS_TIME\n" + long
    wide = "STATION,DATE,PRCP,PRCP_ATTRIBUTES,TMAX,TMAX_ATTRIBUTES,WT01\n" + "".join(
        f"{station},2019-02-0{n}" + f',"{x:5}",",{flag.strip()},S"' * 2 + ",1\n"
        for n, (x, flag) in enumerate(days, 1)
    )
    listed = write(f"{station} -15.2000   28.1000 1200.0    SOME PLACE\n", "stations.txt")
    for text in (dly, long, headed, wide):
        for role in ("precip", "tmax"):
            with pytest.warns(DrycastWarning, match="1 value.* failed GHCN's quality checks"):
                cube = read_cube(write(text), role=role, station_list=str(listed))
            check(cube, [[2.5], [0], [NAN], [13]], "2019-02-01", station=[station], lat=[-15.2])
    with pytest.raises(DrycastError, match="line 2 is not a month"):
        open_cube(write(dly[:400]))


def test_an_order_of_ghcn_may_be_in_any_units(write):
    path = write("STATION,DATE,TMAX\nZZ000012345,2019-01-01,280\nZZ000012345,2019-01-02,75\n")
    with pytest.raises(MissingUnits):
        open_cube(path)
    check(open_cube(path, units="0.1 degC"), [[28], [7.5]], "2019-01-01")


def test_gsod_in_each_layout(write):
    days = [
        ("86.0", "1.00", "G"),
        ("9999.9", "0.00", "I"),
        ("50.0", "99.99", ""),
        ("59.0", "0.00", "D"),
    ]
    old = "STN--- WBAN YEARMODA TEMP DEWP SLP STP VISIB WDSP MXSPD GUST MAX MIN PRCP SNDP FRSHTT\n"
    new = "STATION,DATE,NAME,TEMP,MAX,MAX_ATTRIBUTES,PRCP,PRCP_ATTRIBUTES,FRSHTT\n"
    for n, (high, rain, flag) in enumerate(days, 1):
        old += f"676650 99999 2019010{n} {'70.1 24 ' * 6} 9 999.9 {high}* 41 {rain}{flag} 999.9 0\n"
        new += f'67665099999,2019-01-0{n},"A, ZA",70.1,{high},*,{rain},{flag},000000\n'
    for path in (write(old, "a.op"), write(new)):
        with pytest.warns(DrycastWarning, match="1 day.* missing, not dry"):
            check(read_cube(path, role="precip"), [[25.4], [NAN], [NAN], [0]], "2019-01-01")
        hot = read_cube(path, role="tmax")
        check(hot, [[30], [NAN], [10], [15]], "2019-01-01", station=["67665099999"])


def test_daymet(write):
    text = "Latitude: 40.95  Longitude: -97.5\nElevation: 496 meters\nDaymet Software Version 4.0\n"
    text += "year,yday,dayl (s),prcp (mm/day),srad (W/m^2),swe (kg/m^2),tmax (deg c),vp (Pa)\n"
    path = write(text + "".join(f"2000.0,{n}.0,40000,{n},500,3,20,900\n" for n in range(58, 62)))
    place = {"lat": 40.95, "lon": -97.5, "elevation": 496}
    check(read_cube(path, role="precip"), [58, 59, 60, 61], "2000-02-27", **place)
    sun = read_cube(path, role="radiation", quantity="other")
    check(sun, [20] * 4, "2000-02-27")
    assert sun.attrs["units"] == "MJ/m2/day"


def test_a_daymet_leap_year_is_whole(write):
    rows = "".join(f"1992,{day},{2 * (day == 365)}\n" for day in range(300, 366))
    cube = open_cube(write(f"year,yday,prcp (mm/day)\n{rows}"))
    assert (str(cube.time.values[-1])[:10], cube.sum(skipna=False)) == ("1992-12-31", 2)


def weather(code, lat, *rows):
    return (
        "*WEATHER DATA : synthetic\n\n@ INSI      LAT     LONG  ELEV   TAV   AMP REFHT WNDHT\n"
        f"  {code}   {lat:6.3f}  -15.000     8 -99.0 -99.0 -99.0 -99.0\n"
        "@DATE  SRAD  TMAX  TMIN  RAIN  DEWP  WIND\n! a comment\n" + "\n".join(rows)
    )


def test_dssat(write):
    years = {"99": ["99364  18.0  33.0  20.0   1.5", "99365        34.0E-99.0   2.5"]}
    years["00"] = ["00001  18.0  35.0  20.0 -99.0", "00002  18.0  36.0  20.0   4.0"]
    files = [
        write(weather(code, lat, *rows), f"{code}{year}01.WTH")
        for code, lat in (("ABCD", 14), ("EFGH", 12))
        for year, rows in years.items()
    ]
    place = {"lat": 14, "lon": -15, "elevation": 8}
    check(read_cube(files[:2], role="precip"), [1.5, 2.5, NAN, 4], "1999-12-30", **place)
    hot = np.repeat([[33], [34], [35], [36]], 2, axis=1)
    check(read_cube(files, role="tmax"), hot, "1999-12-30", station=["ABCD", "EFGH"], lat=[14, 12])
    four = write("@  DATE  SRAD  RAIN\n2041011  18.0   1.0\n2041012  18.0   2.0\n", "ABCD.WTD")
    check(open_cube(four, variable="RAIN"), [1, 2], "2041-01-11")


@pytest.mark.parametrize(
    ("name", "skipped", "mm", "first"),
    [("GHCN_Jun_cptv10.tsv", 9, 25.4, "1960-06-01"), ("station_GHCN.PRCP.tsv", 8, 1, "1981-09-01")],
)
def test_real_cpt_stations(reference, name, skipped, mm, first):
    path = reference / "formats" / name
    with pytest.warns(DrycastWarning, match="gaps|seasons"):
        cube = open_cube(path)
    table = pd.read_csv(path, sep="\t", skiprows=skipped, header=None, index_col=0)
    check(cube[::12], table.where(table >= 0) * mm, first)
    assert ((cube.lat > 40) & (cube.lat < 46) & (cube.lon < -70)).all()


def test_real_cpt_grids(reference):
    path = next((reference / "model-hindcasts").glob("*.tsv"))
    with pytest.warns(DrycastWarning, match="seasons of 4 months"):
        cube = open_cube(path, units="mm")  # it says mm/day, but holds totals
    np.testing.assert_allclose(cube[0, ::-1], np.loadtxt(path, skiprows=6, max_rows=33)[:, 1:])
    path = reference / "formats/forecast_probabilities.txt"
    below = np.loadtxt(path, skiprows=4, max_rows=33)[::-1, 1:]
    check(open_terciles(path).sel(category="below"), below[None] / 100, "2020-06-01")


def test_a_real_dly_file(reference):
    path = reference / "formats/USW00003870.dly"
    spans = [(17, 21), *((at, at + 5) for at in range(21, 269, 8))]
    table = pd.read_fwf(path, colspecs=spans, header=None, index_col=0)
    for role, element in (("precip", "PRCP"), ("tmin", "TMIN")):
        tenths = table.loc[element].to_numpy().ravel()
        check(read_cube(path, role=role)[:, 0], tenths[tenths != -9999] / 10, "1990-01-01")
