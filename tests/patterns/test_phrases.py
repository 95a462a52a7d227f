import numpy as np
import pytest

from limbseek.patterns.phrases import NO_SYMBOL, recurring_phrases


def phrases_in(*clips, holds=()):
    """The positions of each phrase in some clips, which are lists of symbols below 100."""
    text = np.array([symbol for symbols in clips for symbol in symbols], np.int64)
    opens_clip = np.array([place == 0 for symbols in clips for place in range(len(symbols))], np.bool_)
    found = recurring_phrases(text, opens_clip, np.isin(np.arange(100), holds))
    return [(phrase.symbols, phrase.positions.tolist()) for phrase in found]


def test_a_planted_phrase_is_found_once_and_its_parts_are_not():
    text = np.random.default_rng(0).integers(4, 100, 400)
    positions = list(range(5, 390, 33))
    for position in positions:
        text[position : position + 4] = [2, 0, 3, 1]
    assert phrases_in(text) == [((2, 0, 3, 1), positions)]


@pytest.mark.parametrize("clips", [[], [[1]], [[1, 2], [1, 2]], [[1], [2]] * 9, [[1, NO_SYMBOL, 2]] * 9])
def test_a_phrase_recurs_three_times_and_crosses_no_clips_end_or_unknown_piece(clips):
    assert phrases_in(*clips) == []


def test_pairs_in_a_run_of_one_symbol_do_not_overlap():
    assert phrases_in([1] * 7, range(10, 60)) == [((1, 1), [0, 2, 4])]


def test_a_hold_may_end_one_phrase_and_begin_the_next():
    assert phrases_in(*[[1, 0, 2]] * 3, holds=[0]) == [((0, 2), [1, 4, 7]), ((1, 0), [0, 3, 6])]
    assert phrases_in(*[[0, 1]] * 3, holds=[0, 1]) == []
