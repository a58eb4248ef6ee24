from .standard import LatinHypercube as LatinHypercube
from .standard import MonteCarlo as MonteCarlo
from .standard import Sobol as Sobol
