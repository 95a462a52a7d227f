import pytest
from hypothesis import given
from hypothesis import strategies as st

from limbseek.words.language.grammar import MOST_TERMS, parse
from limbseek.words.language.tokens import stem, words_of
from limbseek.words.vocabulary import WORDS


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("wave the right hand while walking backwards", "wave (right) while walk (backwards)"),
        ("A person ran quickly, then sat down.", "run (fast), then sit down"),
        ("walks forwards, then backwards", "walk (forwards), then walk (backwards)"),
        ("kicks after jumping", "jump, then kick"),
        ("he picks a large box up", "pick up"),
        ("raises his arms", "raise (both)"),
        ("steps to the left", "step sideways (left)"),
        ("sit to stand", "stand up"),
        ("start walking from standing", "stand still, then walk"),
        ("goes from walking to running", "walk, then run"),
        ("crouch walk", "crouch while walk"),
        ("death animation", "fall"),
        ("left shoulder abduction", "shoulder abduction (left)"),
        ("stands back up", "stand up"),
        ("walk or run, without turning", "walk, or run, not turn"),
        ("jogs on the spot and doesn't wave", "run (in place), not wave"),
    ],
)
def test_meanings(text, meaning):
    assert str(parse(text)) == meaning


def test_names_split_at_case_and_digits():
    assert words_of("HDM_kickLFront1Reps") == ["hdm", "kick", "l", "front", "1", "reps"]
    assert len({stem(word) for word in ("run", "runs", "running", "ran")}) == 1


def test_every_word_is_understood_by_its_name():
    assert len(WORDS) >= 50
    assert [name for name in WORDS if [term.word.name for term in parse(name).steps[0].terms] != [name]] == []


@given(st.lists(st.sampled_from([*WORDS, "then", "while", "not", "after", "or", "left", "slowly", ","]) | st.text()))
def test_any_text_parses_to_a_bounded_sentence(words):
    sentence = parse(" ".join(words * 5))
    assert all(step.terms for step in sentence.steps)
    assert sum(len(step.terms) for step in sentence.steps) <= 2 * MOST_TERMS


def test_clauses_for_the_model():
    sentence = parse("a person scrubs with the left hand, then mops or sweeps, not whistling")
    clauses = [(" ".join(clause.words), clause.subject, clause.alternative) for clause in sentence.clauses]
    assert clauses == [("scrubs with left hand", "arms", 0), ("mops", "body", 0), ("sweeps", "body", 1)]
    assert [clause.words for clause in sentence.unwanted_clauses] == [("whistling",)]
