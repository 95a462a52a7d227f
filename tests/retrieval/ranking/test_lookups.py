"""What the index is asked, and what it has stored for a window."""

import numpy as np
from support import clip, rebuilt

from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import body_features
from limbseek.index.windows.embeddings import learned_embeddings
from limbseek.index.windows.encoding import small_table
from limbseek.retrieval.ranking.staged import StagedQuery
from limbseek.retrieval.search import Request, query_of, sample_of


def staged(library, motion, parts=None):
    def prepare(snapshot):
        request = Request(parts, 10, None, "auto", False)
        return StagedQuery.of(snapshot, query_of(snapshot, request, sample_of(motion, snapshot.layout), parts))

    return library._read(prepare, [])


def test_a_much_stressed_part_is_looked_up_beside_the_body(library):
    def looked_up(parts):
        return {lookup.name for lookup in staged(library, clip(), parts).sources.windows.lookups}

    assert (looked_up("body"), looked_up({"body": 1, "right_arm": 1})) == ({"body"}, {"body", "right_upper_limb"})


def test_diffusion_counts_only_for_a_query_that_the_library_knows(library):
    strange = rebuilt(clip(), np.random.default_rng(0).normal(0, 50, clip().data.shape))
    known, unknown = (staged(library, motion, "legs").weighting.regimes[2] for motion in (clip(), strange))
    assert known > 0.7 > 0.3 > unknown


def test_a_window_takes_its_place_partly_from_those_around_it(library, monkeypatch):
    """Two seconds of running amid walking lie nearer to the walks than they would alone."""
    layout = library._snapshot.layout
    walk, run = (body_features(clip(legs, seconds=8.0)) for legs in ("walk", "run"))
    mixed = type(walk)(np.vstack([walk.values[:45], run.values[:30], walk.values[:45]]), walk.present)
    embeddings = {"legs": learned_embeddings(library._snapshot.model, layout)["legs"]}

    def likeness_to_running():
        table = small_table(Corpus.of([walk, run, mixed], layout), embeddings, embeddings)
        _, running, amid = table.vectors[(table.offsets[:-1] + table.offsets[1:]) // 2, 48:112] / 127
        return amid @ running / 2

    in_context = likeness_to_running()
    monkeypatch.setattr("limbseek.index.windows.encoding.CONTEXT_SHARE", 0)
    assert likeness_to_running() > in_context + 0.1
