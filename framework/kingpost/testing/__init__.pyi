from .evaluators import check_evaluator as check_evaluator
from .handlers import check_handler as check_handler
from .optimizers import check_optimizer as check_optimizer
from .samplers import check_sampler as check_sampler
