from . import deficit as deficit
from . import refet as refet
from . import standardized as standardized
from . import wrsi as wrsi
from .rain_to_date import LEAST_NORMAL as LEAST_NORMAL
from .rain_to_date import against_record as against_record
from .rain_to_date import rain_labels as rain_labels
