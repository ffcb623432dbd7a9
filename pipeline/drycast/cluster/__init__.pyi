from .batch import Batch as Batch
from .batch import System as System
from .connection import NoCluster as NoCluster
from .connection import Where as Where
from .connection import connected as connected
from .connection import explaining_failures as explaining_failures
