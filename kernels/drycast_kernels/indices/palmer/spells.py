"""From monthly moisture anomalies Z to Palmer's wet and dry spells.

Three indices run side by side: X1 for a wet spell that may be starting, X2 for a dry one, and X3
for the spell that is established. Which of them was a month's PDSI may be known only later.
"""

from typing import NamedTuple

from drycast_kernels.compile import Floats, inline, jit

PDSI, PHDI, PMDI, REALTIME, _X1, _X2 = range(6)  # rows of a result
_NEAR_NORMAL = 0.5


class Duration(NamedTuple):
    """How a spell grows: X = memory * X + gain * Z."""

    memory: float
    gain: float
    upkeep: float  # the Z that just keeps a weak spell alive


class Rules(NamedTuple):
    wet: Duration
    dry: Duration
    onset: float  # the size at which X1 or X2 becomes an established spell
    faded: float  # the size at which an established spell simply lapses
    x2_memory: float
    onset_clears_x2: bool


@jit
def ncei_rules() -> Rules:
    palmer = Duration(0.897, 1 / 3, 0.15)
    return Rules(palmer, palmer, 1.0, _NEAR_NORMAL, palmer.memory, True)


@inline
def _abatement(
    z: float, x3: float, relief: float, chance: float, spell: Duration
) -> tuple[float, float]:
    """The relief that has built up against an established spell, and the chance that it is over."""
    side = 1.0 if x3 > 0 else -1.0
    if chance in (0.0, 1.0) and side * z >= spell.upkeep:
        return 0.0, 0.0
    total = z - side * spell.upkeep + (relief if side * relief < 0 else 0.0)
    if side * total >= 0:
        return 0.0, 0.0
    needed = (side * _NEAR_NORMAL - spell.memory * x3) / spell.gain
    return total, min(1.0, total / (needed if chance == 1 else needed + relief))


@inline
def _backtrack(rows: Floats, first: int, last: int, wet: bool) -> None:
    """Give undecided months X1 or X2, going back in time and changing sides at each zero."""
    for t in range(last, first - 1, -1):
        if rows[t, _X1 if wet else _X2] == 0:
            wet = not wet
        rows[t, PDSI] = rows[t, _X1 if wet else _X2]


@jit
def follow_spells(z: Floats, rules: Rules, rows: Floats) -> int:
    """Fill `rows(time, 6)`, and return the first month whose PDSI later weather may yet change."""
    x1 = x2 = x3 = relief = chance = 0.0
    undecided = 0
    for t in range(len(z)):
        x1 = max(0.0, rules.wet.memory * x1 + rules.wet.gain * z[t])
        x2 = min(0.0, rules.x2_memory * x2 + rules.dry.gain * z[t])
        if x3 == 0 or (abs(x3) <= rules.faded and chance in (0.0, 1.0)):
            x3 = relief = chance = 0.0
        else:
            spell = rules.wet if x3 > 0 else rules.dry
            relief, chance = _abatement(z[t], x3, relief, chance, spell)
            x3 = 0.0 if chance == 1 else spell.memory * x3 + spell.gain * z[t]
            if relief == 0:  # the spell goes on, so the undecided months keep its X3
                x1 = x2 = 0.0
                undecided = t + 1

        month = rows[t]
        month[_X1], month[_X2] = x1, x2
        month[PDSI] = x3 if x3 != 0 else x1 if x1 > -x2 else x2
        starts = x1 >= rules.onset or x2 <= -rules.onset
        if x3 == 0 and (starts or x1 == 0 or x2 == 0):
            wet = x1 >= rules.onset or (x2 == 0 and x1 > 0)
            _backtrack(rows, undecided, t - 1, wet)
            month[PDSI] = x1 if wet else x2
            undecided = t + 1
            if starts and wet:
                x1, x2, x3 = 0.0, 0.0 if rules.onset_clears_x2 else x2, x1
            elif starts:
                x2, x3 = 0.0, x2
        month[REALTIME] = month[PMDI] = month[PDSI]
        month[PHDI] = x3
        if x3 != 0 and 0 < chance < 1:
            month[PMDI] = (1 - chance) * x3 + chance * (x2 if x3 > 0 else x1)
    for t in range(len(z)):
        if rows[t, PHDI] == 0:
            rows[t, PHDI] = rows[t, PDSI]
    return undecided
