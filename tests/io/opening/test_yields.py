"""Tables of yields and of bad years. The numbers here are synthetic."""

import warnings

import numpy as np
import openpyxl
import pandas as pd
import pytest

import drycast
from drycast import DrycastError, DrycastWarning
from drycast.io.opening import read_bad_years

YEARS = [2014, 2015, 2016]
YIELDS = {"007": [1.5, 2.0, 0.5], "NA": [2.5, 3.0, 1.25]}
AREAS = {"007": 2000, "NA": 4000}
HARVESTS = [(d, y, x, AREAS[d]) for d in YIELDS for y, x in zip(YEARS, YIELDS[d], strict=True)]
LONG = "district,year,yield_t_ha\n" + "".join(f"{d},{y},{x}\n" for d, y, x, _ in HARVESTS)
HARVESTSTAT = (
    "fnid,country,country_code,admin_1,admin_2,product,season_name,planting_year,planting_month,"
    "harvest_year,harvest_month,crop_production_system,"
)


def rows(header, row):
    return "\n".join([header, *(row(*harvest) for harvest in HARVESTS)]) + "\n"


def across(header, row):
    return "\n".join([header, *(row(d, np.array(x), AREAS[d]) for d, x in YIELDS.items())]) + "\n"


def joined(values, separator=","):
    return separator.join(f"{x:g}" for x in values)


def harveststat(d, y, crop="Maize", season="Main"):
    return f"ZM{d},Zambia,ZM,{d},none,{crop},{season},{y - 1},11,{y},6,All (PS),"


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "table.csv").write_text(text, encoding="utf-8")
        return tmp_path / "table.csv"

    return write


@pytest.fixture
def read(table):
    return lambda text, **options: drycast.open_yields(
        table(text), **{"harvest_year": "next"} | options
    )


