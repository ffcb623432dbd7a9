"""The Water Requirement Satisfaction Index, and the checked inputs that its forecasts share."""

from .crop_maps import Lgp as Lgp
from .crop_maps import Map as Map
from .crop_maps import UsualStart as UsualStart
from .crop_maps import soil_capacity as soil_capacity
from .cropping import LONGEST_LGP as LONGEST_LGP
from .cropping import Cropping as Cropping
from .cropping import Model as Model
from .seasons import LABELS as LABELS
from .seasons import wrsi as wrsi
