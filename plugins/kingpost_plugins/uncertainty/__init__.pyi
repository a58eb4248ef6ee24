from .convergence import sampler_convergence as sampler_convergence
from .distributions import lognormal as lognormal
from .distributions import normal as normal
from .probabilities import reliability as reliability
