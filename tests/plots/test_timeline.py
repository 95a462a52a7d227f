import numpy as np
import pytest
from matplotlib.figure import Figure
from support import clip, rebuilt, several_actions, sign

from limbseek.plots import timeline
from limbseek.plots.canvas import LEFT, RIGHT
from limbseek.segmentation.segments import segmentation_of


@pytest.fixture
def draw(monkeypatch, tmp_path):
    """Plot a motion's segments; returns them and the picture's panels."""
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, path: figures.append(figure))

    def call(motion, part="body", level="action"):
        segmentation = segmentation_of(motion, part, level)
        timeline.plot_segments(segmentation, motion, [part], "title", tmp_path / "cuts.png")
        return segmentation.segments, figures[-1].axes

    return call


def heads(panel):
    return [line.get_xydata()[0] for line in panel.lines if line.get_marker() == "o"]


def test_each_segment_has_a_captioned_figure_inside_its_tile(draw):
    segments, (_, poses) = draw(several_actions(), level="primitive")
    assert len(segments) > timeline._TILES_IN_A_ROW
    assert [text.get_text().split()[0] for text in poses.texts] == [segment.label for segment in segments]
    for tile, head in zip(poses.patches, heads(poses), strict=True):
        assert tile.get_bbox().contains(*head)


def test_a_figure_shows_its_own_segment(draw):
    segments, (_, poses) = draw(several_actions())
    lines = np.array_split(np.array(poses.lines), len(segments))
    tops = [max(line.get_ydata().max() for line in figure) for figure in lines]
    hands_above_head = [top > head[1] for top, head in zip(tops, heads(poses))]
    assert hands_above_head == [False, True, False]


def test_only_the_chosen_part_is_in_colour(draw):
    _, (_, poses) = draw(clip(), "right_arm")
    colours = {line.get_color() for line in poses.lines}
    assert RIGHT in colours
    assert LEFT not in colours


def test_a_lone_arm_is_drawn(draw):
    arm = rebuilt(clip(), keep=["right_shoulder", "right_elbow", "right_wrist"])
    segments, (_, poses) = draw(arm, "right_arm")
    assert len(poses.lines) == 2 * len(segments)


def test_the_plot_says_when_it_leaves_figures_out(draw, monkeypatch):
    monkeypatch.setattr(timeline, "_MOST_TILES", 2)
    _, (_, poses) = draw(several_actions())
    assert len(heads(poses)) == 2
    assert poses.get_title("left") == "the first 2 of 3 segments"


def test_plain_channels_have_no_figures(draw):
    _, panels = draw(sign(3, frames=900))
    assert len(panels) == 1
