"""What every figure is made with: one look, classed maps, captions, and the part to show.

Names load on first use, because a finding needs classes and captions, but not Matplotlib.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