LAYOUTS = {
    "long": (LONG, {}),
    "titles and semicolons": (
        "Maize yields (kg/ha), 2014-2016\n\n"
        + rows("Province;Année;Rendement", lambda d, y, x, a: f"{d};{y};{x * 1000:.0f},0")
        + "Source: synthetic\n",
        {},
    ),
    "units given": (
        rows("Region,Year,Value", lambda d, y, x, a: f"{d},{y},{x * 10}"),
        {"units": "q/ha"},
    ),
    "row of units": (
        rows(
            "district,year,yield,area\n,,hg/ha,'000 ha",
            lambda d, y, x, a: f"{d},{y},{x * 1e4},{a / 1e3}",
        ),
        {},
    ),
    "unknown headings": (
        rows("Tinkhundla,Year,Maize (t ha-1)", lambda d, y, x, a: f"{d},{y},{x}"),
        {"district": "tinkhundla"},
    ),
    "production and area": (
        rows(
            "district,year,Production (1000 t),area_ha",
            lambda d, y, x, a: f"{d},{y},{x * a / 1e3},{a}",
        ),
        {},
    ),
    "production and area, units given": (
        rows("district,year,production,area", lambda d, y, x, a: f"{d},{y},{x * a},{a}"),
        {"units": "t/ha"},
    ),
    "yield and production": (
        rows(
            "district,year,yield_kg_ha,production_t",
            lambda d, y, x, a: f"{d},{y},{x * 1e3},{x * a}",
        ),
        {},
    ),
    "years across": (
        across(",2014,2015,2016,Mean", lambda d, x, a: f"{d},{joined(x * 1000)},9"),
        {"units": "kg/ha"},
    ),
    "years and measures across": (
        across(
            "district,yield_2014_t_ha,yield_2015_t_ha,yield_2016_t_ha,"
            "Area 2014 (ha),Area 2015 (ha),Area 2016 (ha)",
            lambda d, x, a: f"{d},{joined(x)},{a},{a},{a}",
        ),
        {},
    ),
    "seasons across": (
        across("Yield (t/ha),2013/14,2014/15,2015/2016", lambda d, x, a: f"{d},{joined(x)}"),
        {"harvest_year": None},
    ),
    "districts across": (
        "year,007,NA\n2014,1.5,2.5\n2015,2,3\n2016,0.5,1.25\nMean,1.3,2.25\n",
        {"units": "t/ha", "crop": "maize"},
    ),
    "districts across, with units": (
        "year,007 (t/ha),NA yield (kg/ha)\n2014,1.5,2500\n2015,2,3000\n2016,0.5,1250\n",
        {},
    ),
    "crops across": (
        rows("district,year,rice,maize", lambda d, y, x, a: f"{d},{y},4,{x}"),
        {"units": "t/ha", "crop": "Maize"},
    ),
    "ICRISAT": (
        rows(
            "Dist Code,Year,State Code,State Name,Dist Name,RICE YIELD (Kg per ha),MAIZE AREA "
            "(1000 ha),MAIZE PRODUCTION (1000 tons),MAIZE YIELD (Kg per ha),FRUITS AREA (1000 ha)",
            lambda d, y, x, a: f"{a},{y},1,Bihar,{d},900,{a / 1e3},{x * a / 1e3},{x * 1e3},5",
        ),
        {"crop": "maize"},
    ),
    "FAOSTAT": (
        rows(
            "Domain Code,Domain,Area Code (M49),Area,Element Code,Element,Item Code (CPC),Item,"
            "Year Code,Year,Unit,Value,Flag,Flag Description,Note",
            lambda d, y, x, a: "\n".join(
                f"QCL,Crops,{a},{d},1,{element},0112,{item},{y},{y},{unit},{value},A,Official,"
                for element, item, unit, value in [
                    ("Area harvested", "Maize (corn)", "ha", a),
                    (
                        "Yield",
                        "Maize (corn)",
                        *(("100 g/ha", x * 1e4) if y % 2 else ("kg/ha", x * 1e3)),
                    ),
                    ("Production", "Maize (corn)", "t", x * a),
                    ("Yield", "Green corn (maize)", "hg/ha", 90000),
                ]
            ),
        ),
        {"crop": "maize"},
    ),
    "FAOSTAT in bulk": (
        across(
            "Area Code,Area Code (M49),Area,Item Code,Item,Element Code,Element,Unit,"
            + ",".join(f"Y{y},Y{y}F,Y{y}N" for y in YEARS),
            lambda d, x, a: (
                f"1,'004,{d},56,Maize,5419,Yield,hg/ha,{joined(x * 1e4, ',A,,')},E,\n"
                f"1,'004,{d},56,Maize,5312,Area harvested,ha,{joined([a] * 3, ',A,,')},E,\n"
                f"1,'004,{d},866,Cattle,5111,Stocks,An,{joined([a] * 3, ',A,,')},E,"
            ),
        ),
        {"crop": "maize"},
    ),
    "HarvestStat": (
        rows(
            HARVESTSTAT + "qc_flag,area,production,yield",
            lambda d, y, x, a: (
                f"{harveststat(d, y)}0,{a},{x * a},{x}\n"
                f"{harveststat(d, y, season='Winter')}0,10,60,6\n"
                f"{harveststat(d, y, 'Rice')}0,10,30,3"
            ),
        ),
        {"crop": "maize", "where": {"season_name": "main"}, "harvest_year": None},
    ),
    "HarvestStat by indicator": (
        rows(
            HARVESTSTAT + "indicator,value",
            lambda d, y, x, a: "\n".join(
                f"{harveststat(d, y)}{name},{value}"
                for name, value in [("area", a), ("production", x * a), ("yield", x)]
            ),
        ),
        {},
    ),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_harvests(read, layout):
    text, options = LAYOUTS[layout]
    found = read(text, **options)
    assert found["yield"].dims == ("season", "district")
    assert found.season.values.tolist() == [2013, 2014, 2015]
    assert found.district.values.tolist() == ["007", "NA"]
    np.testing.assert_allclose(found["yield"].T, list(YIELDS.values()))
    assert ("area" in found) == any(x in text.lower() for x in ("area", "production"))
    if "area" in found:
        np.testing.assert_allclose(found["area"], [list(AREAS.values())] * 3)


def test_the_season_of_a_year_is_never_assumed(read):
    with pytest.raises(DrycastError, match=r"--harvest-year same.*--harvest-year next"):
        read(LONG, harvest_year=None)
    assert read(LONG, harvest_year="same").season.values.tolist() == YEARS
    assert read(LONG).description.endswith("the table's 2016 is season 2015")


def test_a_table_that_states_its_seasons_is_not_shifted_again(read):
    with pytest.warns(DrycastWarning, match="not needed.*2015/2016 is season 2015"):
        found = read(LAYOUTS["seasons across"][0])
    assert (found.harvest_year, found.season.values[-1]) == ("stated", 2015)
    with pytest.raises(DrycastError, match="planted in 2015 and harvested in 2016"):
        read(LAYOUTS["HarvestStat by indicator"][0], harvest_year="same")


def test_a_marketing_year_does_not_state_its_season(read):
    text = "Marketing year,yield_t_ha\n2015/16,2\n2016/17,1\n"
    with pytest.raises(DrycastError, match="--harvest-year"):
        read(text, harvest_year=None)
    assert read(text)["yield"].sel(season=2015, district="national") == 1


def test_a_crop_planted_in_january_may_belong_to_the_season_before(read):
    text = "planting_year,planting_month,harvest_year,yield_t_ha\n2015,1,2015,2\n2016,1,2016,1\n"
    with pytest.warns(DrycastWarning, match="opens before New Year"):
        assert read(text, harvest_year=None).season.values.tolist() == [2015, 2016]
    assert read(text).season.values.tolist() == [2014, 2015]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (LONG + "NA,2015,3.0\n", {}, "duplicate rows: lines 6 and 8 .* 2015 for NA"),
        (LONG + "na,2015,2.0\n", {}, "duplicate rows"),
        (LONG + "NA,2016/17,2\n", {}, "line 8: the years are written in two ways"),
        (LONG + "NA,2017-2020,2\n", {}, "line 8: '2017-2020' is not a year"),
        (LONG + ",2017,2\n", {}, "line 8: the row names no district"),
        (LONG + "NA,2017,2 or 3\n", {}, "line 8: .* is not a number"),
        (LONG + "NA,2017,900\n", {}, "1 of the 7 yields .* impossible"),
        (LONG + "NA,2017,-0.4\n", {}, "impossible"),
        (LONG, {"harvest_year": 2016}, "must be same or next"),
        (LONG, {"units": "bu/ac"}, "--yield-units .* cannot be"),
        (LONG, {"district": "distrct"}, "Did you mean 'district'"),
        (LONG, {"where": {"district": "Tete"}}, "It has: 007, NA"),
        (LONG.replace("_t_ha", ""), {}, "does not give the units.*--yield-units"),
        (LONG.replace("yield_t_ha", "production_t"), {}, "gives only production"),
        ("Production (t)\n" + LAYOUTS["years across"][0], {}, "gives only production"),
        (LAYOUTS["years across"][0], {"units": "t/ha"}, "impossible in t/ha.* may be in kg/ha"),
        (LONG.replace("t_ha", "kg_ha"), {}, "impossible in kg/ha.* may be in t/ha"),
        (LAYOUTS["ICRISAT"][0], {}, "several crops: 'rice', 'maize'.*--yield-crop"),
        (LAYOUTS["ICRISAT"][0].replace("1000 ha", "ha"), {"crop": "maize"}, "units is wrong"),
        (LAYOUTS["FAOSTAT"][0], {"crop": "corn"}, "several crops that 'corn' could mean"),
        (
            LAYOUTS["FAOSTAT"][0].replace("kg/ha", "bu/ac"),
            {"crop": "maize"},
            "'bu/ac' is not a unit",
        ),
        (LAYOUTS["HarvestStat"][0], {"crop": "teff"}, "no crop 'teff'.* Maize, Rice"),
        (LAYOUTS["HarvestStat"][0], {"crop": "maize"}, "--yield-where season_name=Main"),
        (
            "district,year,farm,yield_t_ha\nA,2015,small,1\nA,2015,large,3\n",
            {},
            r"differ in farm \(small, large\).*--yield-where farm=small",
        ),
        ("district,crop\nA,maize\n", {}, "not a table of yields"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*spells some districts")
def test_a_doubtful_table_is_refused(read, text, options, message):
    with pytest.raises(DrycastError, match=message):
        read(text, **options)


def test_the_units_that_an_error_offers_can_be_given(read):
    text = rows("district,year,yield_t_ha", lambda d, y, x, a: f"{d},{y},{x * 1000}")
    with pytest.warns(DrycastWarning, match="in t/ha, but they were read as kg/ha"):
        np.testing.assert_allclose(read(text, units="kg/ha")["yield"].T, list(YIELDS.values()))


@pytest.mark.parametrize(("crop", "size"), [("Cassava, fresh", 22), ("Sugar cane", 110)])
def test_heavy_crops_are_not_held_to_the_yields_of_grain(read, crop, size):
    text = f'year,crop,yield_t_ha\n2015,"{crop}",{size}\n2016,"{crop}",{size}\n'
    assert (read(text)["yield"] == size).all()
    with pytest.raises(DrycastError, match="impossible"):
        read(text.replace(crop, "maize"))


def test_a_lone_typo_in_a_large_table_is_a_gap(read):
    text = "year,maize_yield_t_ha\n" + "".join(
        f"{y},{150 if y == 1990 else 1.5}\n" for y in range(1961, 2020)
    )
    with pytest.warns(DrycastWarning, match="150 t/ha in national, season 1989"):
        found = read(text)["yield"].squeeze()
    assert found.season[found.isnull()].values.tolist() == [1989]


def test_gaps_and_failed_crops(read):
    harvests = ["10,20", "0,0", "-1,-1", "..,..", "10,0", "10,", "10,30"]
    text = "year,area_ha,production_t\n" + "".join(
        f"{2001 + n},{x}\n" for n, x in enumerate(harvests)
    )
    with pytest.warns(DrycastWarning) as notes:
        found = read(text + "2009,10,10\n")["yield"].squeeze()
    np.testing.assert_equal(found.values, [2, np.nan, np.nan, np.nan, 0, np.nan, 3, np.nan, 1])
    assert any("kept as failed crops" in str(note.message) for note in notes)
    with pytest.warns(DrycastWarning, match="zero with no area, left as gaps"):
        assert read(LONG.replace("2.0", "0"))["yield"].isnull().sum() == 1


def test_a_column_of_units_serves_only_the_values_that_it_fits(read):
    with pytest.warns(DrycastWarning, match="no units for its area"):
        found = read("year,yield,area,unit\n2015,2000,10,kg/ha\n2016,3000,10,kg/ha\n").squeeze()
    assert (found["yield"].values.tolist(), found["area"].values.tolist()) == ([2, 3], [10, 10])


def test_fields_that_were_never_harvested_count(read):
    text = "year,area_planted_ha,area_harvested_ha,production_t\n2015,20,20,40\n2016,20,5,10\n"
    with pytest.warns(DrycastWarning, match="area planted"):
        assert read(text)["yield"].squeeze().values.tolist() == [2, 0.5]


def test_totals_are_not_districts(read):
    with pytest.warns(DrycastWarning, match="rows of totals"):
        assert read(LONG + "TOTAL,2015,2\nAll India,2016,2\n").district.size == 2
    text = "state,year,yield_t_ha,area_ha\nKano,2015,1,10\nOyo,2015,2,10\nNiger,2015,1.5,{}\n"
    assert "Niger" in read(text.format(12)).district
    with pytest.warns(DrycastWarning, match="Niger is the total"):
        assert "Niger" not in read(text.format(20)).district


def test_spellings_are_one_district_and_namesakes_are_two(read):
    with pytest.warns(DrycastWarning, match="ZAMBEZIA as Zambézia"):
        found = read(
            "province,year,yield_t_ha\nZambézia,2014,1\nZambézia,2015,2\nZAMBEZIA,2016,3\n"
        )
    assert found["yield"].sel(district="Zambézia").values.tolist() == [1, 2, 3]
    text = (
        "state,district,year,yield_t_ha\nBihar,Aurangabad,2014,1\nMaharashtra,Aurangabad,2015,2\n"
    )
    with pytest.warns(DrycastWarning, match="kept apart"):
        names = read(text).district.values.tolist()
    assert names == ["Aurangabad (Bihar)", "Aurangabad (Maharashtra)"]


def test_a_workbook_with_a_sheet_for_each_crop(tmp_path):
    book = openpyxl.Workbook()
    for crop, size in (("Maize", 2), ("Sorghum", 1)):
        for row in (["Yield in t/ha"], ["District", 2015, 2016], ["Tete", size, size]):
            (book[crop] if crop in book else book.create_sheet(crop)).append(row)
    book.save(path := tmp_path / "yields.xlsx")
    with pytest.raises(DrycastError, match="sheet=Maize"):
        drycast.open_yields(path, harvest_year="next")
    for choice in ({"crop": "sorghum"}, {"where": {"sheet": "Sorghum"}}):
        assert (drycast.open_yields(path, harvest_year="next", **choice)["yield"] == 1).all()


@pytest.mark.parametrize(
    "text",
    [
        "1992\n2016\n",
        "1992, 2016",
        "1992 # famine\n2016\n",
        "# droughts\nyear\n2016\n1992\n2016\n",
        "Bad years\n1992 2016\n",
        "year,event\n1992,El Niño\n2016,late rains\n",
        "year,bad\n1992,1\n2000,0\n2016,1\n",
        "year,declared\n1992,yes\n2000,no\n2016,yes\n",
    ],
)
def test_bad_years_of_a_whole_region(table, text):
    bad = read_bad_years(table(text), harvest_year="next")
    assert (bad.dims, bad.dtype) == (("season",), bool)
    assert bad.season[bad].values.tolist() == [1991, 2015]


@pytest.mark.parametrize(
    "text",
    [
        "station,year,rank\n007,1992,1\nNA,1992,2\nNA,2016,1\n",
        "year,007,NA\n1992,1,1\n2016,0,1\n",
        "village,1992,2016\n007,x,\nNA,x,x\n",
    ],
)
def test_bad_years_by_place(table, text):
    bad = read_bad_years(table(text), harvest_year="same")
    assert (bad.season.values.tolist(), bad.district.values.tolist()) == (
        [1992, 2016],
        ["007", "NA"],
    )
    assert bad.values.tolist() == [[True, True], [False, True]]


def test_bad_years_need_their_season_too(table):
    with pytest.raises(DrycastError, match="--harvest-year"):
        read_bad_years(table("1992\n2016\n"), harvest_year=None)
    assert read_bad_years(table("1991/92\n2015/16"), harvest_year=None).season[-1] == 2015


@pytest.mark.slow
def test_real_tables(reference):
    india, zambia = reference / "india-yields/district_yields.csv", reference / "zambia"
    with warnings.catch_warnings(action="ignore", category=DrycastWarning):
        millet = drycast.open_yields(india, crop="millet", harvest_year="same")
        maize = drycast.open_yields(zambia / "maize_province_1987_2014.csv", harvest_year="next")
        workbook = reference / "formats/Maize_Yield_Zamstats.xlsx"
        portal = drycast.open_yields(workbook, harvest_year="next", units="t/ha")
    plain = pd.read_csv(india).query("crop == 'pearl_millet'").set_index(["year", "district"])
    assert "pearl_millet" in millet.description
    assert millet["yield"].count() == len(plain)
    np.testing.assert_allclose(
        millet["yield"].to_series()[plain.index], plain["yield_t_ha"], atol=5e-4
    )
    np.testing.assert_allclose(millet["area"].to_series()[plain.index], plain["area_ha"])
    assert "Zambia" not in maize.district
    assert maize["yield"].sel(district="Southern").idxmin() == 1991  # the harvest of 1992
    central = portal["yield"].sel(district="Central Province")
    np.testing.assert_allclose(central, maize["yield"].sel(district="Central"), atol=1e-3)
    bad = read_bad_years(reference / "ethiopia/bad_years.csv", harvest_year="same")
    assert (bad.sum(), bad.sel(season=1984).sum(), bad.district.size) == (1846, 229, 231)
