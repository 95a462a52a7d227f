"""Which frames of a labelled motion belong to a movement that it repeats, such as the strides of a walk."""

from __future__ import annotations

import numpy as np

from limbseek.compute.arrays import squared_distances
from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus

LEAST_PERIOD_SECONDS = 0.25
# A frame recurs if, one period on, it is within this share of the mean distance between the frames of that period.
RECURRING_SHARE = 0.45
# A motion repeats if this share of a period recurs.
LEAST_RECURRING = 0.3
# Arms or legs alone are less evidence, so they must go through nearly two whole cycles.
LEAST_RECURRING_OF_LIMBS = 0.9
# What recurs must move, by this share of that mean distance: a squat ends as it began, but only by standing.
LEAST_MOVEMENT = 0.9
# Frames that are closer than this to the others of their period hold a pose.
STILL_DISTANCE = 0.12


@fast_kernel
def _repeating_at(distances: Array, sums: Array, period: int, least_recurring: float) -> Array:
    """Which frames repeat with this period. `sums` adds up each frame's distances from the later ones."""
    count = len(distances) - period
    repeating = np.zeros(len(distances), np.bool_)
    first = 0  # of the present run of frames that recur
    run_distance = 0.0
    for frame in range(count + 1):
        if frame < count:
            within_period = sums[frame, frame + period] / period
            before = max(frame - 1, 0)
            after = min(frame + 1, count - 1)
            one_period_on = distances[before, before + period] + distances[after, after + period]
            one_period_on = (one_period_on + distances[frame, frame + period]) / 3
            if one_period_on < RECURRING_SHARE * within_period and within_period > STILL_DISTANCE:
                run_distance += within_period
                continue
        length = frame - first
        if length >= least_recurring * period:
            movement = distances[first:frame, first:frame].max()
            if movement >= LEAST_MOVEMENT * run_distance / length:
                repeating[first : frame + period] = True
        first = frame + 1
        run_distance = 0.0
    return repeating


def repeating_frames(values: Array, rate: float, least_recurring: float = LEAST_RECURRING) -> Array:
    """Which of (frames, weighted columns) are part of a repeating movement. For most motions, none is."""
    distances = np.sqrt(squared_distances(values, values), dtype=np.float32)
    sums = np.cumsum(np.triu(distances), axis=1)
    periods = range(max(round(LEAST_PERIOD_SECONDS * rate), 2), int(len(values) / (1 + least_recurring)) + 1)
    found = [_repeating_at(distances, sums, period, least_recurring) for period in periods]
    return max(found, key=np.count_nonzero, default=np.zeros(len(values), np.bool_))


def repeats_in(templates: Corpus, blocks: Array) -> Array:
    """Which frames of the templates repeat, in the chosen blocks. Arms and legs may each keep their own time."""
    layout = templates.layout
    groups = [(blocks, LEAST_RECURRING)]
    if layout.is_body:
        groups += [(blocks & layout.sub_bodies[name], LEAST_RECURRING_OF_LIMBS) for name in ("arms", "legs")]
    repeats = np.zeros(len(templates.features), np.bool_)
    for group, least in groups:
        if not group.any():
            continue
        columns, factors = layout.weighted_columns(group)
        weighted = np.split(templates.features[:, columns] * factors, templates.offsets[1:-1])
        repeats |= np.concatenate([repeating_frames(template, layout.rate, least) for template in weighted])
    return repeats
