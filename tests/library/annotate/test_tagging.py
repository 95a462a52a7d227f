import csv
import io
import json

import pytest
from support import MARKUP, clip, several_actions, write_clip

import limbseek
from limbseek import Library, LibraryError, QueryError, Span


def test_spans_hits_and_clips_are_tagged_once(own_library):
    hit = own_library.search("walk_wave_1")[0]
    assert own_library.tag([hit, "run_wave_1@1-2.5", own_library.clips["jump_raise_1"]], MARKUP) == 3
    assert own_library.tag(Span("run_wave_1", 1, 2.5), MARKUP) == 0
    assert own_library.tag("run_wave_1@1-2.5", "'; DROP TABLE tags; --") == 1
    spans = set(Library.open(own_library.folder).tags[MARKUP])
    assert spans == {Span(hit.clip, hit.start, hit.end), Span("run_wave_1", 1, 2.5), Span("jump_raise_1", 0, 5)}


def test_untagging_takes_the_span_itself_or_all_within_it(own_library):
    own_library.tag([Span("run_wave_1", 0, 4), Span("run_wave_1", 1, 2), Span("run_wave_1", 4.004, 5)], "a")
    assert own_library.untag("run_wave_1@0-4", "a") == 1
    assert own_library.untag("run_wave_1", "a") == 2
    assert own_library.tags == {}


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda library: library.tag(["run_wave_1", "run_wave_2@4-9"], "b"), "outside"),
        (lambda library: library.tag(["run_wave_1", "nobody"], "b"), "no clip named"),
        (lambda library: library.tag("run_wave_1@2-1", "b"), "empty"),
        (lambda library: library.tag("run_wave_1", " "), "1 to 200 characters"),
        (lambda library: library.tag("b", [Span("run_wave_1")]), "spans first"),
        (lambda library: library.untag(["run_wave_1", "run_wave_2"], "a"), "holds no span"),
        (lambda library: library.untag("run_wave_1", "b"), "no tag named"),
        (lambda library: library.set_labels({"run_wave_1": "x", "run_wave_2": ["a", "b"]}), "not a list"),
        (lambda library: library.add(clip(name="new"), {"new": ["a"]}), "not a list"),
    ],
)
def test_bad_input_changes_nothing(own_library, change, cause):
    own_library.tag("run_wave_1@1-2", "a")
    before = own_library.tags, dict(own_library.clips)
    with pytest.raises(limbseek.LimbseekError, match=cause):
        change(own_library)
    assert (own_library.tags, dict(own_library.clips)) == before


def test_tags_outlast_reindex_repair_and_adding_again_but_not_their_clip(empty, tmp_path):
    path = write_clip(tmp_path / "walk.bvh", seconds=4.0)
    empty.add(path)
    empty.tag(["walk@1-2", "walk@3-4"], "step")
    before = empty.tags
    empty.add(path)
    for repair in (empty.reindex, lambda: empty.add(path)):
        next(empty.folder.glob("arrays/motions*")).write_bytes(b"gone")
        repair()
        assert (empty.check(), empty.tags) == ([], before)
    empty.add(path, fps=60)
    assert empty.tags["step"] == [Span("walk", 0.5, 1), Span("walk", 1.5, 2)]
    write_clip(path, seconds=2.0)
    assert "keeps 1 of its 2 tags" in empty.add(path, fps=60).notes[0]
    empty.remove("walk")
    empty.add(path)
    assert empty.tags == {}


def test_a_table_with_times_makes_tags_when_adding(empty, tmp_path):
    write_clip(tmp_path / "in/a.bvh", seconds=4.0)
    table = tmp_path / "in/clips.tsv"
    table.write_text("clip\tlabel\tstart\tend\na\tstep\t0.5\t1,5\na\tstep\t0:02\t\na.bvh\twhole\t\t\n")
    for _ in range(2):
        empty.add(tmp_path / "in")
        assert (empty.clips["a"].label, empty.tags) == ("whole", {"step": [Span("a", 0.5, 1.5), Span("a", 2, 4)]})
    table.write_text("clip\tlabel\tstart\tend\nb\tlate\t50\t60\n")
    write_clip(tmp_path / "in/b.bvh")
    with pytest.raises(QueryError, match="line 2: b: the span 50 to 60"):
        empty.add(tmp_path / "in")
    assert list(empty.clips) == ["a"]


def test_tags_go_out_and_come_back_as_a_table(run, library, own_library, tmp_path):
    assert run("tag", own_library.folder, "=sum", "run_wave_1@1-2.5", "jump_raise_2")[0] == 0
    assert run("search", own_library.folder, "walk_wave_1", "--top", 3, "--tag", "wave, é")[0] == 0
    before = own_library.tags
    (tmp_path / "tags.csv").write_text(run("tags", own_library.folder, "--csv")[1], encoding="utf-8")
    for name, spans in before.items():
        assert run("tag", own_library.folder, name, *spans, "--remove")[0] == 0
    assert own_library.tags == {}
    assert "5 new spans tagged" in run("label", own_library.folder, tmp_path / "tags.csv")[1]
    assert (own_library.tags, own_library.clips) == (before, library.clips)
    assert run("export", own_library.folder, tmp_path / "out", "--within", "tag:=sum")[0] == 0
    assert len(list(tmp_path.glob("out/*.bvh"))) == 2


def test_the_list_comes_back_from_a_spreadsheet(run, empty, tmp_path):
    empty.add([write_clip(tmp_path / f"{name}.bvh") for name in ("007", "-x", "plain")], {"plain": "old"})
    rows = list(csv.reader(io.StringIO(run("list", empty.folder, "--csv")[1])))
    rows[1][0] = "7"
    for row, label in zip(rows[1:], ("spy; slow", "minus", "")):
        row[3] = label
    with open(tmp_path / "edited.csv", "w", newline="", encoding="utf-16") as file:
        csv.writer(file, delimiter=";").writerows(rows)
    assert "2 clips labelled, 1 label cleared" in run("label", empty.folder, tmp_path / "edited.csv")[1]
    assert [one.label for one in empty.clips.values()] == ["spy; slow", "minus", None]
    assert run("label", empty.folder, "plain", "new")[0] == 0
    assert json.loads(run("list", empty.folder, "--json")[1])[2]["label"] == "new"


@pytest.mark.parametrize("header", ["name,label", "file,description", "Trial,Description"])
def test_other_headings_are_understood(empty, tmp_path, header):
    empty.add([write_clip(tmp_path / f"day/{name}.bvh") for name in "ab"])
    (tmp_path / "t.csv").write_text(f"{header}\na,one\nday\\b.bvh,two\nc,three\n")
    report = empty.import_labels(tmp_path / "t.csv")
    assert (report.labelled, report.unknown) == (["a", "b"], ["c"])
    (tmp_path / "t.csv").write_text(f"{header}\nc,three\n")
    with pytest.raises(LibraryError, match="none of its rows"):
        empty.import_labels(tmp_path / "t.csv")


def test_tagged_spans_are_templates_and_labels(empty):
    take = several_actions()
    empty.add([take.renamed("a"), take.mirrored().renamed("b")])
    for name, start in (("walk", 0.5), ("jump", 5.5), ("run", 10.5)):
        empty.tag([Span(clip_name, start, start + 4) for clip_name in "ab"], name)
    assert [piece.label for piece in empty.recognize(clip("run", "punch", 3))] == ["run"]
    rows = limbseek.evaluate(empty, ["auto"], "legs").retrieval
    assert [(row["label"], row["queries"], row["map"]) for row in rows[1:]] == [(name, 2, 1) for name in empty.tags]
