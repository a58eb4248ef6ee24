"""Deb's feasibility rules, the constraint dominance of Liang et al. (2015), definition 2."""

from kingpost import ConstraintHandler


class FeasibilityFirst(ConstraintHandler):
    """Any feasible design beats any other, and the smaller violation wins among the rest.

    Every stage is run. The violation is the sum of the excesses over the limits.
    """
