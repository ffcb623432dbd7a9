"""Rain against its own record: SPI, SPEI, percent of median and percentiles."""

from .fitting import FAMILIES as FAMILIES
from .periods import MIN_WET as MIN_WET
from .periods import STATUS_ATTRS as STATUS_ATTRS
from .periods import Years as Years
from .periods import calibration_years as calibration_years
from .periods import period_slots as period_slots
from .periods import rain_cube as rain_cube
from .periods import scale_axis as scale_axis
from .periods import wet_share as wet_share
from .spi import Distribution as Distribution
from .spi import apply_spi as apply_spi
from .spi import fit_spi as fit_spi
