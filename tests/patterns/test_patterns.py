import csv
import io
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLES, clip, sign

import limbseek
from limbseek.evaluation.clustering import compare_clusterings
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import body_features
from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.tree import NODES
from limbseek.motion.conditioning import conditioned
from limbseek.patterns.kmp import coverage, failure_function, prefix_lengths
from limbseek.patterns.qt import qt_labels

strings = st.lists(st.integers(-1, 2), min_size=1, max_size=14)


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


def same(one, other):
    return one == other and -1 not in one


@given(strings, strings, st.integers(0, 14))
def test_kmp_equals_slicing(word, text, cut):
    failure = [max(n for n in range(end) if same(word[:n], word[end - n : end])) for end in range(1, len(word) + 1)]
    assert failure_function(np.array(word)).tolist() == failure
    expected = [
        max(n for n in range(end - cut * (end > cut) + 1) if n <= len(word) and same(word[:n], text[end - n : end]))
        for end in range(1, len(text) + 1)
    ]
    assert prefix_lengths(np.array(word), np.array(text), np.arange(len(text)) == cut).tolist() == expected


@given(strings, strings)
def test_coverage_equals_a_substring_search(word, text):
    credits, weights, expected = np.array([0, 0.5, 0.8, 1]), np.arange(1.0, len(word) + 1), 0
    for first, weight in enumerate(weights):
        piece = word[first : first + 3]
        best = max(n for n in range(len(piece) + 1) if any(same(piece[:n], text[a : a + n]) for a in range(len(text))))
        expected += weight * credits[3 if best == len(piece) else best]
    whole = np.array([[0, len(text)]])
    assert coverage(np.array(word), weights, np.array(text), np.zeros(len(text), bool), whole, credits)[
        0
    ] == pytest.approx(expected)


def test_every_node_has_patterns_that_map_back_to_times(library):
    for node in NODES:
        pattern = library.patterns(node)[0]
        found = library.occurrences(node, pattern.number)
        assert (len(found), found[0]) == (pattern.count, pattern.example)
        assert all(0 <= hit.start < hit.end <= library.clips[hit.clip].duration for hit in found)


def test_leg_patterns_belong_to_one_action(library):
    patterns = library.patterns("legs")
    assert sum(max(p.labels.values()) for p in patterns) > 0.9 * sum(p.count for p in patterns)
    assert len({p.family for p in patterns}) < len(patterns)


def test_building_twice_gives_identical_patterns(library, empty):
    empty.add([library.motion(name) for name in library.clips], {n: c.label for n, c in library.clips.items()})
    assert all(empty.patterns(node) == library.patterns(node) for node in NODES)


def test_later_clips_use_the_existing_patterns_until_a_reindex(own_library):
    before = own_library.occurrences("legs", 1)
    report = own_library.add([clip("run", "punch", seed, 60.0, f"late{seed}") for seed in range(3)])
    assert [hit for hit in own_library.occurrences("legs", 1) if not hit.clip.startswith("late")] == before
    assert "reindex" in report.notes[-1]
    own_library.reindex()
    assert own_library.add(clip(name="one more")).notes == []


def test_the_commands_list_and_draw(run, library, empty, tmp_path):
    code, out, _ = run("patterns", library.folder, "--part", "arms", "--json", "--plot", tmp_path / "sheet.png")
    first = json.loads(out)[0]
    listed = run("patterns", library.folder, "--part", first["part"], "--pattern", first["number"], "--csv")[1]
    assert (code, len(list(csv.DictReader(io.StringIO(listed))))) == (0, first["count"])
    assert run("patterns", library.folder, "--pattern", 9999)[0] == 1
    empty.add([sign(kind, name=f"$\\bad{kind}$") for kind in range(4)])
    assert run("patterns", empty.folder, "--plot", tmp_path / "curves.png")[0] == 0
    assert run("segment", EXAMPLES / "walk_wave.bvh", "--plot", tmp_path / "cuts.png")[0] == 0
    assert [path.read_bytes()[:4] for path in tmp_path.glob("*.png")] == [b"\x89PNG"] * 3
    assert "cannot write" in run("segment", EXAMPLES / "walk_wave.bvh", "--plot", tmp_path / "no/cuts.png")[2]


def test_qt_purity_on_hdm05(real):
    paths = sorted((real / "hdm05").glob("*.amc"))
    corpus = Corpus.of([body_features(conditioned(limbseek.load(path))) for path in paths], BODY)
    results = compare_clusterings(corpus, [path.name.split("_")[2] for path in paths])
    print(results)
    assert results[0].clusters <= 33
    assert results[0].purity >= 0.974
