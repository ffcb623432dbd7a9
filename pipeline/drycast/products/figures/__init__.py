"""Maps and plots of results. Others import a method's whole module from here.

A report that may draw nothing reaches one as an attribute, so that Matplotlib loads only then.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
