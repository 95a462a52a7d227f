import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from limbseek.patterns.qt import cluster, qt_labels


def literal_qt(distances, diameter):
    free, labels = list(range(len(distances))), {}

    def candidate(seed):
        members = [seed]
        while others := [point for point in free if point not in members]:
            closest = min(others, key=lambda point: distances[point, members].max())
            if distances[closest, members].max() > diameter:
                break
            members.append(closest)
        return members

    while free:
        labels |= dict.fromkeys(max(map(candidate, free), key=len), len(set(labels.values())))
        free = [point for point in free if point not in labels]
    return [labels[point] for point in range(len(distances))]


@given(st.integers(0, 10_000), st.integers(1, 22), st.floats(0, 5))
def test_qt_equals_the_literal_algorithm(seed, count, diameter):
    points = np.random.default_rng(seed).integers(0, 6, (count, 2))  # a grid, so that there are ties
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    assert qt_labels(distances, diameter).tolist() == literal_qt(distances, diameter)


@pytest.mark.parametrize("diameter", [0.0, 1.0, 2.0, 3.0])
@pytest.mark.parametrize("seed", range(5))
def test_points_exactly_a_diameter_apart_share_a_cluster(seed, diameter):
    places = np.random.default_rng(seed).integers(0, 14, 20)
    distances = np.abs(places[:, None] - places).astype(np.float64)
    assert qt_labels(distances, diameter).tolist() == literal_qt(distances, diameter)


def test_the_diameter_is_a_quantile_of_the_distances_or_the_least_allowed():
    points = np.array([[0.0], [1.0], [4.0], [10.0]])  # 1, 3, 4, 6, 9 and 10 apart
    labels, diameter = cluster(points, 0.2)
    assert (labels.tolist(), diameter) == ([0, 0, 1, 2], pytest.approx(3))
    labels, diameter = cluster(points, 0.2, least_diameter=5)
    assert (labels.tolist(), diameter) == ([0, 0, 0, 1], 5)
    labels, diameter = cluster(points[:1], 0.2)
    assert (labels.tolist(), diameter) == ([0], 0)
