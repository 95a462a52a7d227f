import csv
import datetime
import io
import json
import shutil

import numpy as np
import pytest
from fastapi.testclient import TestClient
from support import METHODS, write_clip

import limbseek
from limbseek import Library, LibraryError, QueryError
from limbseek.web.api import routes_app

FIELDS = {
    "walk_wave_1": {"subject": "s07", "age": 61, "session": "pre", "day": datetime.date(2024, 5, 2)},
    "walk_wave_2": {"subject": "s07", "age": np.int64(9), "session": "post", "ok": True},
    "run_wave_1": {"subject": "s10", "age": "100", "session": "pre", "score": 2.5},
}


@pytest.fixture(scope="module")
def lab(library, tmp_path_factory):
    made = Library.open(shutil.copytree(library.folder, tmp_path_factory.mktemp("lab") / "lab.lib"))
    made.set_fields(FIELDS)
    return made


@pytest.mark.parametrize(
    ("where", "places"),
    [
        ("age>=60", [0, 2]),
        ("age<10", [1]),
        ("age = 61.0", [0]),
        (["Session=pre", "subject=s0*"], [0]),
        (["subject=*", "session!=pre"], [1]),
        ("day>2024-01-31", [0]),
        ("ok=true", [1]),
        (["subject!=", "label=w*", "duration<=5"], [0, 1]),
        ("duration>5", []),
    ],
)
def test_conditions(lab, where, places):
    assert {span.clip for span in lab.spans(where=where)} == {list(FIELDS)[place] for place in places}


def test_a_folder_is_met_by_any_of_its_names(empty, tmp_path):
    empty.add([write_clip(tmp_path / f"{path}.bvh") for path in ("ann/day1/a", "ann/day2/b", "bob/day1/c")])
    wanted = {"=ann": "ab", "=day1": "ac", "=ann/day1": "a", "!=b*": "ab", f"={tmp_path}/bob": "c", "=pytest*": ""}
    assert {one: "".join(span.clip for span in empty.spans(where=f"folder{one}")) for one in wanted} == wanted


@pytest.mark.parametrize("method", [*METHODS, "keyspace"])
def test_where_searches_what_within_would(lab, method):
    filtered = lab.search("walk_wave_2", method=method, where="session=pre")
    assert filtered == lab.search("walk_wave_2", method=method, within=["walk_wave_1", "run_wave_1"])
    assert filtered[0].fields["subject"] == "s07"
    assert {hit.clip for hit in lab.find("wave", where="session=pre", within="run*")} == {"run_wave_1"}


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("age", "not a condition"),
        ("agee>1", "Did you mean age"),
        ("age>200", "nothing is left"),
        ("duration=x", "number"),
    ],
)
def test_bad_conditions(lab, where, cause):
    with pytest.raises(QueryError, match=cause):
        lab.search("walk_wave_1", where=where)


@pytest.mark.parametrize("fields", [{"a": [1]}, {"": 1}, {3: 1}, {"a": float("inf")}, "a"])
def test_bad_fields_change_nothing(lab, fields):
    with pytest.raises(LibraryError, match="run_wave_2"):
        lab.set_fields({"walk_wave_1": {"age": 0}, "run_wave_2": fields})
    assert lab.clips["walk_wave_1"].fields["age"] == 61


def test_fields_are_in_every_table(lab, run, tmp_path):
    record = lab.search("run_wave_2", where="subject=s10").records()[0]
    assert (record["subject"], record["field:score"], record["score"] <= 1) == ("s10", 2.5, True)
    assert run("export", lab.folder, tmp_path, "--where", "subject=s10")[0] == 0
    tables = [
        (tmp_path / "hits.csv").read_text(),
        run("list", lab.folder, "--where", "subject=s10", "--csv")[1],
        run("search", lab.folder, "run_wave_2", "--where", "subject=s10", "--csv")[1],
        run("find", lab.folder, "run", "--where", "subject=s10", "--csv")[1],
    ]
    for text in tables:
        assert {(row["age"], row["field:score"]) for row in csv.DictReader(io.StringIO(text))} == {("100", "2.5")}
    assert json.loads(run("list", lab.folder, "--where", "age=9", "--json")[1])[0]["fields"]["ok"] is True


def test_fields_are_in_the_routes(lab):
    client = TestClient(routes_app(lab), base_url="http://127.0.0.1")
    asked = {"where": ["subject=s07", "age>10"], "clip": "run_wave_1", "word": "wave", "text": "wave"}
    answers = [client.get(f"/api/{route}", params=asked).json() for route in ("search", "find", "ask", "clips")]
    for found in (answers[0], answers[1], answers[2]["hits"], answers[3]["clips"]):
        assert {one["fields"]["age"] for one in found} == {61}


def test_a_performer_is_left_out_of_an_evaluation(own_library, monkeypatch):
    own_library.set_fields({name: {"who": name[-1]} for name in own_library.clips})
    searches = []
    search = own_library.search

    def watched(query, *words, **options):
        hits = search(query, *words, **options)
        if options.get("exclude"):
            searches.append({query.name[-1]} & {hit.clip[-1] for hit in hits})
        return hits

    monkeypatch.setattr(own_library, "search", watched)
    (overall, *_) = limbseek.evaluate(own_library, ["auto"], "legs", queries=8, leave_out="who").retrieval
    assert (len(searches), any(searches), overall["map"]) == (8, False, pytest.approx(1, abs=0.05))
    with pytest.raises(QueryError, match="There are: who"):
        limbseek.evaluate(own_library, leave_out="subject")
