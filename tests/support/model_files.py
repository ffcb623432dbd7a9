"""One synthetic seasonal model, laid out as each publisher would, and rain that it foretells."""

import numpy as np
import pandas as pd
import xarray as xr

LAT, LON = np.array([-3.0, -2.0, -1.0]), np.array([-2.0, -1.0, 0.0, 1.0])
YEARS = range(1991, 2021)
MONTHS_SINCE = {"units": "months since 1960-01-01", "calendar": "360"}


def signal(years):
    """What makes each year wet or dry."""
    return np.random.default_rng(7).normal(size=100)[np.asarray(years) - 1950]


def ensemble(years=YEARS, months=(9,), members=3, seed=0):
    """Rain in mm a day, over (start, lead, member, lat, lon), for six months."""
    starts = pd.to_datetime([f"{year}-{month:02}" for year in years for month in months])
    noise = np.random.default_rng(seed).normal(0, 0.2, (len(starts), 6, members, 3, 4))
    wet = 0.25 * signal(starts.year)[:, None, None, None, None]
    coords = {"start": starts, "lead": range(6), "member": range(members), "lat": LAT, "lon": LON}
    return xr.DataArray(4 * np.exp(wet + noise), coords, attrs={"units": "mm/day"})


def month_of(rates, later=0):
    """The first day of the month that each start and lead is for."""
    months = rates["start"].values.astype("M8[M]")[:, None] + rates["lead"].values + later
    return xr.DataArray(months.astype("M8[ns]"), dims=("start", "lead"))


def totals(rates):
    """What the door must make of them."""
    return rates.mean("member") * month_of(rates).dt.days_in_month


def since_1960(dates):
    return (np.asarray(dates, "M8[M]") - np.datetime64("1960-01")).astype(np.float32)


def _from_the_north(data):
    """And with longitudes from 0 to 360."""
    return data.assign_coords(lon=data["lon"] % 360).sortby("lon").sortby("lat", ascending=False)


def iri(rates, model=None):
    data = _from_the_north(rates).rename(start="S", lead="L", member="M", lat="Y", lon="X")
    data["S"] = "S", since_1960(rates["start"]), MONTHS_SINCE | {"pointwidth": 0}
    data["L"] = "L", rates["lead"].values + 0.5, {"units": "months", "pointwidth": 1.0}
    said = {"history": f"[ Models NMME {model} MONTHLY prec ]"} if model else {}
    return data.assign_attrs(said, units="mm/day").to_dataset(name="prec")


def ond(rates):
    """The mean rate of the three months after the start."""
    return rates.sel(lead=[1, 2, 3]).mean(["lead", "member"]).assign_attrs(units="mm/day")


def iri_season(rates):
    data = ond(rates).rename(start="S", lat="Y", lon="X").expand_dims("L", 1)
    data["S"] = "S", since_1960(rates["start"]), MONTHS_SINCE
    data["L"] = "L", [2.5], {"units": "months", "pointwidth": 3.0}
    return data.to_dataset(name="aprod")


def iri_bounded(rates):
    """Dated by the season, with its bounds and with the start beside it."""
    start = since_1960(rates["start"])
    data = ond(rates).rename(start="T").to_dataset(name="prec")
    data["T"] = "T", start + 2.5, MONTHS_SINCE | {"bounds": "T_bnds"}
    return data.assign(T_bnds=(("T", "nb"), start[:, None] + [1, 4]), S=("T", start, MONTHS_SINCE))


def pycpt(rates):
    start = rates["start"].values
    first, after = (month_of(rates).values[:, lead] for lead in (1, 4))
    last = after - np.timedelta64(1, "D")
    data = (
        ond(rates).rename(start="T", lat="Y", lon="X").assign_coords(T=first + (last - first) / 2)
    )
    return data.assign_coords(Ti=("T", first), Tf=("T", last), S=("T", start)).to_dataset(
        name="prec"
    )


def _tprate(rates):
    data = _from_the_north(rates / 86_400_000).assign_attrs(units="m s**-1").rename("tprate")
    return data.rename(member="number", lat="latitude", lon="longitude")


def copernicus(rates, start="forecast_reference_time"):
    data = _tprate(rates).rename(start=start, lead="forecastMonth").transpose("number", ...)
    return data.assign_coords(forecastMonth=rates["lead"].values + 1).to_dataset()


def old_copernicus(rates):
    """Nothing in it says when the runs started."""
    data = _tprate(rates).stack(time=["start", "lead"], create_index=False)
    data = data.drop_vars(["start", "lead"]).assign_coords(time=month_of(rates).values.ravel())
    return data.transpose("time", ...).to_dataset()


