"""Making a cube in a store, and growing it."""

from .existing_cube import CubeState as CubeState
from .existing_cube import cube_state as cube_state
from .recipe import Recipe as Recipe
from .source_check import check_source as check_source
from .update import Update as Update
from .update import ingest as ingest
