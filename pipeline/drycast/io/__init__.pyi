from . import download as download
from . import ingest as ingest
from . import opening as opening
from . import store as store
from .disk import Busy as Busy
from .disk import beside as beside
from .disk import is_full_disk as is_full_disk
from .disk import sole_writer as sole_writer
