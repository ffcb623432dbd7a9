"""Medians of the training years, and permutation tests of a phase system.

`outcomes(fold, scenario)` has one row if every forecast sees the same past, or one row a forecast
if the outcome is itself fitted, as a principal component is.

Years that lie on the same side of every median are interchangeable, and there are rarely more
than four such kinds. So a permutation's scores follow from a small table that counts each kind in
each phase, and the permutations fill the vector lanes.
"""

import numpy as np

from drycast_kernels.compile import Bools, Floats, Ints, jit, kernel, vectorised
from drycast_kernels.forecasts.neighbours import dot
from drycast_kernels.reasons import Reason
from drycast_kernels.scores import centred_ranks, permutation_test
from drycast_kernels.sorting import known_in, order_of, picked

FEWEST_YEARS = 10


@kernel("f8(fold, scenario), b1(season, scenario) -> f8(season), i1(season)")
def training_medians(outcomes: Floats, trains: Bools, median: Floats, status: Ints) -> None:
    """Each season's median. There is none if half of the years tie for the driest."""
    order, kept = order_of(outcomes[0]), np.empty(outcomes.shape[1])
    for season in range(len(trains)):
        fold = season if len(outcomes) > 1 else 0
        if fold:
            order = order_of(outcomes[fold])
        count = 0
        for year in order:
            kept[count] = outcomes[fold, year]
            count += trains[season, year] and not np.isnan(kept[count])
        median[season] = np.nan
        status[season] = Reason.TOO_FEW_YEARS.value if count else Reason.MISSING_INPUT.value
        if count >= FEWEST_YEARS:
            dry = kept[(count - 1) // 2] == kept[0]
            middle = (kept[(count - 1) // 2] + kept[count // 2]) / 2
            median[season] = np.nan if dry else middle
            status[season] = Reason.DRY_SEASON.value if dry else Reason.VALID.value


@jit
def _kinds(outcomes: Floats, medians: Floats, years: Ints) -> tuple[Ints, Ints]:
    """The kind of each year, and sides[a, b]: -1, 0 or 1 as kind b lies against a's median."""
    count = len(years)
    sides = np.empty((count, count), np.int8)
    for a in range(count):
        row, median = outcomes[years[a] if len(outcomes) > 1 else 0], medians[years[a]]
        for b in range(count):
            sides[a, b] = np.int8(row[years[b]] > median) - np.int8(row[years[b]] < median)
    kind, examples, kinds = np.empty(count, np.int64), np.empty(count, np.int64), 0
    for year in range(count):
        examples[kinds], kind[year] = year, 0
        while not _alike(sides, year, examples[kind[year]]):
            kind[year] += 1
        kinds = max(kinds, kind[year] + 1)
    by_kind = np.empty((kinds, kinds), np.int8)
    for a in range(kinds):
        for b in range(kinds):
            by_kind[a, b] = sides[examples[a], examples[b]]
    return kind, by_kind


@jit
def _alike(sides: Ints, a: int, b: int) -> bool:
    for other in range(len(sides)):
        if sides[a, other] != sides[b, other] or sides[other, a] != sides[other, b]:
            return False
    return True


@vectorised
def _tabulate(
    labels: Ints, years: Ints, kind: Ints, kinds: int, ranks: Floats
) -> tuple[Floats, Floats, Floats]:
    """counts(phase, kind, permutation), and each phase's sizes and rank sums by permutation."""
    phases, lanes = 0, labels.shape[1]
    for year in range(len(labels)):
        phases = max(phases, labels[year, 0])
    counts, drawn = np.zeros((phases, kinds, lanes), np.float32), np.empty(lanes, np.int8)
    sizes, rank_sums = np.zeros((phases, lanes), np.float32), np.zeros((phases, lanes), np.float32)
    for at in range(len(years)):
        for lane in range(lanes):
            drawn[lane] = labels[years[at], lane]  # a strided row would not be vectorised
        for phase in range(phases):
            code, rank = np.int8(phase + 1), np.float32(ranks[at])
            count, total = counts[phase, kind[at]], rank_sums[phase]
            for lane in range(lanes):
                member = np.float32(drawn[lane] == code)
                count[lane] += member
                total[lane] += member * rank
    for phase in range(phases):
        for other in range(kinds):
            _add(sizes[phase], counts[phase, other])
    return counts, sizes, rank_sums


@vectorised
def _add(total: Floats, counts: Floats) -> None:
    for lane in range(len(total)):
        total[lane] += counts[lane]


@vectorised
def _kruskal_wallis(rank_sums: Floats, sizes: Floats, ranks: Floats, h: Floats) -> None:
    """H = (n - 1) Σ R² / size / Σ rank², in centred ranks, which allows for ties."""
    scale = (len(ranks) - 1) / dot(ranks, ranks)
    for phase in range(len(sizes)):
        total, size = rank_sums[phase], sizes[phase]
        for lane in range(len(h)):
            h[lane] += scale * np.float64(total[lane]) ** 2 / max(size[lane], np.float32(1))


@vectorised
def _chances(counts: Floats, sizes: Floats, kind_of: Ints, sides: Ints, side: int) -> Floats:
    """For a year of each phase and kind, the share of its analogues on that `side` of its median.

    A year alone in its phase takes all other years as its analogues.
    """
    phases, kinds, lanes = counts.shape
    chances = np.zeros((phases, kinds, lanes), np.float32)
    for kind in range(kinds):
        own, one, beyond = np.float32(sides[kind, kind] == side), np.float32(1), 0
        for other in kind_of:
            beyond += sides[kind, other] == side
        usual = np.float32(beyond - own) / np.float32(len(kind_of) - 1)
        for phase in range(phases):
            chance, size = chances[phase, kind], sizes[phase]
            for other in range(kinds):
                if sides[kind, other] == side:
                    _add(chance, counts[phase, other])
            for lane in range(lanes):
                share = (chance[lane] - own) / (size[lane] - one)
                chance[lane] = share if size[lane] > one else usual
    return chances


@vectorised
def _leps(counts: Floats, chances: Floats, sides: Ints, years: int, skill: Floats) -> None:
    """With two categories the best and worst sums are both n / 2, so skill is mean(±(2p - 1))."""
    for phase in range(counts.shape[0]):
        for kind in range(counts.shape[1]):
            count, chance = counts[phase, kind], chances[phase, kind]
            sign = (1.0 if sides[kind, kind] > 0 else -1.0) / years
            for lane in range(len(skill)):
                skill[lane] += sign * count[lane] * (2.0 * chance[lane] - 1.0)


@vectorised
def _roc(counts: Floats, chances: Floats, sides: Ints, side: int, area: Floats) -> None:
    """Compare the chance given to each year that had the event with each that had not."""
    phases, kinds, lanes = counts.shape
    wins, pairs = np.zeros(lanes, np.float32), 0.0
    for event in range(kinds):
        for other in range(kinds if sides[event, event] == side else 0):
            for pair in range(phases * phases if sides[other, other] != side else 0):
                a, b = divmod(pair, phases)
                hits, high = counts[a, event], chances[a, event]
                misses, low = counts[b, other], chances[b, other]
                pairs += hits[0] * misses[0]
                for lane in range(lanes):
                    lead = np.float32(high[lane] > low[lane]) - np.float32(high[lane] < low[lane])
                    wins[lane] += hits[lane] * misses[lane] * lead
    for lane in range(lanes):
        area[lane] = 0.5 + wins[lane] / (2 * pairs)


@jit
def _is_complete(outcomes: Floats, medians: Floats, years: Ints) -> bool:
    for year in years:
        for fold in range(len(outcomes)):
            if np.isnan(outcomes[fold, year]) or np.isnan(medians[year]):
                return False
    return len(years) > 0


@kernel(
    "f8(season), f8(fold, season), f8(season), i1(season, permutation), f8(), i1(measure)"
    " -> f4(measure), f8(measure), i1(measure, permutation), f4()"
)
def phase_tests(
    total: Floats,
    outcomes: Floats,
    medians: Floats,
    labels: Ints,
    alpha: float,
    _slots: Ints,
    score: Floats,
    p_value: Floats,
    rejected: Ints,
    freedom: Floats,
) -> None:
    """Kruskal-Wallis H, LEPS skill and ROC areas above and below the median, with P-values.

    `labels` are the phases, from 1: first as they were, then shuffled.
    """
    score[:], p_value[:], rejected[:], freedom[0] = np.nan, np.nan, 0, np.nan
    years = known_in(total, total)
    if not _is_complete(outcomes, medians, years):
        return
    kind, sides = _kinds(outcomes, medians, years)
    ranks = centred_ranks(picked(total, years))
    counts, sizes, rank_sums = _tabulate(labels, years, kind, len(sides), ranks)

    scores = np.zeros((4, labels.shape[1]))
    above, below = _chances(counts, sizes, kind, sides, 1), _chances(counts, sizes, kind, sides, -1)
    _kruskal_wallis(rank_sums, sizes, ranks, scores[0])
    _leps(counts, above, sides, len(years), scores[1])
    _roc(counts, above, sides, 1, scores[2])
    _roc(counts, below, sides, -1, scores[3])
    for measure in range(4):
        if not np.isnan(scores[measure, 0]):
            score[measure] = scores[measure, 0]
            p_value[measure] = permutation_test(scores[measure], 1e-6, alpha, rejected[measure])
    freedom[0] = -1
    for phase in range(len(sizes)):
        freedom[0] += sizes[phase, 0] > 0
