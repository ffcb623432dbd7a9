"""Palmer's indices: the water balance, the spells that follow from it, and self-calibration."""

from .balance import INCH as INCH
from .pdsi import LEAST_YEARS as LEAST_YEARS
from .pdsi import Caution as Caution
from .pdsi import PalmerReason as PalmerReason
from .pdsi import palmer as palmer
