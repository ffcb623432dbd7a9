"""`drycast index percent` and `drycast index percentile`."""

import drycast
from drycast.commands.options import RainJob
from drycast.products import reports


class AnomalyJob(RainJob):
    """An index that compares the rain with that of other years, and fits nothing."""

    def run(self) -> None:
        options = self.totals() | self.picked("calibration", "min_wet", "trace_rain")
        rain = self.cube("precip", "precip")
        result = getattr(drycast, self.product)(rain, **options)
        reports.index.doubt_calibration(result.attrs["calibration"])
        with self.bulletin() as bulletin:
            self.publish(bulletin, result, [rain])


class PercentOfMedian(AnomalyJob):
    """Map the rain of the last few months as a percent of its median for the time of year."""

    product = "percent_of_median"


class Percentile(AnomalyJob):
    """Map the percent of years that had less rain in the same few months."""

    product = "percentile"
