from collections import defaultdict

import numpy as np
import pytest
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.algorithm import Algorithm
from pymoo.core.population import Population

import kingpost as kp
from kingpost_plugins.constraints import FeasibilityFirst, Flyback, Penalty, PenaltyGroups

QUICK = {"backend": "sequential", "budget": 150}


def staged_run(handler):
    """Run three stages, the first two with a limit; give the designs that reached each."""
    reached = defaultdict(set)

    def analyse(design):
        x, y = design["x"], design["y"]
        for stage, responses in enumerate([{"ratio": x}, {"drift": y}, {"cost": -x - y}], 1):
            reached[stage].add((x, y))
            yield responses

    study = kp.Study(
        {"x": kp.Real(0, 1), "y": kp.Real(0, 1)},
        analyse,
        minimize="cost",
        constraints=[kp.AtMost("ratio", 0.5), kp.AtMost("drift", 0.5)],
        handler=handler,
    )
    return reached, study.run("random", **QUICK)


@pytest.mark.parametrize(
    ("handler", "x_limit", "y_limit"),
    [
        ("feasibility-first", 1, 1),
        ("penalty", 1, 1),
        ("penalty-groups", 0.5, 1),
        ("penalty-groups:stages=0", 1, 1),
        ("penalty-groups:stages=2", 0.5, 0.5),
        ("early-rejection", 0.5, 0.5),
        ("penalty,early-rejection", 0.5, 0.5),
    ],
)
def test_a_later_stage_runs_for_exactly_the_designs_not_refused(handler, x_limit, y_limit):
    reached, result = staged_run(handler)
    assert len(reached[1]) == 150
    assert reached[2] == {(x, y) for x, y in reached[1] if x <= x_limit}
    assert reached[3] == {(x, y) for x, y in reached[2] if y <= y_limit}
    assert result.summary["rejected"] == 150 - len(reached[3])


def test_liangs_measure_is_linear_up_to_one_and_squared_beyond():
    excess = np.array([-3.0, 0.5, 1.0, 3.0])
    assert PenaltyGroups().measure(excess) == 0.5 + 1 + 9
    assert FeasibilityFirst().measure(excess) == 0.5 + 1 + 3


def test_the_penalty_worsens_positive_negative_and_zero_objectives():
    objectives = np.array([200.0, -200.0, 0.0])
    seen, violation = Penalty(factor=5).fitness(objectives, 0.1)
    assert (seen.tolist(), violation) == ([300, -100, 0.5], 0)
    assert Penalty(factor=5, relative=False).fitness(objectives, 0.1)[0].tolist()[0] == 200.5


def corner(handler, limit=0.3, size=2):
    """The cost falls towards the origin, but each variable has to be at least `limit`."""

    def analyse(design):
        return {"cost": 1 + sum(design.values()), "sizes": list(design.values())}

    variables = {f"x{i}": kp.Real(0, 1) for i in range(size)}
    constraints = [kp.AtLeast("sizes", limit)]
    return kp.Study(variables, analyse, minimize="cost", constraints=constraints, handler=handler)


def test_a_weak_penalty_lets_the_search_leave_but_never_puts_such_a_design_on_the_front():
    weak, strong = (
        corner(f"penalty:factor={f}").run("es", 500, backend="sequential") for f in (0.01, 10)
    )
    assert weak.designs["cost"].tail(50).median() < 1.2
    assert weak.front["cost"].iloc[0] >= 1.6
    assert strong.front["cost"].iloc[0] == pytest.approx(1.6, rel=0.01)


class Watched(Flyback):
    """Notes the feasibility of each batch before and after the handler."""

    def __init__(self, notes):
        self._notes = notes

    def revise(self, algorithm, infills):
        revised = super().revise(algorithm, infills)
        self._notes.append((infills.get("feas"), revised.get("feas")))
        return revised


class Walk(Algorithm):
    """A user's own optimiser: walkers that take every step they are told of."""

    def _initialize_infill(self):
        return Population.new(X=np.full((10, self.problem.n_var), 0.4))

    def _infill(self):
        X = self.pop.get("X")
        return Population.new(X=(X + self.random_state.normal(0, 0.1, X.shape)).clip(0, 1))

    def _advance(self, infills=None, **kwargs):
        self.pop = infills

    def predecessors(self, infills):
        return self.pop


@pytest.mark.parametrize(
    "optimizer",
    [
        "es",
        "cea",
        "ceatm",
        "lws",
        "mopso",
        "hpso",
        "mohpso",
        "mgso",
        "sa",
        "ts",
        PSO(),
        DE(20),
        Walk(),
    ],
    ids=lambda each: each if isinstance(each, str) else type(each).__name__,
)
def test_under_flyback_an_optimiser_ends_up_seeing_feasible_designs_alone(optimizer):
    notes = []
    corner(Watched(notes), limit=0.15).run(optimizer, 400, backend="sequential")
    proposed, told = (np.concatenate(each) for each in zip(*notes[-3:], strict=True))
    assert not proposed.all()
    assert told.all()


def test_a_design_that_flies_back_is_its_predecessor_and_keeps_its_velocity():
    swarm = PSO()
    swarm.is_initialized = True
    swarm.particles = Population.new(X=[1.0, 2.0, 3.0], F=[1, 2, 3], CV=[[0], [0.5], [0.5]])
    moved = Population.new(X=[4.0, 5.0, 6.0], F=[4, 5, 6], CV=[[0.1], [0.2], [0.9]], V=[7, 8, 9])
    told = Flyback().revise(swarm, moved)
    assert [each.tolist() for each in told.get("X", "F", "V")] == [[1, 5, 3], [1, 5, 3], [7, 8, 9]]
    assert moved.get("X").tolist() == [4, 5, 6]


@pytest.mark.parametrize("optimizer", ["mopso", PSO()], ids=["mopso", "PSO"])
def test_flyback_follows_the_violation_to_a_region_that_chance_would_miss(optimizer):
    result = corner("flyback", limit=0.8, size=8).run(optimizer, 1000, backend="sequential")
    assert len(result.front)


@pytest.mark.parametrize("handler", ["flyback", "penalty-groups,flyback"])
def test_flyback_is_refused_for_an_optimiser_without_predecessors(handler):
    with pytest.raises(kp.InputError, match="designs of NSGA2 have none"):
        corner(handler).run("nsga2", **QUICK)


@pytest.mark.parametrize(
    "spec", ["penalty:factor=0", "penalty:factor=inf", "penalty-groups:stages=-1"]
)
def test_a_bad_parameter_is_refused(spec):
    with pytest.raises(kp.InputError, match="takes a"):
        corner(spec)
