from .dynamic.curves import ida_curves as ida_curves
from .dynamic.ida import IDA as IDA
from .dynamic.time_history import TimeHistory as TimeHistory
from .eurocode3 import eurocode3_checks as eurocode3_checks
from .robust import Robust as Robust
from .truss import TrussAnalysis as TrussAnalysis
