"""From degrees over time to scored stretches, and from the stretches of several steps to chains of them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array

# A stretch lasts while the degree stays above this share of its peak. A deeper dip parts two occurrences.
EDGE_SHARE = 0.5
LEAST_PEAK = 0.04
# A step that follows another loses nothing for a gap of up to so many ticks, and is not linked past so many.
FREE_GAP = 8
LONGEST_GAP = 30
GAP_LOSS = 0.5


class Stretches(NamedTuple):
    """Scored stretches of ticks, in order of time. Every field is (stretches,)."""

    clips: Array
    starts: Array
    stops: Array
    scores: Array


@kernel
def stretches_of(degrees: Array, offsets: Array, full_ticks: float) -> Stretches:
    """A stretch around each peak that no higher one's stretch reaches.

    Its score is between its peak and its mean, and less if it is shorter than both `full_ticks` and its clip.
    """
    clips = np.empty(len(degrees) // 2 + len(offsets), np.int64)
    starts = np.empty_like(clips)
    stops = np.empty_like(clips)
    scores = np.empty(len(clips))
    count = 0
    for clip in range(len(offsets) - 1):
        first = offsets[clip]
        end = offsets[clip + 1]
        tick = first
        while tick < end:
            peak = degrees[tick]
            if peak < LEAST_PEAK:
                tick += 1
                continue
            # Go on until the degree falls to the edge of the highest peak so far, then go back from that peak.
            top = tick
            stop = tick + 1
            while stop < end and degrees[stop] >= EDGE_SHARE * peak:
                if degrees[stop] > peak:
                    peak = degrees[stop]
                    top = stop
                stop += 1
            start = top
            while start > tick and degrees[start - 1] >= EDGE_SHARE * peak:
                start -= 1
            length = stop - start
            level = (peak + 2 * degrees[start:stop].mean()) / 3
            clips[count] = clip
            starts[count] = start
            stops[count] = stop
            scores[count] = level * min(length / min(full_ticks, end - first), 1.0)
            count += 1
            # The rest of this peak's slope is no stretch of its own.
            tick = stop
            while tick + 1 < end and degrees[tick + 1] <= degrees[tick]:
                tick += 1
            tick += 1
    return Stretches(clips[:count], starts[:count], stops[:count], scores[:count])


class Chains(NamedTuple):
    """For each stretch, the best chain that ends with it. Every field is (stretches,).

    Attributes:
        totals: The sum of its stretches' scores, less for gaps.
        starts: Its first tick.
        stops: The tick past its last.
        steps: A bit for each step that is in it.
    """

    totals: Array
    starts: Array
    stops: Array
    steps: Array


@kernel
def chains_of(found: Stretches, edges: Array, is_ordered: Array) -> Chains:
    """Link the stretches of some steps, which lie end to end: step s has those from `edges[s]` to `edges[s + 1]`.

    A chain takes at most one from each step, all in one clip. A step that `is_ordered` must come after the one before
    it in the chain; any other need only be near it.
    """
    totals = found.scores.copy()
    starts = found.starts.copy()
    stops = found.stops.copy()
    steps = np.zeros(len(totals), np.int64)
    for step in range(len(edges) - 1):
        steps[edges[step] : edges[step + 1]] = 1 << step
        for earlier in range(step):
            nearest = edges[earlier]
            for own in range(edges[step], edges[step + 1]):
                while nearest < edges[earlier + 1] and found.stops[nearest] < found.starts[own] - LONGEST_GAP:
                    nearest += 1
                for other in range(nearest, edges[earlier + 1]):
                    if found.starts[other] > found.stops[own] + LONGEST_GAP:
                        break
                    follows = found.starts[own] > found.starts[other] and found.stops[own] > found.stops[other]
                    if found.clips[other] != found.clips[own] or (is_ordered[step] and not follows):
                        continue
                    gap = max(found.starts[own] - found.stops[other], found.starts[other] - found.stops[own])
                    kept = 1 - GAP_LOSS * max(gap - FREE_GAP, 0) / (LONGEST_GAP - FREE_GAP)
                    total = totals[other] + found.scores[own] - (1 - kept) * min(totals[other], found.scores[own])
                    if total > totals[own]:
                        totals[own] = total
                        starts[own] = min(starts[other], found.starts[own])
                        stops[own] = max(stops[other], found.stops[own])
                        steps[own] = steps[other] | 1 << step
    return Chains(totals, starts, stops, steps)
