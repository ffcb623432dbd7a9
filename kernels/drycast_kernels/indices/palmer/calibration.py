"""Self-calibration (Wells, Goddard and Hayes 2004): Palmer's constants fitted to each place."""

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit
from drycast_kernels.indices.palmer.spells import PDSI, REALTIME, Duration, Rules, follow_spells

_LENGTHS = np.array([3.0, 6, 9, 12, 18, 24, 30, 36, 42, 48])  # months
_EXTREME = 4.0
_RESCALINGS = 3


@jit
def _percentile(values: Floats, share: float) -> float:
    """The value of rank `int(share * n)`, counting from one, as Wells takes it."""
    rank = max(int(share * len(values)) - 1, 0)
    return float(np.partition(values, rank)[rank])


@jit
def _worst_spells(z: Floats, wet: bool) -> Floats:
    """The size of the most extreme sum of Z for each length. Freak wet spells are left out."""
    running = np.zeros(len(z) + 1)
    running[1:] = np.cumsum(z)
    worst = np.empty(len(_LENGTHS))
    for index, length in enumerate(_LENGTHS):
        sums = running[int(length) :] - running[: -int(length)]
        if wet:
            worst[index] = np.where(sums < 1.25 * _percentile(sums, 0.98), sums, 0.0).max()
        else:
            worst[index] = -sums.min()
    return worst


@jit
def duration_factors(z: Floats, wet: bool) -> tuple[float, float]:
    """Slope m and intercept b of the line of extreme spells: sum of Z = (m * months + b) * X.

    The longest spells are dropped until the fit is good; the line then moves out to the worst.
    """
    worst, slope, count = _worst_spells(z, wet), 0.0, 0
    for count in range(len(_LENGTHS), 3, -1):
        x, y = _LENGTHS[:count] - _LENGTHS[:count].mean(), worst[:count] - worst[:count].mean()
        slope = (x * y).sum() / (x * x).sum()
        if slope * np.sqrt((x * x).sum() / (y * y).sum()) >= 0.85:
            break
    intercept = (worst[:count] - slope * _LENGTHS[:count]).max()
    return slope / _EXTREME, intercept / _EXTREME


@jit
def _rescale(z: Floats, calibration: Ints, rules: Rules, rows: Floats) -> tuple[int, bool]:
    """As `self_calibrate`, and whether the scaling is safe from later weather."""
    undecided, settled = follow_spells(z, rules, rows), True
    for _ in range(_RESCALINGS):
        settled &= undecided > calibration[-1]
        index = rows[:, PDSI][calibration]
        driest, wettest = _percentile(index, 0.02), _percentile(index, 0.98)
        if not driest < 0 < wettest:
            return -1, settled
        z *= np.where(z < 0, -_EXTREME / driest, _EXTREME / wettest)
        undecided = follow_spells(z, rules, rows)
    return undecided, settled


@jit
def _as_known(z: Floats, calibration: Ints, rules: Rules, realtime: Floats) -> None:
    """Give each month the value of a run that ended with it, or with the calibration.

    The scaling reads the backtracked PDSI of the calibration's last months, which later weather
    rewrites. Once those months are decided, every run scales as that of the whole record does.
    """
    rows, first = np.empty((len(z), 6)), 0
    for end in range(calibration[-1] + 1, len(z)):
        undecided, settled = _rescale(z[:end].copy(), calibration, rules, rows)
        for t in range(first, end):
            realtime[t] = rows[t, REALTIME] if undecided >= 0 else np.nan
        if settled:
            return
        first = end


@jit
def self_calibrate(z: Floats, calibration: Ints, rows: Floats) -> int:
    """Rescale `z` until 2% of the months `calibration` reach -4 and 2% reach 4, and fill `rows`.

    Returns as `follow_spells` does, or -1 if the record's spells do not grow with their length.
    """
    wet_m, wet_b = duration_factors(z[calibration], True)
    dry_m, dry_b = duration_factors(z[calibration], False)
    if not (wet_m > 0 and wet_b > 0 and dry_m > 0 and dry_b > 0):
        return -1
    wet = Duration(wet_b / (wet_m + wet_b), 1 / (wet_m + wet_b), wet_m / 2)
    dry = Duration(dry_b / (dry_m + dry_b), 1 / (dry_m + dry_b), dry_m / 2)
    # Wells's program gives X2 the wet intercept, and published scPDSI follows it.
    rules = Rules(wet, dry, 0.5, 0.0, wet_b / (dry_m + wet_b), False)
    unscaled = z.copy()
    undecided, _ = _rescale(z, calibration, rules, rows)
    _as_known(unscaled, calibration, rules, rows[:, REALTIME])
    return undecided
