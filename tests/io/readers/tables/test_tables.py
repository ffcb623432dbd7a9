"""Station tables as people save them, and the text layouts of climate indices."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from drycast.errors import AmbiguousVariable, DrycastError, DrycastWarning, MissingUnits
from drycast.io.opening.cubes import open_cube, open_map, read_cube
from drycast.io.readers.files import read_files
from drycast.io.readers.reading import Reading
from sample_files import assert_same, gzipped, rain

NAMES = ["São Tomé", "Caia"]
MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"


def gauges(step="day", count=40):
    data = rain(step, count, (1, 2)).isel(lat=0, drop=True).rename(lon="station") + np.float32(0.5)
    data[3, 1] = np.nan
    return data.assign_coords(station=NAMES)


def wide(data=None):
    return (gauges() if data is None else data).to_pandas().rename_axis(index="date", columns=None)


def long(data=None):
    return wide(data).reset_index().melt("date", var_name="station", value_name="rain (mm)")


TEXT = wide().to_csv()
SAVED = {
    "plain": TEXT,
    "tabs": wide().to_csv(sep="\t"),
    "spaces": wide().to_csv(sep=" ", na_rep="NA"),
    "semicolons and decimal commas": wide().to_csv(sep=";", decimal=","),
    "quoted decimal commas": wide().to_csv(decimal=","),
    "spaces and decimal commas": wide().to_csv(sep=" ", decimal=",", na_rep="NA"),
    "bom": TEXT.encode("utf-8-sig"),
    "utf-16": TEXT.encode("utf-16"),
    "utf-16 without a bom": TEXT.encode("utf-16-be"),
    "windows": TEXT.replace("\n", "\r\n").encode("cp1252"),
    "old mac": TEXT.replace("\n", "\r").replace("ã", "a\u0303"),
    "title": f"Rain by date and year, 2019\nSource: gauges,,\n\n{TEXT}",
    "comments and ruled lines": '# a "note\n' + TEXT.replace("\n", "\n-,-,-\n", 1),
    "blank rows": TEXT.replace("\n", "\n,,\n\n"),
    "totals": f"{TEXT}Total,100,200\nExported on a Monday\n",
    "two exports joined": TEXT.replace("2019-01-20", TEXT.split("\n")[0] + "\n2019-01-20"),
    "upper case": TEXT.replace("date", "DATE"),
    "portuguese": TEXT.replace("date", "Data"),
    "unnamed dates": TEXT.replace("date", ""),
    "row numbers": wide().reset_index().to_csv(),
    "trailing separator": TEXT.replace("\n", ",\n"),
    "newest first": wide()[::-1].to_csv(),
    "undeclared fill": wide().to_csv(na_rep="-99.9"),
    "declared fill": "Missing value: -99\n" + wide().to_csv(na_rep="-99"),
    "long": long().to_csv(index=False),
    "long, with any heading": long().rename(columns={"station": "posto"}).to_csv(index=False),
    "long, with flags": long().assign(flag="ok", elevation=12).to_csv(index=False),
    "dates across": wide().T.rename_axis("name").to_csv(),
} | {
    form: wide().to_csv(date_format=form)
    for form in (
        "%d/%m/%Y",
        "%m/%d/%Y",
        "%d.%m.%Y",
        "%Y%m%d",
        "%Y/%m/%d 09:00",
        "%Y-%m-%dT00:00:00+03:00",
        "%d-%b-%Y",
        "%A, %B %d, %Y",
    )
}


@pytest.mark.parametrize("form", SAVED)
def test_however_it_is_saved(write, form):
    assert_same(open_cube(write(SAVED[form]), units="mm"), gauges())


def test_a_gzipped_table(write):
    assert_same(open_cube(gzipped(write(TEXT)), units="mm"), gauges())


def test_excel(tmp_path):
    path = tmp_path / "gauges.xlsx"
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Synthetic"]}).to_excel(book, sheet_name="notes")
        wide().to_excel(book, sheet_name="rain", startrow=2, startcol=1)
    assert_same(open_cube(path, units="mm"), gauges())
    with pd.ExcelWriter(path, mode="a") as book:
        (wide() / 2).to_excel(book, sheet_name="half")
    with pytest.raises(AmbiguousVariable, match="rain, half"):
        open_cube(path, units="mm")
    assert_same(open_cube(path, units="mm", variable="half"), gauges() / 2)


PARTS = {
    "year": lambda time: time.year,
    "month": lambda time: time.month,
    "MONTH": lambda time: time.strftime("%b"),
    "day": lambda time: time.day,
    "doy": lambda time: time.day_of_year,
    "dekad": lambda time: time.day // 10 + 1,
    "Dekad": lambda time: 3 * time.month - 2 + time.day // 10,
    "pentad": lambda time: time.day // 5 + 1,
}


@pytest.mark.parametrize(
    ("step", "parts"),
    [
        ("day", "year month day"),
        ("day", "day MONTH year"),
        ("day", "year doy"),
        ("pentad", "year month pentad"),
        ("dekad", "year month dekad"),
        ("dekad", "year Dekad"),
        ("dekad", "year month Dekad"),
        ("month", "year month"),
    ],
)
def test_dates_in_parts(write, step, parts):
    table = wide(gauges(step))
    table = table.assign(**{part: PARTS[part](table.index) for part in parts.split()})
    cube = open_cube(write(table.to_csv(index=False)), units="mm")
    assert_same(cube, gauges(step))
    assert cube.attrs["step"] == step


@pytest.mark.parametrize(
    ("step", "down", "across"),
    [
        ("month", "year", "MONTH"),
        ("month", "year", "month"),
        ("dekad", "year", "Dekad"),
        ("day", "year month", "day"),
        ("day", "year day", "MONTH"),
    ],
)
def test_a_column_for_each_month_dekad_or_day(write, step, down, across):
    data = gauges(step, 100 if step == "day" else 40)
    rows = long(data)
    rows = rows.assign(**{part: PARTS[part](pd.DatetimeIndex(rows["date"])) for part in PARTS})
    table = rows.pivot(index=["station", *down.split()], columns=across, values="rain (mm)")
    text = "Rainfall (mm)\n" + table.assign(Total=table.sum(axis=1)).loc[NAMES].to_csv()
    assert_same(open_cube(write(text)), data)


def test_numbered_stations_are_not_days(write):
    header = "year,month," + ",".join(f"S{n}" for n in range(1, 32))
    assert open_cube(write(f"{header}\n2001,1{',5' * 31}"), units="mm").shape == (1, 31)


@pytest.mark.parametrize("time", ['"year" "month"', '"date"'])
def test_row_names_as_r_writes_them(write, time):
    first, second = ("2001 1", "2001 2") if "year" in time else ("2001-01-01", "2001-02-01")
    cube = open_cube(write(f'{time} "rain"\n"1" {first} 5\n"2" {second} 6\n'), units="mm")
    assert (cube.values.tolist(), cube.attrs["step"]) == ([5, 6], "month")


def test_a_single_series_has_no_station(write):
    series = gauges()[:, 1]
    assert_same(open_cube(write(TEXT), units="mm", variable="caia"), series)
    for text in (wide()["Caia"].to_csv(), wide()["Caia"].to_csv(header=False)):
        assert_same(open_cube(write(text), units="mm"), series)
    numbered = wide()[["Caia"]].assign(id=range(40)).to_csv()
    assert_same(open_cube(write(numbered), units="mm"), series)


def test_stations_keep_their_places(write):
    rows = long().assign(Latitude=[0.3] * 40 + [-17.8] * 40, lon=[6.7] * 40 + [35.3] * 40)
    under = TEXT.replace("\n", "\nLON,6.7,35.3\nLAT,0.3,-17.8\n", 1)
    for text in (rows.to_csv(index=False), under):
        assert open_cube(write(text), units="mm").lat.values.tolist() == [0.3, -17.8]
        assert_same(read_cube(write(text), units="mm", box=(30, -20, 40, 0)), gauges()[:, 1:])


def test_several_variables(write):
    text = long().assign(**{"tmax [°F]": 50}).to_csv(index=False)
    with pytest.raises(AmbiguousVariable, match=r"rain \(mm\), tmax \[°F\]"):
        open_cube(write(text))
    assert_same(open_cube(write(text), variable="Rain"), gauges())
    np.testing.assert_allclose(open_cube(write(text), variable="tmax"), 10, rtol=1e-6)
    with pytest.raises(AmbiguousVariable, match="PRCP, AWND"):
        open_cube(write(wide().set_axis(["PRCP", "AWND"], axis=1).to_csv()), units="mm")


def test_a_column_that_names_the_variable(write):
    rows = long().rename(columns={"rain (mm)": "value"})
    text = pd.concat([rows.assign(element="TMAX", value=9), rows.assign(element="PRCP")]).to_csv(
        index=False
    )
    with pytest.raises(AmbiguousVariable, match="TMAX, PRCP"):
        open_cube(write(text), units="mm")
    assert_same(open_cube(write(text), units="mm", variable="prcp"), gauges())


@pytest.mark.parametrize(
    "header",
    ["date,rain (in)", "date,rain_in", "date,rain\n,inches", "Rain in inches\ndate,rain"],
)
def test_units_in_the_header(write, header):
    cube = open_cube(write(f"{header}\n2019-01-01,1\n2019-01-02,T\n2019-01-03,-9.99\n"))
    np.testing.assert_allclose(cube, [25.4, 0, np.nan])


def test_a_table_without_units(write):
    with pytest.raises(MissingUnits, match=r"table\.csv has no units"):
        open_cube(write(TEXT))
    assert_same(read_cube(write(TEXT), quantity="other"), gauges())


def test_tables_of_other_years_or_stations_are_joined(write):
    rows = long()
    files = [write(rows[n : n + 30].to_csv(index=False), f"{n}.csv") for n in (30, 0, 60)]
    assert_same(open_cube(files), gauges())
    with pytest.raises(DrycastError, match=r"line 2 of 0\.csv and line 2 of again\.csv"):
        open_cube([*files, write(files[1].read_text(), "again.csv")])


def test_skipped_rows_are_reported(write):
    with pytest.warns(DrycastWarning, match=r"table\.csv has gaps"):
        assert open_cube(write(wide().drop("2019-01-09").to_csv()), units="mm")[8].isnull().all()


@pytest.mark.parametrize(
    ("cells", "separator", "expected"),
    [
        ('"1,234" 5.5', ",", [1234, 5.5]),
        ('"1,234" "5,5"', ",", [1.234, 5.5]),
        ("1.234 5,5", ";", [1234, 5.5]),
        ("1.234 2.345", ";", [1.234, 2.345]),
        ("1,234 2,345", ";", [1.234, 2.345]),
        ("1.234,5 1\u202f234", ";", [1234.5, 1234]),
        ("1e2 ５", ",", [100, 5]),  # noqa: RUF001
    ],
)
def test_decimal_marks_and_thousands(write, cells, separator, expected):
    rows = zip(("date", "2019-01", "2019-02"), ["rain", *cells.split(" ")], strict=True)
    cube = open_cube(write("\n".join(map(separator.join, rows))), units="mm")
    np.testing.assert_allclose(cube, expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("03/04/2001,1 04/04/2001,2", "line 2: '03/04/2001' .* no row settles the order"),
        ("13/04/2001,1 04/14/2001,2", "line 3: '04/14/2001' .* has the month first"),
        ("13/04/01,1 14/04/01,2", "no four-digit year"),
        ("36982,1 36983,2", "Excel's count of days"),
        ("2001-02-28,1 2001-02-29,2", "line 3: .* not a day of the calendar"),
        ("2001-01-01,1 2001-01-02,2 soon,3", "line 4: 'soon' .* not a date"),
        ("2001-01-01,1 2001-01-01,2", "duplicate times: 2001-01-01 is on line 2"),
        ("2001-01-01,1 2001-01-02,2x", "line 3: '2x' under rain is not a number"),
        ("2001-01-01,1 2001-01-02,2³", "not a number"),
        ("2001-01-01,1 2001-01-02,2,5", "line 3: the row has 3 cells"),
        ("2001-01-01,1 2001-01-02", "line 3: the row has 1 cells"),
        ('2001-01,"1,234" 2001-02,5', "decimal mark or thousands"),
        ("2001-01-01,1 2001-01-02,-5", "negative rain"),
        ("2001-01-01,NA 2001-01-02,", "holds no values"),
        ("", "no table with dates"),
    ],
)
def test_what_is_ambiguous_or_wrong(write, rows, message):
    with pytest.raises(DrycastError, match=rf"table\.csv.*{message}"):
        open_cube(write("date,rain\n" + rows.replace(" ", "\n")), units="mm")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("year,rain\n2001,500\n2002,600", "does not date its rows"),
        ("year,month,rain\n2001,12,5\n2001,13,6", "line 3: '13' .* not a month"),
        ("year,month,day,rain\n2001,2,28,5\n2001,2,30,6", "line 3: 2001-02 has no day 30"),
        ("year,Nov,Dec,Jan,Feb\n2001,1,2,3,4", "run on past December"),
        ("date,a,a\n2001-01,1,2\n2001-02,1,2", "two columns named a"),
        ("date,a,\n2001-01,1,2\n2001-02,1,2", "has no name"),
        (f"Year {MONTHS}\n2001 1 2 3\n2002" + " 1" * 12, "line 2: the row has 4 cells"),
        ("2001 x" + " 1" * 11 + "\n2002" + " 1" * 12, "line 1: 'x'"),
        ("2001 2003\n2001" + " 1" * 12 + "\n2002" + " 1" * 12, "ends before 2003"),
    ],
)
def test_layouts_that_are_refused(write, text, message):
    with pytest.raises(DrycastError, match=message):
        open_cube(write(text), units="mm")


def test_a_column_of_words_is_not_dropped_if_it_has_numbers(write):
    with pytest.raises(DrycastError, match="'broken' under b"):
        open_cube(write("date,a,b\n2001-01,1,broken\n2001-02,1,5\n2001-03,1,gone"), units="mm")


def test_names_in_another_code_page_earn_a_warning(write):
    with pytest.warns(DrycastWarning, match="Save it as UTF-8"):
        cube = open_cube(write(TEXT.replace("São Tomé", "Омск").encode("cp1251")), units="mm")
    np.testing.assert_array_equal(cube, gauges())


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Алматы,Ташкент", "cp1251"),
        ("الخرطوم,كسلا", "cp1256"),
        ("北京,上海", "gbk"),
        ("Wrocław,Białystok,Łódź", "cp1250"),
    ],
)
def test_a_few_names_show_their_code_page(write, names, encoding):
    rows = "".join(f"2001-0{month}{',5' * len(names.split(','))}\n" for month in (1, 2, 3))
    with pytest.warns(DrycastWarning, match="not UTF-8, and was read as"):
        cube = open_cube(write(f"date,{names}\n{rows}".encode(encoding)), units="mm")
    assert ",".join(cube["station"].values) == names


def test_a_map_of_stations(write):
    found = open_map(write("Soils\n\nstation;whc (mm)\n0401;120,5\nCaia;\n"))
    xr.testing.assert_equal(found, xr.DataArray([120.5, np.nan], {"station": ["0401", "Caia"]}))
    assert found.attrs["units"] == "mm"
    with pytest.raises(DrycastError, match="station a twice"):
        open_map(write("station,whc\na,1\na,2"))
    with pytest.raises(DrycastError, match="such as station,value"):
        open_map(write("a,1\nb,2"))


def psl(sentinel):
    values = [*(np.arange(14) / 10), *[sentinel] * 10]
    years = (f"{2001 + n} " + " ".join(map(str, values[12 * n : 12 * n + 12])) for n in (0, 1))
    return "\n".join(["2001 2002", *years, str(sentinel), "Synthetic, 5N-5S"])


@pytest.mark.parametrize("sentinel", [-99.99, -9999, -9.9, 999])
def test_psl_layout_with_any_sentinel(write, sentinel):
    cube = open_cube(write(psl(sentinel), "index.data"))
    np.testing.assert_allclose(cube, np.arange(14) / 10)
    assert (cube.attrs["quantity"], cube.attrs["step"]) == ("other", "month")


def test_the_oni_is_dated_by_its_last_month_in_every_layout(write):
    seasons = "SEAS YR TOTAL ANOM\nOND 2000 26 0.1\nNDJ 2000 26 0.2\nDJF 2001 26 0.3\n"
    assert open_cube(write(seasons)).sel(time="2001-01-01") == np.float32(0.2)
    assert str(open_cube(write(psl(-99.9), "oni.data")).time.values[0]).startswith("2001-02")


def test_a_gauge_named_like_an_index_is_not_one(write):
    path = write("date,Oni\n2001-01,5\n2001-02,6")
    for units in ("mm", "degC"):
        assert open_cube(path, units=units).time.dt.month.values.tolist() == [1, 2]


def test_the_bureaus_and_longpaddocks_layouts(write):
    bureau = write("202401,3.7\n202402,-12.6\n", "monthly.txt")
    np.testing.assert_allclose(read_files([bureau], Reading(format="index")), [3.7, -12.6])
    phases = write("Year Month SOI Phase\n2024 1 3.9 4\n2024 2 -7.0 0\n2024 3 -13.1 3\n")
    np.testing.assert_array_equal(open_cube(phases, variable="phase"), [4, np.nan, 3])


@pytest.mark.parametrize(
    ("element", "fill", "expected"), [("01", -9.99, 127), ("02", -99.9, -15), ("05", -99.99, 5)]
)
def test_nclimdiv(write, element, fill, expected):
    rows = {2022: [5] * 12, 2023: [5] * 10 + [fill] * 2}
    lines = (
        f"{division}{element}{year}" + "".join(f"{value:7.2f}" for value in values) + "   \n"
        for division in ("0101", "4810")
        for year, values in rows.items()
    )
    cube = open_cube(write("".join(lines), "climdiv-v1.0.0-20231106"))
    assert cube.station.values.tolist() == ["0101", "4810"]
    np.testing.assert_allclose(cube, np.full((22, 2), expected), rtol=1e-6)
