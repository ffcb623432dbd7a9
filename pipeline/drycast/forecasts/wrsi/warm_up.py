"""The kernels that every monitor needs, compiled on other cores while its inputs are read."""

from contextlib import AbstractContextManager, nullcontext

from dask.system import CPU_COUNT

from drycast import process
from drycast_kernels import ahead, ensemble, wrsi

_PAST = wrsi.hindcast_seasons, wrsi.hindcast_skill, wrsi.start_clusters
_PRESENT = (
    wrsi.season_to_date,
    wrsi.season_scenarios,
    ensemble.ensemble_quantiles,
    wrsi.season_plume,
)


def compiling() -> AbstractContextManager[None]:
    spare = CPU_COUNT > 1 and process.is_ours()
    return ahead.compiling(_PAST, _PRESENT) if spare else nullcontext()
