import itertools

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox
from support import clip, rebuilt, several_actions, sign

from limbseek.plots import timeline
from limbseek.plots.canvas import LEFT, RIGHT
from limbseek.segmentation.segments import Segment, Segmentation, segmentation_of


@pytest.fixture
def draw(monkeypatch, tmp_path):
    """Plot a motion's segments, found or given; returns them and the picture's panels, laid out."""
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, path, format: figures.append(figure))

    def call(motion, part="body", level="action", segmentation=None):
        segmentation = segmentation or segmentation_of(motion, part, level)
        timeline.plot_segments(segmentation, motion, [part], "title", tmp_path / "cuts.png")
        figures[-1].draw_without_rendering()
        return segmentation.segments, figures[-1].axes

    return call


def even_cuts(motion, labels):
    edges = np.linspace(0, motion.duration, len(labels) + 1)
    segments = [Segment(*piece) for piece in zip(edges, edges[1:], labels)]
    return Segmentation(segments, np.zeros((motion.frames, 3)), motion.fps, edges[:-1])


def stick_figures(panel):
    """The box around each figure's bones, and its head, in seconds and shares of the panel's height."""
    to_timeline = panel.get_xaxis_transform().inverted()
    found = []
    bones = []
    for line in panel.lines:
        points = to_timeline.transform(line.get_transform().transform(line.get_xydata()))
        if line.get_marker() == "o":
            found.append((Bbox.union(bones), points[0]))
            bones = []
        else:
            bones.append(Bbox(np.sort(points, axis=0)))
    return found


def middles(panels):
    return [box.intervalx.mean() for panel in panels[::2] for box, _ in stick_figures(panel)]


def test_each_figure_stands_over_the_middle_of_its_segment(draw):
    segments, panels = draw(several_actions())
    assert middles(panels) == pytest.approx([(start + end) / 2 for start, end, _ in segments], abs=0.05)
    assert panels[0].get_title("right") == ""


def test_many_segments_wrap_into_rows_of_one_scale(draw):
    motion = several_actions()
    segments, panels = draw(motion, segmentation=even_cuts(motion, "AB" * 25))
    assert len(panels) == 6
    assert middles(panels) == pytest.approx([(start + end) / 2 for start, end, _ in segments], abs=0.02)
    for poses, curve in zip(panels[::2], panels[1::2]):
        assert poses.get_xlim() == curve.get_xlim()
        assert poses.bbox.intervalx == pytest.approx(curve.bbox.intervalx)
        assert curve.viewLim.width == pytest.approx(panels[1].viewLim.width)


def test_crowded_figures_are_thinned_and_a_rare_kind_is_kept(draw, monkeypatch):
    monkeypatch.setattr(timeline, "_MOST_ROWS", 1)
    motion = several_actions()
    segments, panels = draw(motion, segmentation=even_cuts(motion, "A" * 151 + "B" + "A" * 148))
    boxes = [box for box, _ in stick_figures(panels[0])]
    assert len(boxes) > 10
    assert all(left.x1 < right.x0 for left, right in itertools.pairwise(boxes))
    assert any(segments[151].start < middle < segments[151].end for middle in middles(panels))
    assert panels[0].get_title("right") == f"figures for {len(boxes)} of 300 segments"


def test_a_figure_shows_its_own_segment(draw):
    _, (poses, _) = draw(several_actions())
    hands_above_head = [box.y1 > head[1] + 1e-6 for box, head in stick_figures(poses)]
    assert hands_above_head == [False, True, False]


def test_only_the_chosen_part_is_in_colour(draw):
    _, (poses, _) = draw(clip(), "right_arm")
    colours = {line.get_color() for line in poses.lines}
    assert RIGHT in colours
    assert LEFT not in colours


def test_a_lone_arm_is_drawn(draw):
    arm = rebuilt(clip(), keep=["right_shoulder", "right_elbow", "right_wrist"])
    segments, (poses, _) = draw(arm, "right_arm")
    assert len(poses.lines) == 2 * len(segments)


def test_a_single_frame_is_drawn(draw):
    _, panels = draw(rebuilt(clip(), clip().data[:1]))
    assert len(middles(panels)) == 1


def test_plain_channels_have_no_figures(draw):
    _, panels = draw(sign(3, frames=900))
    assert len(panels) == 1
