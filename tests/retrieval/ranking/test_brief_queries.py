"""Poses, and examples much shorter than a window."""

import itertools

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d
from support import LEG_JOINTS, clip, rebuilt, sign

import limbseek
from limbseek.hierarchy.layout import BODY_RATE

every_length = pytest.mark.parametrize("seconds", [0.01, 2 / BODY_RATE, 0.3], ids=["one frame", "two frames", "0.3 s"])


def improvised(seed):
    """Five seconds in which every joint wanders, so that no moment comes twice as it does in a cycle."""
    random = np.random.default_rng(seed)
    take = clip("kick", "swing", seed, 5.0)
    wandering = gaussian_filter1d(random.normal(0, 25, take.data.shape), 8, axis=0)
    return rebuilt(take, take.data + wandering, name=f"take {seed}")


@pytest.fixture(scope="module")
def improvisations(tmp_path_factory):
    made = limbseek.Library.create(tmp_path_factory.mktemp("improvised") / "improvised.lib")
    made.add([improvised(seed) for seed in range(24)])
    return made


@every_length
@pytest.mark.parametrize("part", [None, "right_arm", "head"])
def test_a_brief_excerpt_finds_its_own_place(improvisations, part, seconds):
    ranks = []
    for name, start in zip(list(improvisations.clips)[::2], itertools.cycle([0.8, 2.0, 3.2, 4.4])):
        hits = improvisations.search(improvisations.motion(name).slice(start, start + seconds), part)
        ranks.append([(hit.clip, hit.start) for hit in hits].index((name, pytest.approx(start, abs=0.07))))
        assert hits[0].end - hits[0].start < 2 * seconds + 0.1
    # Other takes pass through one or two directions too, and filters see only one side of so few frames.
    is_ambiguous = part is not None and seconds < 0.3
    assert ranks.count(0) >= len(ranks) / 2
    assert max(ranks) == 0 or is_ambiguous


@pytest.mark.parametrize("seconds", [0.01, 0.08, 0.3])
def test_a_brief_excerpt_of_plain_channels_finds_its_own_place(empty, seconds):
    empty.add([sign(kind, name=f"sign {kind}") for kind in range(32)])
    for name in list(empty.clips)[::3]:
        (hit,) = empty.search(empty.motion(name).slice(0.2, 0.2 + seconds), top=1)
        assert (hit.clip, hit.start) == (name, pytest.approx(0.2, abs=0.05))


def test_a_pose_is_found_beside_a_kind_of_clip_whose_keyframes_are_all_alike(empty):
    held = rebuilt(clip(), clip("kick", "raise").data[[3] * 40], name="held", keep=["pelvis", *LEG_JOINTS])
    empty.add([clip(name="walk"), held])
    assert {hit.clip for hit in empty.search(clip("run").slice(1, 1.01))} == {"walk", "held"}


@every_length
def test_the_hits_of_a_held_pose_are_not_neighbouring_frames(own_library, seconds):
    held = rebuilt(clip(), clip("kick", "raise", 7).data[[20] * 150], name="held")
    own_library.add(held)
    hits = own_library.search(held.slice(0, seconds))
    starts = sorted(hit.start for hit in hits if hit.clip == "held")
    assert hits[0].clip == "held"
    assert len(starts) > 1
    assert np.diff(starts).min() > 0.7
