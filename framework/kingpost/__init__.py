"""Kingpost finds the best trade-offs in structural design."""

import lazy_loader

from kingpost.opensees import preload_libraries

# Users' scripts import OpenSeesPy themselves, so importing Kingpost has to make that work.
preload_libraries()

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
