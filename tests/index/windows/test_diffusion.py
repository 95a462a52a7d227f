import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.compute.arrays import unit
from limbseek.index.windows import diffusion


@given(st.integers(0, 10_000))
def test_placing_equals_a_sort(seed):
    similarities, embedding = (np.random.default_rng(seed).normal(size=s).astype(np.float32) for s in ((4, 9), (9, 3)))
    weights = np.maximum(similarities, 0) ** 2 * (similarities >= np.sort(similarities)[:, -diffusion.ANCHORS, None])
    placed, closeness = diffusion.place(similarities, embedding)
    np.testing.assert_allclose(placed, unit(weights @ embedding), atol=1e-5)
    np.testing.assert_allclose(closeness, np.sort(similarities.clip(0))[:, -2:].mean(axis=1), atol=1e-5)


def test_diffusion_follows_chains_that_distance_does_not():
    angles = np.linspace(0, 1.3, 30)
    chains = [np.stack([np.cos(angles), np.sin(angles), np.full(30, height)], axis=1) for height in (0.3, -0.3)]
    passages = unit(np.concatenate(chains))
    embedded = diffusion.embed_graph(passages, np.arange(60))
    assert passages[0] @ passages[30] > passages[0] @ passages[20]
    assert embedded[0] @ embedded[20] > embedded[0] @ embedded[30] + 0.3
