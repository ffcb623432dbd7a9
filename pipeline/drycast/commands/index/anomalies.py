"""`drycast index percent` and `drycast index percentile`."""

import drycast
from drycast.commands.options import RainJob
from drycast.products import reports


class AnomalyJob(RainJob):
    """An index that compares the rain with that of other years, and fits nothing."""

    def compare(self, *, dry: float) -> None:
        options = self.totals() | self.picked("calibration", "min_wet", "trace_rain")
        rain = self.cube("precip", "precip")
        result = getattr(drycast, self.product)(rain, **options)
        reports.index.doubt_calibration(result.attrs["calibration"])
        with self.bulletin() as bulletin:
            self.publish(bulletin, result, [rain], dry=dry)


class PercentOfMedian(AnomalyJob):
    """Map the rain of the last few months as a percent of its median for the time of year."""

    product = "percent_of_median"

    def run(self) -> None:
        self.compare(dry=75)


class Percentile(AnomalyJob):
    """Map the percent of years that had less rain in the same few months."""

    product = "percentile"

    def run(self) -> None:
        self.compare(dry=20)
