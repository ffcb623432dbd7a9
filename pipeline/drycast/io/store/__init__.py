"""Writing and opening Zarr stores and output folders."""

from .chunks import Kind as Kind
from .folders import Folder as Folder
from .folders import output_folder as output_folder
from .ledger import FileEntry as FileEntry
from .ledger import Ledger as Ledger
from .ledger import step_checksums as step_checksums
from .parameters import open_parameters as open_parameters
from .reading import CheckedArray as CheckedArray
from .reading import open_store as open_store
from .reading import store_attrs as store_attrs
from .writing import claimed as claimed
from .writing import require_store_or_nothing as require_store_or_nothing
from .writing import write_claimed as write_claimed
from .writing import write_store as write_store
