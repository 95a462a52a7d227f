import re
import shutil
import threading
from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLES, LEG_JOINTS, clip, rebuilt

from limbseek import Hits, LibraryError, QueryError, Span
from limbseek.library.read import batches

WAVE = clip("walk", "wave", 99)


def test_a_hit_is_a_query_a_motion_and_an_export(library, tmp_path):
    hit = library.search(WAVE)[0]
    motion = library.motion(hit)
    assert motion.duration == pytest.approx(hit.end - hit.start, abs=0.04)
    assert library.search(hit) == library.search(hit.clip, start=hit.start, end=hit.end)
    assert library.search(motion)[0].score > 0.99 > library.search(hit)[0].score
    assert len(library.export(hit, tmp_path / "out")) == 1


def test_a_slice_is_hits_and_records_are_flat(library):
    hits = library.search(WAVE, "arms")
    some = hits[1:3]
    assert (type(some), list(some), some.weights) == (Hits, [hits[1], hits[2]], hits.weights)
    assert "<iframe" in some._repr_html_()
    assert some.records()[0]["arms"] == hits[1].part_scores["arms"]
    assert not any(isinstance(value, dict) for value in some.records()[0].values())


def test_a_motion_is_an_array():
    assert np.asarray(WAVE) is WAVE.data
    assert np.array(WAVE, np.float32).flags.writeable


def test_an_end_past_the_clip_is_clamped_with_a_note(run, library):
    hits = library.search("walk_wave_1", start=2, end=60)
    assert hits == library.search(Span("walk_wave_1", 2))
    code, _, error = run("search", library.folder, "walk_wave_1", "--end", 60)
    assert (code, "note: walk_wave_1 ends at 5.00 s" in error) == (0, True)


def test_a_file_option_with_a_stored_clip_says_so(run, library):
    assert "--fps is for reading a file" in run("search", library.folder, "walk_wave_1", "--fps", 60)[2]
    assert "no file, and no clip" in run("search", library.folder, "absent.bvh", "--fps", 60)[2]


def test_usage_shows_no_python_types(run):
    text = run("add", "--help")[1]
    assert text.startswith("Usage: limbseek add LIBRARY PATH... [OPTIONS]")
    assert not re.search(r"<\w", text)


def test_embedding_puts_like_movement_of_the_chosen_part_close(own_library):
    own_library.add(rebuilt(clip(), name="legs", keep=LEG_JOINTS))
    names = list(own_library.clips)
    for part, which in (("legs", 0), ("right_arm", 1)):
        vectors = own_library.embed(parts=part)
        np.testing.assert_allclose(np.linalg.norm(vectors[:-1], axis=1), 1, atol=1e-5)
        nearest = np.argsort(-vectors[:-1] @ own_library.embed(WAVE, part)[0])[:6]
        assert {names[row].split("_")[which] for row in nearest} == {("walk", "wave")[which]}
        np.testing.assert_allclose(own_library.embed([own_library.motion(names[3])], part)[0], vectors[3], atol=1e-3)
    assert not vectors[-1].any()
    assert own_library.embed([], "right_arm").shape == (0, vectors.shape[1])
    with pytest.raises(QueryError, match="legs lacks"):
        own_library.embed("legs", "right_arm")


def test_the_embed_command(run, library, tmp_path):
    assert run("embed", library.folder, tmp_path / "v.npz", "--part", "arms")[0] == 0
    stored = np.load(tmp_path / "v.npz")
    assert stored["clips"].tolist() == list(library.clips)
    np.testing.assert_array_equal(stored["vectors"], library.embed(parts="arms"))
    assert "already exists" in run("embed", library.folder, tmp_path / "v.npz")[2]


@pytest.mark.parametrize("beside_a_thread", [False, True])
def test_a_batch_on_several_processes_equals_a_loop(library, monkeypatch, beside_a_thread):
    monkeypatch.setenv("LIMBSEEK_THREADS", "2")
    monkeypatch.setattr(batches, "is_worth_processes", lambda seconds: True)
    queries = [*library.clips, WAVE, {"arms": WAVE}]
    done = threading.Event()
    if beside_a_thread:
        threading.Thread(target=done.wait).start()
    try:
        found = library.search_many(queries, top=3, exclude=iter(["run*"]))
    finally:
        done.set()
    assert found == [library.search(query, top=3, exclude="run*") for query in queries]
    assert found[5].weights == library.search(queries[5]).weights
    assert found[5].html()


def test_a_batch_names_the_query_that_is_bad(library):
    with pytest.raises(LibraryError, match="query 1: no file, and no clip"):
        library.search_many([WAVE, "nobody"])


def test_the_manuals_examples_run_in_a_jupyter_kernel(tmp_path):
    nbclient = pytest.importorskip("nbclient")
    from nbformat import v4

    shutil.copytree(EXAMPLES, tmp_path / "data/examples")
    manual = (Path(__file__).parents[3] / "docs/python.md").read_text(encoding="utf-8")
    cells = [v4.new_code_cell(code) for code in re.findall(r"```python\n(.*?)```", manual, re.DOTALL)]
    nbclient.NotebookClient(v4.new_notebook(cells=cells), timeout=600).execute(cwd=str(tmp_path))
    views = [output["data"].get("text/html", "") for cell in cells for output in cell.outputs if "data" in output]
    assert [re.search(r'title="(\w+)"', view)[1] for view in views if view] == ["Motion", "Hits"]


def test_many_motions_are_those_read_one_by_one(library):
    spans = [*library.search("walk_wave_1", top=3), "run_wave_1", Span.parse("kick_wave_2@1.5-")]
    assert spans[-1] == Span("kick_wave_2", 1.5, None)
    for span, motion in zip(spans, library.motions(spans), strict=True):
        assert np.array_equal(motion.data, library.motion(span).data)
