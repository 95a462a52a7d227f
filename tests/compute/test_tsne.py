import numpy as np
import pytest
from sklearn.manifold import TSNE, trustworthiness

from limbseek.compute.tsne import affinities, gradient, tsne


def clusters(count):
    random = np.random.default_rng(0)
    return (3 * random.normal(size=(6, 10))[np.arange(count) % 6] + random.normal(size=(count, 10))).astype(np.float32)


def divergence(places, wanted):
    closeness = 1 / (1 + ((places[:, :, None] - places[:, None]) ** 2).sum(axis=0)) - np.eye(len(wanted))
    return -(wanted * np.log(closeness / closeness.sum() + 1e-30)).sum()


def test_the_gradient_is_that_of_the_divergence():
    wanted = affinities(clusters(21), 5)
    assert wanted.sum() == pytest.approx(1)
    places = np.random.default_rng(1).normal(size=(2, 21)).astype(np.float32)
    nudges = 1e-5 * np.eye(42).reshape(42, 2, 21)
    expected = [(divergence(places + nudge, wanted) - divergence(places - nudge, wanted)) / 2e-5 for nudge in nudges]
    np.testing.assert_allclose(gradient(places, wanted, 1.0).ravel(), expected, atol=1e-5)


def test_neighbours_are_kept_as_well_as_by_scikit_learn():
    points = clusters(150)
    peer = TSNE(perplexity=20, method="exact", random_state=0).fit_transform(points)
    assert trustworthiness(points, tsne(points, 20)) > trustworthiness(points, peer) - 0.01
