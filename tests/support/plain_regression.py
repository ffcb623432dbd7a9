"""Regression weights in plain NumPy, one season at a time, written for reading."""

import numpy as np

WIDTH, REACH, RIDGE = 300, 750, 10


def on_sphere(lat, lon):
    lat, lon = np.deg2rad(lat), np.deg2rad(lon)
    return 6371 * np.stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)], -1)


def nearness(sites, sources, width=WIDTH):
    """(site, source), for (lat, lon) pairs. A source counts from the centre of its 2° square."""
    squares = np.floor(np.stack(sources, -1) / 2)
    where = on_sphere(*sources)
    centres = np.array([where[(squares == square).all(axis=1)].mean(axis=0) for square in squares])
    km = np.linalg.norm(on_sphere(*sites)[:, None] - centres, axis=-1)
    return np.exp(-0.5 * (km / width) ** 2) * (km <= REACH * width / WIDTH)


@np.errstate(invalid="ignore")
def likeness(z):
    """(site, site): the correlation where it is positive. A gap counts as an average year."""
    z = np.nan_to_num(z)
    size = np.sqrt((z**2).sum(axis=0))
    return np.nan_to_num(z.T @ z / np.outer(size, size)).clip(0)


@np.errstate(invalid="ignore")
def weighted_mean(values, weights):
    """Of `values(year, source)`, as (year, site)."""
    return np.nan_to_num(values) @ weights.T / (np.isfinite(values) @ weights.T)


def standardised(totals, target):
    """z(year, place) of the square roots, without the target. NaN where it is usually dry."""
    roots = np.ma.masked_invalid(np.sqrt(totals))
    roots[target] = np.ma.masked
    spread = roots.std(axis=0)
    usable = ((roots > 0).mean(axis=0) >= 1 / 3) & (spread > 1e-6 * roots.mean(axis=0))
    return np.where(
        usable.filled(False), ((roots - roots.mean(axis=0)) / spread).filled(np.nan), np.nan
    )


def shift(z, predictors, target, ridge=RIDGE, shrink=True):
    """The target's z from `predictors(year, k)`, at one site."""
    trains = np.isfinite(z)
    columns = []
    for x in predictors.T:
        past = x[trains & np.isfinite(x)]
        if len(past) >= 8 and past.std() > 1e-6 * abs(past.mean()) and np.isfinite(x[target]):
            columns.append(np.nan_to_num((x - past.mean()) / past.std()))
    if not columns:
        return 0.0
    x, y = np.transpose(columns), z[trains] - z[trains].mean()
    solver = np.linalg.solve(x[trains].T @ x[trains] + ridge * np.eye(len(columns)), x[trains].T)
    hat = x[trains] @ solver
    explained, chance = y @ hat @ y, np.trace(hat) * y.var()
    kept = max(0, 1 - chance / explained) if shrink else 1
    return np.clip(kept * x[target] @ solver @ y, -2.5, 2.5)


def shifts(totals, predictors, near=likeness, **settings):
    """(season, site), from `totals(year, site)` and `predictors(year, k)` or `(site, year, k)`.

    `near` is a matrix of weights, or makes one from z.
    """
    predictors = np.broadcast_to(predictors, (totals.shape[1], *predictors.shape[-2:]))
    found = np.zeros(totals.shape)
    for target in range(len(totals)):
        z = standardised(totals, target)
        smooth = weighted_mean(z, near(z) if callable(near) else near)
        for site, x in enumerate(predictors):
            found[target, site] = shift(smooth[:, site], x, target, **settings)
    return found


def weights(totals, shift):
    """(season, scenario, place), from the places' own totals and their `shift(season, place)`."""
    found = np.empty((len(totals), *totals.shape))
    for target in range(len(totals)):
        tilt = np.ma.masked_invalid(np.exp(shift[target] * standardised(totals, target)))
        found[target] = np.where(tilt.mask, tilt.mean(axis=0).filled(1), tilt.data)
        found[target, target] = 0
    return found / found.sum(axis=1, keepdims=True)


def totals(monthly, issued, months=3, lead=0):
    """(year, ...) from a monthly DataArray; NaN if a month is missing."""
    first = np.asarray(issued, "M8[M]") + lead
    return sum(in_months(monthly, first + n) for n in range(months))


def in_months(monthly, months):
    return monthly.reindex(time=months.astype("M8[ns]")).values.astype(float)


def level_and_change(index, issued):
    last, before = (in_months(index, np.asarray(issued, "M8[M]") - n) for n in (1, 4))
    return np.stack([last, last - before], axis=1)


def components(field, issued):
    """Two of the last whole month, and two of its change."""
    last, before = (in_months(field, np.asarray(issued, "M8[M]") - n) for n in (1, 4))
    area = np.cos(np.deg2rad(field["lat"].values))[:, None]
    found = []
    for maps in (last, last - before):
        samples = (maps * np.sqrt(area)).reshape(len(maps), -1)
        samples = samples[:, np.isfinite(samples).all(axis=0)]
        found.append(np.linalg.svd(samples - samples.mean(axis=0), full_matrices=False)[0][:, :2])
    return np.hstack(found)
