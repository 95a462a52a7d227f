"""Recognition by one-pass dynamic programming: all cuts of a stream are chosen together.

Every frame belongs to a template, warped from its first frame to its last, or to "nothing known".
"""

from __future__ import annotations

import numpy as np

from limbseek.compute.kernels import fast_kernel
from limbseek.compute.types import Array
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import HEIGHT
from limbseek.hierarchy.parts import Selection
from limbseek.retrieval.methods.dtw import score_of

NOTHING = -1
# A frame of nothing known costs this much more than its distance from stillness, or from the nearest frame of
# any template, up to a ceiling. So a name needs a template's movements, in their order.
NOTHING_MARGIN = 0.25
NOTHING_CEILING = 0.75
STILLNESS_WEIGHT = 2.0
ENTRY_SECONDS = 0.1
WARP_PENALTY = np.float32(0.04)
# Paths that fall this far behind are dropped, which lets pieces be reported soon after they end.
BEAM_SECONDS = 0.5
_FAR = np.float32(1e30)

Found = tuple[int, int, int, float]  # first frame, frame past the last, template or NOTHING, score


@fast_kernel
def advance(
    costs: Array, nothing: Array, offsets: Array, paths: Array, origins: Array, first: int, prices: Array
) -> Array:
    """Move every path on by the frames of `costs`, which is (frames, template frames), and of `nothing`.

    `paths` is (2, template frames): the cost of arriving by a move, and by a stall, over that of the best whole
    path; `origins` is where each entered its template. `prices` holds the cost of entering, and the
    beam. Returns, for each frame, the last piece of the best whole path: template, start, cost.
    """
    endings = np.empty((len(costs), 3))
    for frame in range(len(costs)):
        row = costs[frame]
        best = nothing[frame]
        winner, began, leader = NOTHING, first + frame, best
        for template in range(len(offsets) - 1):
            low, last = offsets[template], offsets[template + 1] - 1
            for at in range(last, low - 1, -1):
                paths[1, at], origins[1, at] = paths[0, at] + WARP_PENALTY + row[at], origins[0, at]
                cost, origin = prices[0] if at == low else _FAR, first + frame
                for step in range(1, min(at - low, 2) + 1):
                    for way in range(2):
                        through = paths[way, at - step] + (step - 1) * WARP_PENALTY
                        if through < cost:
                            cost, origin = through, origins[way, at - step]
                paths[0, at], origins[0, at] = cost + row[at], origin
                leader = min(leader, paths[0, at])
            for way in range(2):
                if paths[way, last] < best:
                    best, winner, began = paths[way, last], template, origins[way, last]
        for way in range(2):
            for at in range(paths.shape[1]):
                paths[way, at] = paths[way, at] - best if paths[way, at] < leader + prices[1] else _FAR
        endings[frame, 0], endings[frame, 1], endings[frame, 2] = winner, began, best
    return endings


class ConnectedDecoder:
    def __init__(self, templates: Corpus, selection: Selection) -> None:
        self.templates, self.selection, layout = templates, selection, templates.layout
        self.columns = layout.columns(selection.blocks)
        self.weights = selection.block_weights[layout.column_blocks[self.columns]]
        moves = ~layout.is_pose[self.columns] & (not layout.is_body or self.columns != HEIGHT)
        self.speed_weights = self.weights * moves * STILLNESS_WEIGHT
        present = np.repeat(templates.present, np.diff(templates.offsets), axis=0) * selection.block_weights
        values = templates.features[:, self.columns]
        # One product with [frame, its blocks' squared norms, 1] gives squared distances over shared blocks.
        self.table = (
            np.column_stack([-2 * values * self.weights, present, values**2 @ self.weights])
            / present.sum(axis=1, keepdims=True)
        ).T.copy()
        self.paths = np.full((2, len(values)), _FAR, np.float32)
        self.origins = np.zeros((2, len(values)), np.int64)
        self.prices = np.array([ENTRY_SECONDS * layout.rate, BEAM_SECONDS * layout.rate], np.float32)
        self.settled = 0  # the frames before this have been reported
        self.endings = np.empty((0, 3))

    def push(self, features: Array) -> list[Found]:
        """The pieces that no later frame can change."""
        for first in range(0, len(features), 128):
            batch = features[first : first + 128]
            norms = np.add.reduceat(batch**2, self.templates.layout.edges[:-1], axis=1)
            squares = np.column_stack([batch[:, self.columns], norms, np.ones(len(batch), np.float32)]) @ self.table
            costs, now = np.sqrt(np.maximum(squares, 0)), self.settled + len(self.endings)
            from_still = np.sqrt(batch[:, self.columns] ** 2 @ self.speed_weights)
            nothing = np.minimum(np.minimum(costs.min(axis=1), from_still) + NOTHING_MARGIN, NOTHING_CEILING)
            endings = advance(costs, nothing, self.templates.offsets, self.paths, self.origins, now, self.prices)
            self.endings = np.vstack([self.endings, endings])
        frontier = {self.settled + len(self.endings), *np.unique(self.origins[self.paths < _FAR]).tolist()}
        while len(frontier) > 1:  # go back until all live paths share their history
            frontier.remove(latest := max(frontier))
            frontier.add(int(self.endings[latest - self.settled - 1, 1]))
        return self._report(frontier.pop())

    def finish(self) -> list[Found]:
        return self._report(self.settled + len(self.endings))

    def _report(self, until: int) -> list[Found]:
        pieces, stop = [], until
        while stop > self.settled:
            template, start = self.endings[stop - self.settled - 1, :2].astype(int).tolist()
            cost = self.endings[start - self.settled : stop - self.settled, 2].sum() - self.prices[0]
            pieces.append((start, stop, template, float(score_of(cost / (stop - start))) * (template != NOTHING)))
            stop = start
        self.endings, self.settled = self.endings[until - self.settled :], until
        return pieces[::-1]
