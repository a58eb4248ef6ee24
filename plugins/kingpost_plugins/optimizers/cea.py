"""The cascade evolutionary algorithm of Lagaros et al. (2005), section 3.4.2.2."""

from typing import Any

from kingpost_plugins.optimizers.cascade import Cascades


class CEA(Cascades):
    """Cascade of evolution strategies, for one objective (Lagaros et al. 2005).

    A stage ends after `patience` generations without a gain. The next starts from its best design,
    with a new seed and full-sized steps. `cascades` of `stages` stages each run side by side, and
    one that ends starts afresh. The other options are those of `EvolutionStrategy`.
    """

    single_objective = True

    def __init__(
        self,
        *,
        mu: int = 5,
        offspring: int = 10,
        cascades: int = 2,
        stages: int = 3,
        selection: str = "plus",
        patience: int = 20,
        **pymoo_options: Any,
    ) -> None:
        super().__init__(mu, offspring, selection, patience, cascades, stages, **pymoo_options)
