"""Contract tests for plugins. Call one from a test: it raises AssertionError saying what broke."""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
