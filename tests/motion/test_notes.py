import copy
import json
import pickle

import pytest
from support import clip

from limbseek.motion.notes import Note, NoteKind, kind_of_note, warning


def pickled(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("duplicate", [pickled, copy.copy, copy.deepcopy])
@pytest.mark.parametrize("kind", NoteKind)
def test_a_note_keeps_its_text_and_kind(duplicate, kind):
    again = duplicate(Note("some text", kind))
    assert again == "some text"
    assert again.kind is kind


def test_a_note_serialises_as_its_text():
    assert json.dumps([warning("lost")]) == '["warning: lost"]'


def test_a_plain_string_is_a_detail_whatever_it_says():
    assert kind_of_note("warning: give --fps") is NoteKind.DETAIL


def test_a_loaded_motions_notes_have_kinds():
    assert {note.kind for note in pickled(clip()).notes} == {NoteKind.DETAIL}
