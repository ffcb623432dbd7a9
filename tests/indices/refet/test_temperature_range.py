"""Tmin and Tmax are judged as a whole, however they are cut."""

import numpy as np
import pytest

from drycast import DrycastError, DrycastWarning, hargreaves
from rain import as_rain

CHUNKS = [None, {"time": 20}, {"station": 1}, {"time": 33, "station": 2}]


def refet(low, high, chunks):
    pair = (as_rain(x, "2012-01-01", "D").assign_attrs(units="degC") for x in (low, high))
    return hargreaves(*(x.chunk(chunks) if chunks else x for x in pair), latitude=10).compute()


@pytest.mark.parametrize("chunks", CHUNKS)
def test_one_note_counts_the_inverted_days_and_names_the_first(chunks):
    low, high = np.full((100, 4), 15.0), np.full((100, 4), 27.0)
    high[40:, 3], high[:, 0], high[35, 2] = 14.9, 15, 3  # some tiles are all swapped, or all equal
    with pytest.warns(DrycastWarning) as notes:
        found = refet(low, high, chunks)
    (note,) = (str(x.message) for x in notes)
    assert "61 times: on 2012-02-05 at s2; on 2012-02-10 at s3; on 2012-02-11 at s3; ..." in note
    assert "--fill-refet 2012-2012" in note
    np.testing.assert_array_equal(found.isnull(), high < low)


@pytest.mark.parametrize("chunks", [*CHUNKS, {"time": 2, "station": 1}])
@pytest.mark.parametrize(("high", "message"), [(10.0, "swapped"), (15.0, "equals Tmin")])
def test_swapped_or_equal_temperatures_are_refused(high, message, chunks):
    with pytest.raises(DrycastError, match=message):
        refet(np.full((40, 3), 15.0), np.full((40, 3), high), chunks)
