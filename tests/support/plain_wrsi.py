"""WRSI, its two forecasts and their skill in plain NumPy, written for reading. One cell."""

import numpy as np

MAIZE = (0.16, 0.44, 0.76, 0.30, 1.20, 0.30, 0.45)
MILLET = (0.14, 0.38, 0.76, 0.30, 1.00, 0.30, 0.40)
CROPS = {"maize": MAIZE, "millet": MILLET}


class Weather:
    """A record seen from a window's first dekad: `[t]` is NaN outside the record."""

    def __init__(self, record, opens):
        self.record, self.opens = np.asarray(record, float), opens

    def __getitem__(self, t):
        return self.record[self.opens + t] if 0 <= self.opens + t < len(self.record) else np.nan


def find_start(p, window, usual=None):
    """t, or "none", or "unknown" if a missing dekad could have been the start."""
    for t in range(window):
        if usual is not None and not -2 <= t - usual <= 9:
            continue
        following = float(np.float32(p[t + 1]) + np.float32(p[t + 2]))
        if p[t] < 25 or following < 20:
            continue
        return t if p[t] >= 25 and following >= 20 else "unknown"
    return "none"


def balance(p, e, start, whc, lgp, crop, first=-6):
    """Rows of (rain, demand, AET, surplus, soil before, soil after) for each dekad of the crop."""
    a, b, c, k1, k2, k3, q = crop
    soil = 0.0
    for t in range(max(start - 6, first), start):
        soil = np.clip(soil + p(t) - 0.15 * e(t), 0, whc)
    rows = []
    for age in range(1, lgp + 1):
        x, t = age / lgp, start + age - 1
        demand = np.interp(x, [0, a, b, c, 1], [k1, k1, k2, k2, k3]) * e(t)
        critical = q * whc * min(1, 0.1 + 0.9 * x / b)
        water = soil + p(t)
        one = np.minimum(water, demand * np.minimum(1, water / critical))
        two = np.minimum(water - one, demand * np.minimum(1, (water - one) / critical))
        aet = 0.75 * one + 0.25 * two
        after = np.clip(water - aet, 0, whc)
        rows.append((p(t), demand, aet, np.maximum(0, water - aet - whc), soil, after))
        soil = after
    return np.array(rows)


def wrsi_of(rows):
    return 100 * rows[:, 2].sum() / rows[:, 1].sum()


def mean_or_nan(values):
    known = [value for value in values if not np.isnan(value)]
    return np.mean(known) if known else np.nan


def hindcast(precip, refet, opens, window, whc, lgp, crop):
    """starts, truth(season), extended(lead, season) and runs(lead, season, scenario)."""
    rain, pet = ([Weather(record, at) for at in opens] for record in (precip, refet))
    starts, count = [find_start(p, window) for p in rain], len(opens)
    truth, extended = np.full(count, np.nan), np.full((lgp - 3, count), np.nan)
    runs = np.full((lgp - 3, count, count), np.nan)
    normal = [
        {t: mean_or_nan([year[t] for year in record]) for t in range(window + lgp)}
        for record in (rain, pet)
    ]

    def finish(year, seen, later_rain, later_refet):
        split = starts[year] + seen
        rows = balance(
            lambda t: (rain[year] if t < split else later_rain)[t],
            lambda t: (pet[year] if t < split else later_refet)[t],
            *(starts[year], whc, lgp, crop, -opens[year]),
        )
        return wrsi_of(rows)

    started = [year for year in range(count) if not isinstance(starts[year], str)]
    for year in started:
        truth[year] = finish(year, lgp, None, None)
        for seen in range(3, lgp):
            extended[seen - 3, year] = finish(year, seen, *normal)
            for other in set(started) - {year}:
                runs[seen - 3, year, other] = finish(year, seen, rain[other], pet[other])
    return starts, truth, extended, runs


class Spliced:
    """One year's weather before `t`, and from then on another's, or none."""

    def __init__(self, own, t, later=None):
        self.own, self.t, self.later = own, t, later

    def __getitem__(self, t):
        return self.own[t] if t < self.t else np.nan if self.later is None else self.later[t]


def by_date(precip, refet, opens, window, whc, lgp, crop, elapsed, usual=None):
    """truth(season) and runs(issue, season, scenario), both 0 where there is no start."""
    rain, pet = ([Weather(record, at) for at in opens] for record in (precip, refet))
    starts, count = [find_start(p, window, usual) for p in rain], len(opens)

    def end(p, e, first):
        start = find_start(p, window, usual)
        if isinstance(start, str):
            return 0 if start == "none" else np.nan
        return wrsi_of(balance(p.__getitem__, e.__getitem__, start, whc, lgp, crop, first))

    truth = np.array([end(p, e, -at) for p, e, at in zip(rain, pet, opens, strict=True)], float)
    runs = np.full((len(elapsed), count, count), np.nan)
    for issue, now in enumerate(elapsed):
        for year, start in enumerate(starts):
            begun = not isinstance(start, str) and start + 3 <= now
            # A gap that may hide the start leaves no forecast, whatever follows.
            if not begun and find_start(Spliced(rain[year], now, _WET), window, usual) == "unknown":
                continue
            for other in set(range(count)) - {year}:
                if begun and start + lgp > now and isinstance(starts[other], str):
                    continue
                p, e = (Spliced(x[year], now, x[other]) for x in (rain, pet))
                runs[issue, year, other] = end(p, e, min(now, -opens[year]))
    return truth, runs


_WET = Weather(np.full(200, 99), 100)


def main_season(record, opens, window):
    """The usual start, in dekads after the window opens, or None."""
    cycle = np.array([mean_or_nan([Weather(record, at)[t] for at in opens]) for t in range(36)])
    above = (np.roll(cycle, 1) + cycle + np.roll(cycle, -1)) / 3 - cycle.mean()
    runs = {}
    for first in range(max(-2, window - 36), window):
        if above[first] > 0 >= above[first - 1]:
            run = np.roll(above, -first)
            runs[first] = run[: np.argmax(run <= 0)].sum()
    best = max(runs, key=runs.get, default=None)
    return best if runs and runs[best] > max(10, 0.03 * cycle.sum()) else None


def skill(forecast, truth, other):
    """Bias, then RMSE for all, dry, average and wet seasons, at one lead."""
    scored = ~np.isnan(forecast + truth + other)
    percent = 100 * truth / np.nanmedian(truth)
    subsets = [scored, percent < 90, (percent >= 90) & (percent <= 110), percent > 110]
    bias = 100 * mean_or_nan(forecast[scored]) / mean_or_nan(truth[scored]) - 100
    return bias, [np.sqrt(mean_or_nan((forecast - truth)[scored & s] ** 2)) for s in subsets]
