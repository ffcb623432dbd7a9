"""Ways to weigh past years, for `weights=` in `drycast.hindcast` and `drycast.outlook`.

Each returns a `Weighting`: call it with each season's issue date to see its weights.
"""

from .gaussian import by_kernel as by_kernel
from .neighbours import by_neighbours as by_neighbours
from .neighbours import check_training as check_training
from .neighbours import neighbour_weights as neighbour_weights
from .neighbours import weights_by_rank as weights_by_rank
from .phases import PhaseSystem as PhaseSystem
from .phases import System as System
from .phases import by_phase as by_phase
from .phases import is_phases as is_phases
from .regression import Predictors as Predictors
from .regression import Regression as Regression
from .regression import by_regression as by_regression
from .regression import months_needed as months_needed
from .regression import named_predictors as named_predictors
from .terciles import Terciles as Terciles
from .terciles import by_terciles as by_terciles
from .weighting import Tilt as Tilt
from .weighting import Tilting as Tilting
from .weighting import Weighting as Weighting
from .weighting import equal_weights as equal_weights
from .weighting import over_scenarios as over_scenarios
from .weighting import tilted as tilted
from .weighting import weights_note as weights_note

__all__ = ["Weighting", "by_kernel", "by_neighbours", "by_phase", "by_regression", "by_terciles"]
