"""Palmer's indices for one place."""

from enum import IntEnum

import numpy as np

from drycast_kernels.compile import Floats, Ints, jit, kernel
from drycast_kernels.indices.palmer.balance import (
    climatic_weights,
    departures,
    monthly_normals,
    water_accounts,
)
from drycast_kernels.indices.palmer.calibration import self_calibrate
from drycast_kernels.indices.palmer.spells import (
    PDSI,
    PHDI,
    PMDI,
    REALTIME,
    follow_spells,
    ncei_rules,
)

LEAST_YEARS = 10
_MEMORY = 12  # months for which a gap, or the start, is held to affect the index


class PalmerReason(IntEnum):
    """Why a month has no index."""

    VALID = 0
    MISSING_INPUT = 1
    TOO_FEW_YEARS = 2
    MASKED = 3  # the soil holds no water
    CONSTANT = 4
    TOO_VARIABLE = 5  # Palmer's K is negative, which would turn wet months into dry ones
    NOT_CALIBRATED = 6


class Caution(IntEnum):
    """Why a month's index deserves less trust."""

    NONE = 0
    PROVISIONAL = 1  # later weather may rewrite the PDSI
    AFTER_GAP = 2  # a missing month in the past year was taken as normal
    DRY_SEASON = 3  # this month never has water to depart from, so it has no Z
    FIRST_YEAR = 4  # the record begins with a full soil and no spell, whatever the truth


@jit
def _varies(precip: Floats, start: int, stop: int) -> bool:
    """Whether any month's rain differs from one year to another."""
    for month in range(start, min(start + 12, stop)):
        if np.nanmax(precip[month:stop:12]) > np.nanmin(precip[month:stop:12]):
            return True
    return False


@jit
def _moisture_anomaly(
    precip: Floats, pet: Floats, awc: float, start: int, stop: int, wells: bool
) -> tuple[Floats, PalmerReason]:
    """Z, or why there is none."""
    none = np.empty(0)
    if not awc > 0:
        return none, PalmerReason.MASKED
    accounts = water_accounts(precip, pet, awc)
    normals, years = monthly_normals(accounts, start, stop)
    if years < LEAST_YEARS:
        return none, PalmerReason.TOO_FEW_YEARS
    z = departures(accounts, normals)
    weights, factor = climatic_weights(z, normals, start, stop)
    if not _varies(precip, start, stop) or np.isnan(weights).all():
        return none, PalmerReason.CONSTANT
    if (weights <= 0).any():
        return none, PalmerReason.TOO_VARIABLE
    weights *= 1.0 if wells else factor
    for t in range(len(z)):
        z[t] *= weights[t % 12]
    return z, PalmerReason.VALID


@kernel(
    "f4(time), f4(time), f4(), i8(), i8(), b1()"
    "-> f4(time), f4(time), f4(time), f4(time), f4(time), i1(time), i1(time)"
)
def palmer(
    precip: Floats,
    pet: Floats,
    awc: float,
    start: int,
    stop: int,
    self_calibrating: bool,
    pdsi: Floats,
    phdi: Floats,
    pmdi: Floats,
    z: Floats,
    pdsi_realtime: Floats,
    status: Ints,
    caution: Ints,
) -> None:
    """Monthly depths in mm, calibrated on the months `start:stop`."""
    rain, demand = precip.copy(), pet.copy()  # contiguous, to be read more than once
    present = ~np.isnan(rain + demand)
    months = np.flatnonzero(present)
    rows, undecided = np.empty((len(rain), 6)), 0
    anomaly: Floats = np.empty(0)
    reason = PalmerReason.MISSING_INPUT
    if len(months):
        anomaly, reason = _moisture_anomaly(rain, demand, awc, start, stop, self_calibrating)
    if reason == PalmerReason.VALID:
        known = anomaly[: months[-1] + 1]
        steps = np.where(np.isnan(known), 0.0, known)
        if self_calibrating:
            undecided = self_calibrate(steps, months[(months >= start) & (months < stop)], rows)
        else:
            undecided = follow_spells(steps, ncei_rules(), rows)
        reason = reason if undecided >= 0 else PalmerReason.NOT_CALIBRATED

    status[:], caution[:] = PalmerReason.VALID.value, Caution.NONE.value
    shaken_until = -1
    for t in range(len(rain)):
        if reason != PalmerReason.VALID or not present[t]:
            pdsi[t] = phdi[t] = pmdi[t] = z[t] = pdsi_realtime[t] = np.nan
            status[t] = reason.value if present[t] else PalmerReason.MISSING_INPUT.value
            shaken_until = t + _MEMORY if len(months) and t > months[0] else -1
            continue
        pdsi[t], phdi[t], pmdi[t] = rows[t, PDSI], rows[t, PHDI], rows[t, PMDI]
        pdsi_realtime[t], z[t] = rows[t, REALTIME], steps[t]
        if np.isnan(anomaly[t]):
            z[t], caution[t] = np.nan, Caution.DRY_SEASON.value
        elif t <= shaken_until:
            caution[t] = Caution.AFTER_GAP.value
        elif t < months[0] + _MEMORY:
            caution[t] = Caution.FIRST_YEAR.value
        elif t >= undecided:
            caution[t] = Caution.PROVISIONAL.value
