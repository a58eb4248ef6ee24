"""The discrete evolution strategy of Lagaros et al. (2005)."""

from typing import Any

from kingpost_plugins.optimizers.cascade import Cascades


class EvolutionStrategy(Cascades):
    """Discrete (μ+λ) or (μ,λ) evolution strategy, for one objective (Lagaros et al. 2005).

    `mu` parents breed `offspring` designs. With `selection="plus"` the parents compete with them,
    and with `"comma"` they do not. After `patience` generations without a gain it starts afresh.
    """

    single_objective = True

    def __init__(
        self,
        *,
        mu: int = 8,
        offspring: int = 24,
        selection: str = "plus",
        patience: int = 30,
        **pymoo_options: Any,
    ) -> None:
        super().__init__(mu, offspring, selection, patience, 1, 1, **pymoo_options)
