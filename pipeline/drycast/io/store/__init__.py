"""Writing and opening Zarr stores and output folders."""

from .chunks import Kind as Kind
from .contents import Content as Content
from .folders import Folder as Folder
from .folders import output_folder as output_folder
from .folders import require_room as require_room
from .guard import guarding as guarding
from .guard import require_folder as require_folder
from .guard import require_local as require_local
from .guard import require_same_content as require_same_content
from .guard import require_store_place as require_store_place
from .guard import without_outputs as without_outputs
from .ledger import UNFINISHED as UNFINISHED
from .ledger import FileEntry as FileEntry
from .ledger import Ledger as Ledger
from .ledger import is_unfinished as is_unfinished
from .ledger import mark_finished as mark_finished
from .ledger import step_checksums as step_checksums
from .manifest import MANIFEST as MANIFEST
from .parameters import open_parameters as open_parameters
from .plan import Plan as Plan
from .reading import CheckedArray as CheckedArray
from .reading import open_store as open_store
from .reading import store_attrs as store_attrs
from .writing import claimed as claimed
from .writing import write_claimed as write_claimed
from .writing import write_store as write_store
