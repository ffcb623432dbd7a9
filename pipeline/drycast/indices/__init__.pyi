from . import deficit as deficit
from . import refet as refet
from . import standardized as standardized
from . import wrsi as wrsi
