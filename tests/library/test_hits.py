import pytest
from support import clip, several_actions


@pytest.mark.parametrize("parts", [None, "legs", "path", {"path": 0}])
def test_an_example_of_several_actions_lists_them(library, parts):
    actions = library.search(several_actions(), parts).actions
    assert [action.start for action in actions] == pytest.approx([0, 5, 10], abs=0.7)
    assert actions[-1].end == pytest.approx(15)


def test_actions_are_timed_from_the_start_of_the_searched_span(library):
    actions = library.search(several_actions(), start=5).actions
    assert [action.start for action in actions] == pytest.approx([0, 5], abs=0.7)


def test_one_action_a_short_example_and_a_word_list_none(library):
    assert library.search(clip(seconds=15.0)).actions == []
    assert library.search(several_actions(), start=2.5, end=7.5).actions == []
    found = library.find("walk")
    assert (found.actions, found.weights) == ([], {})