def cfgrib(rates, earlier=0):
    """Steps run to each month's end. Members after the first may begin some days `earlier`."""
    fields, data = [], _tprate(rates)
    for number in range(data.sizes["number"]):
        for run, ends in zip(data, month_of(rates, 1).values, strict=True):
            time = run["start"].values - np.timedelta64(earlier * number, "D")
            one = run.isel(number=[number]).drop_vars("start").rename(lead="step")
            fields.append(one.assign_coords(step=ends - time).expand_dims(time=[time]))
    whole = xr.merge(fields, join="outer", compat="no_conflicts")
    return whole.assign_coords(valid_time=whole["time"] + whole["step"])


def write_grib(path, rates, system=51):
    import eccodes

    grid = {"Ni": 4, "Nj": 3, "iDirectionIncrementInDegrees": 1, "jDirectionIncrementInDegrees": 1}
    for end, at in (("First", 0), ("Last", -1)):
        grid[f"latitudeOf{end}GridPointInDegrees"] = LAT[::-1][at]
        grid[f"longitudeOf{end}GridPointInDegrees"] = LON[at]
    with path.open("ab") as file:
        for start, lead, member in np.ndindex(rates.shape[:3]):
            handle = eccodes.codes_grib_new_from_samples("regular_ll_sfc_grib1")
            keys = {"setLocalDefinition": 1, "localDefinitionNumber": 16, "paramId": 172228} | grid
            keys |= {"dataDate": int(rates["start"][start].dt.strftime("%Y%m%d")), "dataTime": 0}
            keys |= {"forecastMonth": lead + 1, "number": member, "systemNumber": system}
            for key, value in (keys | {"bitsPerValue": 24}).items():
                eccodes.codes_set(handle, key, value)
            values = rates.values[start, lead, member, ::-1].ravel() / 86_400_000
            eccodes.codes_set_values(handle, values)
            eccodes.codes_write(handle, file)
            eccodes.codes_release(handle)
    return path


def _line(*cells):
    return "\t".join(f"{x:.7g}" if isinstance(x, float) else str(x) for x in cells) + "\n"


def cpt_grid(fields, *, start="09-01", units="mm/day"):
    """The text for OND values over (start, lat, lon), by field. Observations have no `start`."""
    text = f"xmlns:cpt=http://iri.columbia.edu/CPT/v10/\ncpt:nfields={len(fields)}\n"
    for name, values in fields:
        for year, layer in zip(values["start"].dt.year.values, values.values, strict=True):
            tags = f"cpt:S={year}-{start}T00:00, cpt:L=2.5 months, " if start else ""
            text += f"cpt:field={name}, {tags}cpt:T={year}-10/12, cpt:nrow=3, cpt:ncol=4, "
            text += f"cpt:row=Y, cpt:col=X, cpt:units={units}, cpt:missing=-999\n" + _line("", *LON)
            text += "".join(_line(y, *row) for y, row in zip(LAT[::-1], layer[::-1], strict=True))
    return text


def cpt_columns(values, names, *, tags, located=True):
    """The text for OND values over (start, lon): stations on the first row of cells, or indices."""
    years = values["start"].dt.year.values
    text = "xmlns:cpt=http://iri.columbia.edu/CPT/v10/\ncpt:nfields=1\n"
    text += f"{tags}, cpt:nrow={len(years)}, cpt:ncol={len(names)}, cpt:row=T, cpt:missing=-999\n"
    text += _line("", *names)
    if located:
        text += _line("cpt:X", *LON[: len(names)]) + _line("cpt:Y", *[LAT[0]] * len(names))
    rows = zip(years, values.values[:, : len(names)], strict=True)
    return text + "".join(_line(f"{year}-10/12", *row) for year, row in rows)


def observed(last="2019-12"):
    """Monthly rain in mm from 1985. It follows the signal, but one cell is dry and one is sea."""
    time = pd.date_range("1985", last, freq="MS")
    noise = np.random.default_rng(1).normal(0, 0.2, (len(time), 3, 4))
    rain = 100 * np.exp(0.3 * signal(time.year)[:, None, None] + noise)
    rain[:, 2, 0], rain[:, 2, 1] = np.nan, rain[:, 2, 1] / 50
    coords = {"time": time, "lat": LAT, "lon": LON}
    return xr.DataArray(rain.astype(np.float32), coords, name="rain", attrs={"units": "mm"})


def ond_totals(rain):
    autumn = rain.sel(time=rain["time"].dt.month > 9)
    return autumn.groupby("time.year").sum(skipna=False).rename(year="season")


def index(last="2020-09", *, knows=True, seed=2):
    time = pd.date_range("1984", last, freq="MS")
    noise = np.random.default_rng(seed).normal(0, 0.3, len(time))
    return xr.DataArray(knows * signal(time.year) + noise, {"time": time}, name="enso")
