"""A method with an index of its own takes one module, and one line in each registry. This file is that module."""

import json
from typing import NamedTuple

import numpy as np
import pytest
from fastapi.testclient import TestClient
from support import clip, sign

import limbseek
from limbseek.compute.records import pack, unpack
from limbseek.retrieval.indexes import INDEXES, Index
from limbseek.retrieval.matches import Matches, best_of_shards
from limbseek.retrieval.methods import METHODS, REGISTRY, Method
from limbseek.web.guard import Access
from limbseek.web.server import create_app


class Spread(NamedTuple):
    """What the toy index learns."""

    by_column: np.ndarray


class MeanPoses(NamedTuple):
    """What the toy index stores for a shard."""

    by_clip: np.ndarray


def fit(training):
    return pack(Spread(training.corpus.features.std(axis=0) + 1e-3))


def encode(corpus, model):
    means = np.array([corpus.clip(number).mean(axis=0) for number in range(len(corpus))])
    return pack(MeanPoses(means / unpack(Spread, model).by_column))


def search_shard(shard, query):
    """Rank whole clips by how near their mean pose is to the query's."""
    clips = np.flatnonzero(query.admitted(shard))
    wanted = query.features.mean(axis=0) / unpack(Spread, shard.model).by_column
    distances = np.linalg.norm(unpack(MeanPoses, shard.index).by_clip[clips] - wanted, axis=1)
    scores = 1 / (1 + distances)
    offsets = shard.corpus.offsets
    spans = np.stack([offsets[clips], offsets[clips + 1]], axis=1)
    node_scores = np.where(query.selection.scored_nodes, scores[:, None], np.nan)
    return Matches.in_shard(shard, spans, scores, node_scores)


def search(collection, query):
    return best_of_shards(collection.map(search_shard, query), query)


@pytest.fixture
def register():
    """Adds the two lines, for the length of a test."""
    indexes = list(INDEXES)
    methods = list(REGISTRY)

    def add_lines(needs_body=False, learns_from_labels=False):
        INDEXES.append(Index("mean_poses", 1, __name__, learns_from_labels))
        REGISTRY.append(Method("toy", "the nearest mean pose", f"{__name__}:search", ("mean_poses",), needs_body))

    yield add_lines
    INDEXES[:] = indexes
    REGISTRY[:] = methods


@pytest.fixture
def bodies(empty):
    """A labelled library that was made before the toy was registered."""
    clips = [clip(legs, "swing", seed, name=f"{legs}_{seed}") for legs in ("walk", "jump") for seed in (1, 2)]
    empty.add(clips, {motion.name: motion.name.split("_")[0] for motion in clips})
    return empty


def client_of(library):
    return TestClient(create_app(library, Access()), base_url="http://127.0.0.1")


def overall_rows(evaluation):
    return {row["method"]: row for row in evaluation.retrieval if row["label"] == "(all)"}


def test_an_older_library_builds_the_index_when_it_is_first_searched(bodies, register):
    with pytest.raises(limbseek.QueryError, match="unknown method 'toy'"):
        bodies.search("walk_1", method="toy")
    register()
    hits = bodies.search(bodies.motion("walk_1"), method="toy")
    assert [hit.clip for hit in hits[:2]] == ["walk_1", "walk_2"]
    assert hits[0].score == pytest.approx(1, abs=0.01)

    bodies.add(clip("kick", "wave", 3, name="later"))
    assert bodies.search(bodies.motion("later"), method="toy")[0].clip == "later"


def test_the_command_line_offers_it(bodies, register, run):
    register()
    assert "toy: the nearest mean pose" in run("search", "--help")[1]
    hits = json.loads(run("search", bodies.folder, "jump_1", "--method", "toy", "--json")[1])
    assert hits[0]["clip"] == "jump_2"
    assert [hit["score"] for hit in hits] == [hit.score for hit in bodies.search("jump_1", method="toy")]


def test_the_server_offers_it(bodies, register):
    register()
    client = client_of(bodies)
    assert client.get("/api/library").json()["methods"] == [*METHODS, "toy"]
    assert client.get("/api/search", params={"clip": "jump_1", "method": "toy"}).json()[0]["clip"] == "jump_2"


@pytest.mark.parametrize("learns_from_labels", [False, True])
def test_evaluate_scores_it_and_says_whether_it_learns_from_labels(bodies, register, learns_from_labels):
    register(learns_from_labels=learns_from_labels)
    row = overall_rows(limbseek.evaluate(bodies))["toy"]
    assert row["map"] == 1
    assert row["learns_from_labels"] is learns_from_labels


@pytest.mark.parametrize("needs_body", [False, True])
def test_plain_channels_are_offered_it_unless_it_needs_a_body(empty, register, needs_body):
    signs = [sign(kind, seed, f"{kind}-{seed}") for kind in range(2) for seed in range(2)]
    empty.add(signs, {motion.name: motion.name[0] for motion in signs})
    register(needs_body=needs_body)
    assert ("toy" in client_of(empty).get("/api/library").json()["methods"]) is not needs_body
    assert ("toy" in overall_rows(limbseek.evaluate(empty))) is not needs_body
