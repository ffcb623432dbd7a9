"""Rain against its own record: SPI, SPEI, percent of median and percentiles."""

from .anomalies import percent_of_median as percent_of_median
from .anomalies import percentile as percentile
from .fitting import apply_index as apply_index
from .fitting import fit_index as fit_index
from .periods import MIN_WET as MIN_WET
from .periods import STATUS_ATTRS as STATUS_ATTRS
from .periods import Years as Years
from .periods import calibration_years as calibration_years
from .periods import period_slots as period_slots
from .periods import scale_axis as scale_axis
from .spei import apply_spei as apply_spei
from .spei import fit_spei as fit_spei
from .spei import spei as spei
from .spi import Distribution as Distribution
from .spi import apply_spi as apply_spi
from .spi import fit_spi as fit_spi
from .spi import spi as spi
from .spi import spi_settings as spi_settings
from .trace import TRACE_RAIN as TRACE_RAIN
from .trace import rain_cube as rain_cube
from .trace import trace_setting as trace_setting
