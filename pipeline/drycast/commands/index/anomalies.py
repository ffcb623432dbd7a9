"""`drycast index percent` and `drycast index percentile`."""

import drycast
from drycast.commands.options import RainJob
from drycast.products import reports


class AnomalyJob(RainJob):
    """An index that compares the rain with that of other years, and fits nothing."""

    def compare(self, name: str, *, dry: float) -> None:
        options = self.totals() | self.picked("calibration", "min_wet")
        result = getattr(drycast, name)(self.cube("precip", "precip"), **options)
        reports.index.doubt_calibration(result.attrs["calibration"])
        with self.bulletin(name) as bulletin:
            self.publish(bulletin, name, result, dry=dry)


class PercentOfMedian(AnomalyJob):
    """Map the rain of the last few months as a percent of its median for the time of year."""

    def run(self) -> None:
        self.compare("percent_of_median", dry=75)


class Percentile(AnomalyJob):
    """Map the percent of years that had less rain in the same few months."""

    def run(self) -> None:
        self.compare("percentile", dry=20)
