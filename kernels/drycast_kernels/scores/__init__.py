"""."""

from .spearman import spearman as spearman
from .verification import area_under_roc as area_under_roc
from .verification import category_shares as category_shares
from .verification import permutation_test as permutation_test
from .verification import rank_interval as rank_interval
from .verification import sign_flip_test as sign_flip_test
