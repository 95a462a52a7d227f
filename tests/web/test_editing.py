"""The routes that change labels, fields, names and tags' times, and the marks that tell a client so."""

import pytest
from clients import client_of
from support import clip

from limbseek import Span

TAGGED = Span("walk_wave_1", 1, 3)
CHANGES = {
    "tags/retime": {"name": "keep", "span": "walk_wave_1@1-3", "start": 2, "end": 4},
    "tags/rename": {"name": "keep", "to": "best"},
    "labels": {"labels": {"walk_wave_1": "stroll"}},
    "fields": {"fields": {"walk_wave_1": {"age": 61}}},
    "names": {"part": "legs", "of": "family", "number": 1, "name": "mine"},
}


@pytest.fixture
def client(own_library):
    own_library.tag(TAGGED, "keep")
    return client_of(own_library, can_edit=True)


def test_each_change_is_stored(client, own_library):
    for route, change in CHANGES.items():
        assert client.post(f"/api/{route}", json=change).is_success, route
    assert list(own_library.tags["best"]) == [Span("walk_wave_1", 2, 4)]
    assert (own_library.clips["walk_wave_1"].label, own_library.clips["walk_wave_1"].fields) == ("stroll", {"age": 61})
    assert client.get("/api/families", params={"part": "legs", "number": 1}).json()[0]["given_name"] == "mine"


@pytest.mark.parametrize("route", CHANGES)
def test_a_change_needs_edit_and_json(library, route):
    refused = client_of(library, can_edit=False).post(f"/api/{route}", json=CHANGES[route])
    assert refused.status_code == 403
    assert "--edit" in refused.text
    assert client_of(library, can_edit=True).post(f"/api/{route}", data={"name": "keep"}).status_code == 415


@pytest.mark.parametrize(
    ("route", "wrong", "said"),
    [
        ("tags/retime", {"span": "walk_wave_1@0-1"}, "keep"),
        ("tags/retime", {"start": 4, "end": 2}, "walk_wave_1"),
        ("tags/rename", {"name": "absent"}, "absent"),
        ("labels", {"labels": {"walk_wave_1": "stroll", "absent": "run"}}, "absent"),
        ("fields", {"fields": {"absent": {"age": 1}}}, "absent"),
        ("names", {"number": 9999}, "9999"),
    ],
)
def test_a_wrong_change_is_explained_and_changes_nothing(client, route, wrong, said):
    before = client.get("/api/revision").json()
    answer = client.post(f"/api/{route}", json=CHANGES[route] | wrong)
    assert answer.is_client_error
    assert said in answer.json()["detail"]
    assert client.get("/api/revision").json() == before


@pytest.mark.parametrize(
    ("route", "before", "after"),
    [
        ("labels", {"walk_wave_1": "walk"}, {"walk_wave_1": "stroll"}),
        ("fields", {"walk_wave_1": {"age": None}}, {"walk_wave_1": {"Age": 61}}),
        ("names", None, "mine"),
    ],
)
def test_a_change_is_refused_if_the_value_is_not_what_it_was(client, route, before, after):
    def post(was):
        return client.post(f"/api/{route}", json=CHANGES[route] | {"was": was})

    revision = client.get("/api/revision").json()
    assert post(after).status_code == 409
    assert client.get("/api/revision").json() == revision
    assert post(before).is_success
    assert "changed elsewhere" in post(before).json()["detail"]
    assert post(after).is_success


def test_an_exact_removal_leaves_the_spans_within(client, own_library):
    removal = {"name": "keep", "spans": ["walk_wave_1@0-4"]}
    assert client.request("DELETE", "/api/tags", json=removal | {"exact": True}).json() == {"changed": 0}
    assert client.request("DELETE", "/api/tags", json=removal).json() == {"changed": 1}


def test_the_revision_says_whether_clips_have_changed_or_only_marks_on_them(client, own_library):
    def changed_by(change, *values):
        before = client.get("/api/revision").json()
        change(*values)
        return {name for name, mark in client.get("/api/revision").json().items() if mark != before[name]}

    assert changed_by(own_library.search, "walk_wave_1") == set()
    assert changed_by(own_library.tag, TAGGED, "more") == {"library"}
    assert changed_by(own_library.set_fields, {"walk_wave_1": {"age": 3}}) == {"library"}
    assert changed_by(own_library.add, [clip(seed=70, name="added")]) == {"library", "clips"}
