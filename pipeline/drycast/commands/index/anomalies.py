"""`drycast index percent` and `drycast index percentile`."""

from typing import Annotated

from pydantic import Field

from drycast.commands.options import Flag, RunningTotalJob, doubt_calibration


class RainJob(RunningTotalJob):
    """An index of rain alone, which has no meaning in a dry season."""

    min_wet: Annotated[float | None, Field(ge=0, le=1), Flag("SHARE")] = None
    """A time of year with rain in a smaller share of years is a dry season. Default: a third."""

    def compare(self, name: str, *, dry: float) -> None:
        from drycast.indices.standardized import anomalies

        options = self.model_dump(include={"step", "calibration", "min_wet"}, exclude_none=True)
        scale = self.scale if len(self.scale) > 1 else self.scale[0]
        result = getattr(anomalies, name)(self.cube("precip", "precip"), scale=scale, **options)
        doubt_calibration(result.attrs["calibration"])
        with self.bulletin(name) as bulletin:
            self.publish(bulletin, name, result, dry=dry)


class PercentOfMedian(RainJob):
    """Map the rain of the last few months as a percent of its median for the time of year."""

    def run(self) -> None:
        self.compare("percent_of_median", dry=75)


class Percentile(RainJob):
    """Map the percent of years that had less rain in the same few months."""

    def run(self) -> None:
        self.compare("percentile", dry=20)
