from .batch import batch_cluster as batch_cluster
from .batch import batch_script as batch_script
from .connection import connected as connected
from .connection import explaining_failures as explaining_failures
from .where import Batch as Batch
from .where import NoCluster as NoCluster
from .where import System as System
from .where import Where as Where
