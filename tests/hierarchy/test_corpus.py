import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from limbseek.compute.arrays import offsets_of
from limbseek.hierarchy.corpus import window_spans


@given(st.lists(st.integers(1, 90), min_size=1, max_size=5), st.integers(1, 30), st.integers(1, 12))
def test_windows_are_spread_evenly_from_end_to_end_of_each_chosen_clip(lengths, length, hop):
    offsets = offsets_of(lengths)
    clips = np.arange(0, len(lengths), 2)
    expected = []
    for clip in clips:
        spare = max(lengths[clip] - length, 0)
        hops = math.ceil(spare / hop)
        starts = [offsets[clip] + place * spare // max(hops, 1) for place in range(hops + 1)]
        expected.append([[start, min(start + length, offsets[clip + 1])] for start in starts])
    spans, counts = window_spans(offsets, clips, length, hop)
    assert spans.tolist() == [span for own in expected for span in own]
    assert counts.tolist() == [len(own) for own in expected]
