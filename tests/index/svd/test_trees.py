import itertools

import numpy as np
import pytest
from support import LEG_JOINTS, clip, rebuilt

from limbseek import LimbseekError
from limbseek.compute.records import unpack
from limbseek.datasets.synthetic import ARMS, LEGS
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import features_of
from limbseek.hierarchy.layout import BODY, Layout
from limbseek.hierarchy.training import Training
from limbseek.index.svd import trees
from limbseek.index.svd.signatures import fit_references, signatures_of, sub_body_matrix
from limbseek.index.svd.spectra import Matrix
from limbseek.index.svd.trees import WHOLE_CLIP, Bitsets, Entries, MeanFrame, Tree, TreeSettings, fit_tree

KINDS = list(itertools.product(LEGS, ARMS))
ONE_CHANNEL = Layout.for_channels(10, np.zeros(1), np.ones(1))


def corpus_of(motions):
    return Corpus.of([features_of(motion, BODY) for motion in motions], BODY)


@pytest.fixture(scope="module")
def corpus():
    """Every pairing of legs and arms, and then a clip that has only legs."""
    whole = [clip(legs, arms, seed) for seed, (legs, arms) in enumerate(KINDS)]
    return corpus_of([*whole, rebuilt(clip(), keep=["pelvis", *LEG_JOINTS])])


@pytest.fixture(scope="module")
def model(corpus):
    """Trees with a small ε, since so few clips give a δ that prunes next to nothing."""
    return trees.fit(Training(corpus, [None] * len(corpus), {"epsilon": 0.05}))


@pytest.mark.parametrize("sub_body", ["arms", "right_upper_limb", "body"])
def test_a_clip_that_lacks_a_limb_is_never_pruned_by_its_tree(corpus, model, sub_body):
    shard = trees.encode(corpus, model)
    clips = corpus.clip_at(unpack(Entries, shard).starts)
    tree = Tree.load(model, BODY, sub_body)
    bitsets = unpack(Bitsets, shard, sub_body)
    passed = np.array([tree.search(bitsets, corpus.clip(query), len(clips)) for query in range(len(KINDS))])
    assert passed[:, clips == len(KINDS)].all()
    assert passed.diagonal().all()
    assert passed.mean() < 0.5


def test_the_mean_frame_counts_only_the_clips_that_have_each_part(corpus, model):
    mean = unpack(MeanFrame, model).features
    arm = BODY.columns(BODY.blocks("left_arm"))
    leg = BODY.columns(BODY.blocks("left_leg"))
    np.testing.assert_allclose(mean[arm], corpus.features[: corpus.offsets[-2], arm].mean(axis=0), atol=1e-5)
    np.testing.assert_allclose(mean[leg], corpus.features[:, leg].mean(axis=0), atol=1e-5)


def test_a_part_that_no_clip_has_gets_no_tree_and_a_mean_of_zero():
    legs = corpus_of([rebuilt(clip(), keep=["pelvis", *LEG_JOINTS])])
    model = trees.fit(Training(legs, [None]))
    assert Tree.load(model, BODY, "arms") is None
    assert not unpack(MeanFrame, model).features[BODY.columns(BODY.blocks("left_arm"))].any()


def test_clips_are_paired_once_with_each_other_that_has_their_label():
    ones, others = trees._labelled_pairs(["walk", "walk", None, "run", "", "walk", None])
    assert list(zip(ones, others)) == [(0, 1), (0, 5), (1, 5)]


def test_the_settings_shape_the_tree_and_labels_that_span_motions_widen_it(corpus):
    def reach(labels, epsilon):
        tree = fit_tree(corpus, labels, "legs", TreeSettings("two", 3, epsilon))
        assert tree.projection.basis.shape == (2 * len(tree.matrix.columns), 3)
        return tree.intervals.reach / np.ptp(tree.vectors(corpus.features, Entries.of(corpus).spans), axis=0)

    unlabelled = reach([None] * len(corpus), 1.0)
    np.testing.assert_allclose(reach([None] * len(corpus), 0.5), unlabelled / 2, rtol=1e-5)
    np.testing.assert_array_equal(reach([str(number) for number in range(len(corpus))], 1.0), unlabelled)
    assert reach(["all alike"] * len(corpus), 1.0)[0] > unlabelled[0]


def test_one_clip_is_too_little_to_prune_by():
    alone = corpus_of([clip(seconds=12.0)])
    assert Tree.load(trees.fit(Training(alone, [None])), BODY, "body") is None


@pytest.mark.parametrize(
    "wrong", [{"signature": "three"}, {"levels": 0}, {"levels": 33}, {"epsilon": 0}, {"epsilon": 100.5}]
)
def test_settings_out_of_range_are_refused(wrong):
    assert TreeSettings("two", 32, 100) != TreeSettings("first", 1, 0.01)
    with pytest.raises(LimbseekError, match="1 to 32 levels and 0 < ε ≤ 100"):
        TreeSettings(**wrong)


def test_entries_are_whole_clips_and_half_overlapping_windows():
    entries = Entries.of(Corpus(ONE_CHANNEL, np.zeros((40, 2)), np.array([0, 10, 40]), np.ones((2, 1), bool)))
    one_second = [[start, start + 10] for start in range(10, 31, 5)]
    assert entries.spans.tolist() == [[0, 10], [10, 40], *one_second, [10, 30], [20, 40]]
    assert entries.sizes.tolist() == [WHOLE_CLIP, WHOLE_CLIP, 0, 0, 0, 0, 0, 1, 1]
    for frames, rows in [(3, [0, 2, 3, 4, 5, 6]), (14, [0, 2, 3, 4, 5, 6]), (15, [0, 1, 7, 8]), (40, [0, 1])]:
        assert np.flatnonzero(entries.comparable(frames, ONE_CHANNEL)).tolist() == rows


@pytest.mark.parametrize("kind", ["first", "two"])
def test_signatures_are_singular_vectors_turned_to_agree(kind):
    features = np.random.default_rng(0).normal([4, 0, 0], [0.1, 1, 0.1], (60, 3)).astype(np.float32)
    features[30:] *= -1
    matrix = Matrix(np.arange(3), np.zeros(1), np.ones(3))
    spans = np.array([[0, 30], [30, 60]])
    references = fit_references(matrix.spectra(features, *spans.T), kind)
    np.testing.assert_allclose(np.abs(references), np.eye(3)[: len(references)], atol=0.1)
    for signature, (start, stop) in zip(signatures_of(matrix, features, spans, references), spans):
        _, values, axes = np.linalg.svd(features[start:stop])
        weights = [1] if kind == "first" else values[:2] / values.sum()
        expected = [w * axis * np.sign(axis @ reference) for w, axis, reference in zip(weights, axes, references)]
        np.testing.assert_allclose(signature, np.concatenate(expected), atol=1e-3)


def test_only_plain_channels_are_shifted():
    assert not sub_body_matrix(BODY, "legs").of(np.zeros((1, BODY.width))).any()
    assert np.linalg.norm(sub_body_matrix(ONE_CHANNEL, "body").of(np.zeros((1, 2)))) == pytest.approx(3)
