"""Rolled I-shapes."""

from kingpost.errors import unknown
from kingpost_models.sections import Section


def shape(name: str) -> Section:
    """Return the W, IPE or HE shape of this name."""
    raise unknown("section", name, [])
