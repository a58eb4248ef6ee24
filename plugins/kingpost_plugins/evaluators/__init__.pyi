from .dynamic.ida import IDA as IDA
from .dynamic.time_history import TimeHistory as TimeHistory
from .truss import TrussAnalysis as TrussAnalysis
