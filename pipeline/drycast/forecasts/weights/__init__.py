"""Ways to weigh past years, for `weights=` in `drycast.hindcast` and `drycast.outlook`.

Each returns a `Weighting`: call it with each season's issue date to see its weights.
"""

from drycast.forecasts.weights.kernel import by_kernel
from drycast.forecasts.weights.neighbours import by_neighbours
from drycast.forecasts.weights.phases import by_phase
from drycast.forecasts.weights.phases import is_phases as is_phases
from drycast.forecasts.weights.terciles import Terciles as Terciles
from drycast.forecasts.weights.terciles import by_terciles
from drycast.forecasts.weights.weighting import Weighting

__all__ = ["Weighting", "by_kernel", "by_neighbours", "by_phase", "by_terciles"]
