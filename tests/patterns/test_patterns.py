import csv
import io
import json

from support import EXAMPLES, clip, sign

import limbseek
from limbseek.evaluation.clustering import compare_clusterings
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import body_features
from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.tree import NODES
from limbseek.motion.conditioning import conditioned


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


def test_building_twice_gives_identical_patterns(library, empty, tmp_path):
    again = limbseek.Library.create(tmp_path / "again.lib")
    for made in (empty, again):
        made.add([library.motion(name) for name in library.clips], {n: c.label for n, c in library.clips.items()})
    assert all(empty.patterns(node) == again.patterns(node) for node in NODES)


def test_a_few_more_clips_use_the_existing_patterns(own_library):
    before = own_library.occurrences("legs", 1)
    assert own_library.add(clip("run", "punch", 99, 5.0, "late")).notes == []
    assert [hit for hit in own_library.occurrences("legs", 1) if hit.clip != "late"] == before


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
    assert results[0].clusters <= 33
    assert results[0].purity >= 0.974
