from .truss import TrussAnalysis as TrussAnalysis
