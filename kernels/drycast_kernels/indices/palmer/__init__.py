"""."""

from .balance import INCH as INCH
from .indices import LEAST_YEARS as LEAST_YEARS
from .indices import Caution as Caution
from .indices import PalmerReason as PalmerReason
from .indices import palmer as palmer
