from .early_rejection import EarlyRejection as EarlyRejection
from .feasibility_first import FeasibilityFirst as FeasibilityFirst
from .flyback import Flyback as Flyback
from .penalty import Penalty as Penalty
from .penalty_groups import PenaltyGroups as PenaltyGroups
