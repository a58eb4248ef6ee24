import numpy as np
import pytest

import kingpost as kp
from kingpost_models import Section, Truss, footbridge, transmission_tower
from kingpost_models.trusses.mechanism import refuse_mechanism


def triangle(**changes):
    given = {
        "nodes": {"left": (0, 0), "right": (8, 0), "apex": (4, 3)},
        "members": {"rafters": [("left", "apex"), ("right", "apex")], "tie": ("left", "right")},
        "supports": {"left": "xy", "right": "y"},
        "loads": {"apex": (0, -6)},
        "modulus": 1000,
    }
    return Truss(**given | changes)


@pytest.mark.parametrize(
    "sections",
    [{"tie": 3, "rafters": 2}, [2, 3], np.array([2, 3]), [Section("a", 2.0), Section("b", 3.0)]],
)
def test_weight_is_density_times_volume_however_the_sections_are_given(sections):
    assert triangle(sections=sections, density=0.5).screen() == {"weight": 0.5 * (2 * 10 + 3 * 8)}


def test_groups_without_a_section_take_the_variable_of_their_name():
    truss = triangle(sections={"tie": 3})
    truss.check(["rafters"])
    assert truss.for_design({"rafters": 2}).areas.ravel().tolist() == [2, 3]


def test_replace_changes_a_copy():
    truss = triangle(sections=1.0)
    taller = truss.replace(nodes={"apex": (4, 7.5)}, sections={"tie": 2.0})
    assert taller.screen() == {"weight": 2 * 8.5 + 16}
    assert truss.screen() == {"weight": 18}


def test_equal_geometry_is_checked_once():
    assert triangle().geometry is triangle(sections=2.0).geometry


def test_combinations_sum_their_cases_and_self_weight_goes_to_the_ends():
    truss = triangle(
        loads={"snow": {"apex": (0, -6)}, "wind": {"apex": (2, 0)}},
        combinations={"storm": {"snow": 0.5, "wind": 1.5}},
        sections=[2, 3],
        density=0.1,
        self_weight=10,
    )
    forces = truss.load_cases().forces().reshape(3, 2)
    np.testing.assert_allclose(forces, [[0, -5 - 12], [0, -5 - 12], [3, -3 - 10]])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"members": [("left", "apx")]}, "Member left-apx .* missing node.*Did you mean 'apex'"),
        ({"members": [("left", "apex"), ("apex", "apex")]}, "apex-apex of group 'A2' has zero len"),
        ({"nodes": {"left": (0, 0), "right": (0, 0), "apex": (4, 3)}}, "'tie' has zero length"),
        ({"nodes": {"left": (0, 0), "right": (8, 0, 0), "apex": (4, 3)}}, "'right'.*2 numbers"),
        ({"nodes": {"left": (0, 0), "right": (8, np.nan), "apex": (4, 3)}}, "'right' needs finite"),
        ({"nodes": [(0, 0), (1, 1)]}, "nodes= takes a dict"),
        ({"members": {"tie": []}}, "'tie' has no members"),
        ({"members": {"tie": [("left", "right", "apex")]}}, "'tie' takes pairs"),
        ({"supports": ["lft"]}, "support is on a missing node.*Did you mean 'left'"),
        ({"supports": {"left": "xz"}}, "Unknown direction 'z'"),
        ({"supports": {"left": (1, 1)}}, "fixed directions as text"),
        ({"supports": ["left", "right", "apex"]}, "nothing can move"),
        ({"loads": {"top": (0, 1)}}, "load is on a missing node"),
        ({"loads": {"apex": (0, 0, 1)}}, "give 2 finite components"),
        ({"loads": {"apex": -6}}, "give 2 finite components"),
        ({"combinations": {"all": {"lod": 1}}}, "Did you mean 'load'"),
        ({"sections": {"rafter": 1}}, "Did you mean 'rafters'"),
        ({"sections": [1, 2, 3]}, "3 values for 2 groups"),
        ({"sections": [1, -2]}, "area of group 'tie' must be a positive number, not -2"),
        ({"sections": [1, "L80x8"]}, "area of group 'tie' must be a number, not 'L80x8'"),
        ({"modulus": {"tie": 1}}, "'rafters' has no modulus"),
        ({"modulus": np.inf}, "modulus of group 'rafters' must be a positive"),
        ({"self_weight": -1}, "self_weight must be zero or positive"),
    ],
)
def test_bad_input_is_refused_by_name(changes, message):
    with pytest.raises(kp.InputError, match=message):
        triangle(**changes)


@pytest.mark.parametrize(
    ("variables", "message"),
    [(["rafters", "tye"], "'tie' has no section.*'tye'"), (["rafters", "tie", "E"], "'E' would")],
)
def test_a_study_whose_variables_are_not_the_groups_is_refused(variables, message):
    with pytest.raises(kp.InputError, match=message):
        kp.Study(dict.fromkeys(variables, kp.Real(1, 2)), model=triangle(), minimize="weight")


@pytest.mark.parametrize(("truss", "metres"), [(transmission_tower(), 260), (footbridge(), 800)])
def test_the_reconstructions_have_the_length_that_the_published_weights_imply(truss, metres):
    assert truss.geometry.lengths.sum() == pytest.approx(metres, rel=0.025)


def test_the_bridge_carries_its_stated_loads():
    totals = footbridge().loads.forces().reshape(4, -1, 3).sum(axis=1)
    expected = [[0, 0, -5 * 3 * 48], [0, 3 * 48, 0], [0, 0, -120], [0, 0, -120]]
    np.testing.assert_allclose(totals, expected)


def test_a_large_truss_with_one_diagonal_missing_is_a_mechanism():
    def girder(missing):
        bays = range(110)
        members = [(2 * i + a, 2 * i + b) for i in bays for a, b in ((0, 2), (1, 3), (2, 3))]
        members += [(0, 1), *((2 * i, 2 * i + 3) for i in bays if i != missing)]
        nodes = {
            node: (node // 2 * 0.8 - node % 2 * 0.6, node // 2 * 0.6 + node % 2 * 0.8)
            for node in range(222)
        }
        return Truss(
            nodes=nodes, members={"all": members}, supports={0: "xy", 220: "y"}, loads={}, modulus=1
        )

    refuse_mechanism(girder(None).geometry, np.ones((1, 1)))
    with pytest.raises(kp.AnalysisError, match="mechanism"):
        refuse_mechanism(girder(40).geometry, np.ones((1, 1)))
