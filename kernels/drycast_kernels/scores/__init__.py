"""The parts of verification that need a loop: ranks and permutation tests."""

from .permutations import permutation_test as permutation_test
from .permutations import sign_flip_test as sign_flip_test
from .ranks import area_under_roc as area_under_roc
from .ranks import centred_ranks as centred_ranks
from .ranks import spearman as spearman
