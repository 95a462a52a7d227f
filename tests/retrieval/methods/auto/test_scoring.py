import itertools

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support import clip

from limbseek.datasets.synthetic import ARMS, LEGS
from limbseek.retrieval.methods.auto.scoring import COSINE, GAP, MISSING, ORDINARY, SHAPE, STILL, warping_terms
from limbseek.retrieval.warping import CLIP_ENERGY, DISTANCE, MISMATCH, QUERY_ENERGY, VARIANCE


@given(st.integers(0, 10_000))
def test_warping_terms_equal_numpy(seed):
    random = np.random.default_rng(seed)
    moments = random.random((6, 5, 4)).astype(np.float32)
    present = random.random((6, 4)) < 0.7
    part_weights = (random.random((3, 4)) * (random.random((3, 4)) < 0.6)).astype(np.float32)
    expected = np.full((4, 6, 3), np.nan)
    for span, part in np.ndindex(6, 3):
        weights = part_weights[part] * present[span]
        if weights.any():
            means = np.average(moments[span], axis=1, weights=weights)
            query_length, clip_length = np.sqrt(means[[QUERY_ENERGY, CLIP_ENERGY]] + ORDINARY)
            cosine = (query_length**2 + clip_length**2 - means[DISTANCE]) / (2 * query_length * clip_length)
            expected[SHAPE, span, part] = np.sqrt(means[MISMATCH] / (means[VARIANCE] + STILL))
            expected[COSINE, span, part] = max(1 - cosine, 0)
            expected[GAP, span, part] = np.sqrt(means[DISTANCE])
            expected[MISSING, span, part] = part_weights[part, ~present[span]].sum() / part_weights[part].sum()
    np.testing.assert_allclose(warping_terms(moments, present, part_weights), expected, atol=1e-4)


def test_diffusion_sets_other_actions_well_below_the_same_one(library):
    """Without it, the nearest other use of the legs scores up to 0.65."""
    for seed, (legs, arms) in enumerate(itertools.product(LEGS, ARMS), 100):
        hits = library.search(clip(legs, arms, seed), "legs", top=len(library.clips), per_clip=1)
        assert min(hit.score for hit in hits if hit.label == legs) > 0.85
        assert max(hit.score for hit in hits if hit.label != legs) < 0.4
