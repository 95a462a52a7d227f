import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from limbseek.patterns.kmp import coverage, failure_function, prefix_lengths

# Few symbols, so that words overlap themselves and the failure table matters.
strings = st.lists(st.sampled_from([0, 0, 0, 1, 1, 2, -1]), min_size=1, max_size=14)


def same(one, other):
    return one == other and -1 not in one


def binary_strings(length):
    return map(list, itertools.product((0, 1), repeat=length))


def literal_failure(word):
    return [max(n for n in range(end) if same(word[:n], word[end - n : end])) for end in range(1, len(word) + 1)]


def literal_prefix_lengths(word, text, second_clip):
    lengths = []
    for end in range(1, len(text) + 1):
        room = end - second_clip if end > second_clip else end
        lengths.append(max(n for n in range(min(room, len(word)) + 1) if same(word[:n], text[end - n : end])))
    return lengths


def literal_coverage(word, weights, clips, credits):
    longest = len(credits) - 1
    total = 0
    for first, weight in enumerate(weights):
        piece = word[first : first + longest]
        found = [
            n
            for n in range(1, len(piece) + 1)
            for clip in clips
            for start in range(len(clip))
            if same(piece[:n], clip[start : start + n])
        ]
        best = max(found, default=0)
        total += weight * credits[longest if best == len(piece) else best]
    return total


@given(strings, strings, st.integers(0, 14))
def test_kmp_equals_slicing(word, text, second_clip):
    assert failure_function(np.array(word)).tolist() == literal_failure(word)
    found = prefix_lengths(np.array(word), np.array(text), np.arange(len(text)) == second_clip)
    assert found.tolist() == literal_prefix_lengths(word, text, second_clip)


def test_the_failure_table_falls_back_to_the_next_border():
    assert failure_function(np.array([0, 0, 1, 0, 0, 0])).tolist() == [0, 1, 0, 1, 2, 2]
    for word in binary_strings(8):
        assert failure_function(np.array(word)).tolist() == literal_failure(word)


def test_a_broken_or_finished_match_falls_back_to_the_next_border():
    for word, text in itertools.product(binary_strings(4), binary_strings(6)):
        found = prefix_lengths(np.array(word), np.array(text), np.zeros(len(text), bool))
        assert found.tolist() == literal_prefix_lengths(word, text, 0)


@given(strings, strings, st.integers(0, 14), st.integers(1, 5))
def test_coverage_equals_a_substring_search_in_every_range(word, text, second_clip, longest):
    credits = np.linspace(0, 1, longest + 1)
    weights = np.arange(1.0, len(word) + 1)
    ranges = list(itertools.combinations_with_replacement(range(len(text) + 1), 2))
    expected = []
    for start, stop in ranges:
        clips = [text[start : min(stop, second_clip)], text[max(start, second_clip) : stop]]
        expected.append(literal_coverage(word, weights, clips, credits))
    opens_clip = np.arange(len(text)) == second_clip
    found = coverage(np.array(word), weights, np.array(text), opens_clip, np.array(ranges), credits)
    assert found.tolist() == pytest.approx(expected)


@pytest.mark.parametrize("before", [0, 1])
def test_a_symbol_before_the_range_does_not_change_its_coverage(before):
    word = np.array([0, 0, 0])
    text = np.array([before, 0, 0])
    credits = np.array([0, 0.5, 0.8, 1])
    found = coverage(word, np.array([1.0, 0, 0]), text, np.zeros(3, bool), np.array([[1, 3]]), credits)
    assert found.tolist() == [0.8]
