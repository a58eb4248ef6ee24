import numpy as np
import pytest
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

import kingpost as kp


class Dialogue:
    """An optimiser on the unit box, whose designs get whatever values the test gives them."""

    def __init__(self, spec, n_obj=1, n_var=6, seed=1, xu=1, vtype=None):
        problem = Problem(n_var=n_var, n_obj=n_obj, n_ieq_constr=1, xl=0, xu=xu, vtype=vtype)
        self.algorithm = kp.create("optimizers", spec)
        self.algorithm.setup(problem, termination=NoTermination(), seed=seed)

    def ask(self):
        self.infills = self.algorithm.ask()
        return self.infills.get("X")

    def origins(self):
        """The predecessors of the designs last asked for, or None if they have none."""
        previous = self.algorithm.predecessors(self.infills)
        return None if previous[0] is None else np.array([each.X for each in previous])

    def tell(self, F, G=0.0):
        count, n_obj = len(self.infills), self.algorithm.problem.n_obj
        F = np.asarray(F, float)
        F = np.broadcast_to(F.reshape(-1, 1) if n_obj == 1 else F, (count, n_obj))
        self.infills.set(F=F, G=np.broadcast_to(G, count).astype(float)[:, None])
        self.algorithm.tell(self.infills)

    def step(self, F, G=0.0):
        """Ask and tell. F and G are values, or functions of the designs."""
        X = self.ask()
        self.tell(*(each(X) if callable(each) else each for each in (F, G)))
        return X


@pytest.fixture
def dialogue():
    return Dialogue


@pytest.fixture
def line():
    """Objectives that put each given number on one straight front."""
    return lambda t: np.column_stack([t, 1 - np.asarray(t)])
