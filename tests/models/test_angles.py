import numpy as np
import pytest

from kingpost_models import double_angles, equal_angles


@pytest.mark.parametrize(
    ("name", "area", "inertia", "least"),
    [
        ("L50x5", 4.80, 11.0, 4.55),
        ("L80x8", 12.3, 72.2, 29.9),
        ("L100x10", 19.2, 177, 73.0),
        ("L200x20", 76.3, 2850, 1170),
    ],
)
def test_angles_match_the_published_tables_to_three_digits(name, area, inertia, least):
    angle = equal_angles()[name]
    ours = [angle.area * 1e4, angle.inertia * 1e8, angle.least_inertia * 1e8]
    assert [float(f"{value:.3g}") for value in ours] == [area, inertia, least]


def outline_properties(angle):
    """Integrate round the outline, with each arc as many chords."""
    b, t, r = angle.leg, angle.thickness, angle.root_radius
    turn = np.exp(1j * np.linspace(0, np.pi / 2, 2000))
    toe = complex(b - r / 2, t - r / 2) + r / 2 * turn
    root = complex(t + r, t + r) - r * turn[::-1]
    points = np.concatenate([[0, b], toe, root, 1j * toe[::-1].conj(), [1j * b]])
    x, y, u, v = points.real, points.imag, np.roll(points.real, -1), np.roll(points.imag, -1)
    cross = x * v - u * y
    area = cross.sum() / 2
    centroid = (cross * (x + u)).sum() / 6 / area
    inertia = (cross * (y * y + y * v + v * v)).sum() / 12 - area * centroid**2
    product = (cross * (x * v + 2 * x * y + 2 * u * v + u * y)).sum() / 24 - area * centroid**2
    return area, inertia, inertia - abs(product)


def test_every_angle_has_the_properties_of_its_outline():
    for angle in equal_angles():
        ours = angle.area, angle.inertia, angle.least_inertia
        np.testing.assert_allclose(ours, outline_properties(angle), rtol=1e-6)


def test_a_pair_buckles_about_the_axis_that_its_gap_does_not_help():
    one, pair = equal_angles()["L100x10"], double_angles()["2L100x10-20"]
    assert (pair.area, pair.least_inertia, pair.gap) == (2 * one.area, 2 * one.inertia, 0.02)


def test_an_angle_is_resized_for_many_samples_at_once():
    angles = equal_angles()
    rolled = angles["L100x10"].resized(thickness=np.array([0.008, 0.012]))
    expected = [angles[name].least_inertia for name in ("L100x8", "L100x12")]
    np.testing.assert_allclose(rolled.least_inertia, expected, rtol=1e-12)


def test_the_catalogues_hold_every_size_of_the_paper():
    singles = (
        "70x6 70x7 70x9 75x7 75x8 80x6 80x8 90x7 100x8 110x10 150x12 150x14 160x15 160x17 180x16"
    )
    doubles = "100x10-18 100x10-20 120x12-18 120x12-20 150x15-18 150x15-20 180x15-20 200x20-20"
    assert all(f"L{size}" in equal_angles() for size in singles.split())
    assert all(f"2L{size}" in double_angles() for size in doubles.split())
    assert "L100x11" not in equal_angles()
