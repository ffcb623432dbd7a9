"""The crop water balance and its inputs."""

from .crop_maps import Map as Map
from .crop_maps import soil_capacity as soil_capacity
from .cropping import LONGEST_LGP as LONGEST_LGP
from .cropping import Cropping as Cropping
from .cropping import Lgp as Lgp
from .cropping import Model as Model
from .cropping import Rules as Rules
