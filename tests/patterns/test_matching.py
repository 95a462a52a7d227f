import numpy as np
import pytest

from limbseek.patterns.alphabet import PatternString
from limbseek.patterns.matching import ORDER_SHARE, Word, ordered_matches, soft_matches


def word_of(similarities, weights, rarities):
    """`similarities` is (patterns, pieces)."""
    similarities = similarities.astype(np.float32)
    symbols = similarities.argmax(axis=0)
    respelling = symbols[similarities.argmax(axis=1)]
    return Word(symbols, weights, similarities, respelling, similarities.max(axis=1), rarities.astype(np.float32))


def string_of(starts, stops, patterns):
    return PatternString(np.int32(starts), np.int32(stops), np.int16(patterns), np.zeros(len(starts), np.float16))


def slow_soft_match(word, text, start, stop):
    by_frame = [
        pattern
        for frame in range(start, stop)
        for pattern in text.patterns[(text.starts <= frame) & (frame < text.stops)]
    ]
    if not by_frame:
        return 0
    found = word.weights @ word.similarities[by_frame].max(axis=0)
    explained = np.average(word.likest[by_frame], weights=word.rarities[by_frame])
    return (found + explained) / 2


@pytest.mark.parametrize("in_order", [True, False])
@pytest.mark.parametrize("pieces", [0, 1, 60])
@pytest.mark.parametrize("length", [4, 35])
def test_soft_matches_agree_with_a_count_by_frames(pieces, in_order, length):
    random = np.random.default_rng(0)
    word = word_of(random.random((7, length)), random.dirichlet(np.ones(length)), random.uniform(0.5, 4, 7))
    # Gaps between the pieces stand for clips that lack the part.
    borders = random.integers(1, 7, 81).cumsum()
    kept = np.sort(random.choice(80, pieces, replace=False))
    text = string_of(borders[kept], borders[kept + 1], random.integers(0, 7, pieces))
    starts = random.integers(0, borders[-1] + 10, 200)
    if in_order:
        starts.sort()
    spans = np.column_stack([starts, starts + random.integers(1, 40, 200)])
    expected = [slow_soft_match(word, text, start, stop) for start, stop in spans]
    np.testing.assert_allclose(soft_matches(word, text.starts, text.stops, text.patterns, spans), expected, atol=1e-5)


def test_the_same_pieces_in_another_order_lose_only_some_of_the_share_for_order():
    word = word_of(np.eye(3), np.full(3, 1 / 3), np.ones(3))
    text = string_of(range(0, 30, 5), range(5, 35, 5), [0, 1, 2, 2, 1, 0])
    forwards, backwards = ordered_matches(word, text, np.array([[0, 15], [15, 30]]))
    assert forwards == pytest.approx(1)
    assert 1 - ORDER_SHARE < backwards < 0.9
