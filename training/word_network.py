"""The model in torch, with dropout. `limbseek.words.model` runs the same arithmetic in numpy."""

from __future__ import annotations

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from limbseek.words.model import weights
from limbseek.words.model.likeness import POOLING
from limbseek.words.model.motion import BEAT_TICKS

WIDTHS = {"body": 128, "arms": 64, "legs": 64}
CONVOLUTIONS = 3
TEXT_WIDTH = 128
MOTION_DROPOUT = 0.2
TEXT_DROPOUT = 0.3
CLAUSE_DROPOUT = 0.1
# A stem's own learned vector moves this much faster than the rest. It is used half the time at this count, so that
# rare words, and those never seen, rest on the pretrained encoder.
OWN_GAIN = 3.0
HALF_COUNT = 5
# In a flat list of rows, this parts one clause from the next.
GAP = -1


def _array(tensor: Tensor) -> np.ndarray:
    return tensor.detach().numpy()


def _with_neighbours(rows: Tensor) -> Tensor:
    padded = functional.pad(rows, (0, 0, 1, 1))
    return torch.cat([padded[..., :-2, :], rows, padded[..., 2:, :]], dim=-1)


def _normalised(rows: Tensor) -> Tensor:
    return functional.layer_norm(rows, rows.shape[-1:])


class Tower(nn.Module):
    def __init__(self, inputs: int, width: int, dimensions: int) -> None:
        super().__init__()
        self.entry = nn.Linear(inputs, width)
        self.convolutions = nn.ModuleList(nn.Linear(3 * width, width) for _ in range(CONVOLUTIONS))
        self.exit = nn.Linear(width, dimensions)

    def _convolved(self, layer: nn.Module, hidden: Tensor, mask: Tensor) -> Tensor:
        channels = functional.dropout(torch.ones_like(hidden[:, :1]), MOTION_DROPOUT, self.training)
        return hidden + layer(_with_neighbours(_normalised(hidden) * (channels * mask))).relu()

    def forward(self, inputs: Tensor, mask: Tensor) -> Tensor:
        """From (spans, ticks, inputs) to (spans, beats, dimensions). `mask` is 1 at the ticks that a span has."""
        hidden = self._convolved(self.convolutions[0], self.entry(inputs).relu(), mask)
        counts = mask.unflatten(1, (-1, BEAT_TICKS)).sum(dim=2)
        hidden = (hidden * mask).unflatten(1, (-1, BEAT_TICKS)).sum(dim=2) / counts.clamp(min=1)
        for layer in self.convolutions[1:]:
            hidden = self._convolved(layer, hidden, mask[:, ::BEAT_TICKS])
        outputs = self.exit(functional.dropout(_normalised(hidden), MOTION_DROPOUT, self.training))
        return functional.normalize(outputs, dim=2)

    def exported(self, centre: np.ndarray, spread: np.ndarray) -> weights.Tower:
        """It was trained on standardised inputs, and ships for plain ones."""
        entry = _array(self.entry.weight).T / spread[:, None]
        arrays = (
            entry,
            _array(self.entry.bias) - centre @ entry,
            np.stack([_array(layer.weight).T for layer in self.convolutions]),
            np.stack([_array(layer.bias) for layer in self.convolutions]),
            _array(self.exit.weight).T,
            _array(self.exit.bias),
        )
        return weights.Tower(*(array.astype(np.float16) for array in arrays))


class TextNetwork(nn.Module):
    def __init__(self, pretrained: np.ndarray, counts: np.ndarray) -> None:
        """Both have a row for each stem. Those that the captions have must come first."""
        super().__init__()
        seen = pretrained[counts > 0]
        centre = seen.mean(axis=0)
        self.pretrained = torch.tensor((pretrained - centre) / (seen - centre).std())
        self.counts = counts
        self.own_shares = torch.tensor(counts / (counts + HALF_COUNT) * (counts > 1), dtype=torch.float32)
        self.own = nn.Parameter(torch.zeros(np.flatnonzero(counts)[-1] + 1, TEXT_WIDTH))
        self.entry = nn.Linear(pretrained.shape[1], TEXT_WIDTH)
        self.context = nn.Linear(3 * TEXT_WIDTH, TEXT_WIDTH)
        self.exit = nn.Linear(TEXT_WIDTH, weights.DIMENSIONS, bias=False)

    def word_vectors(self, rows: Tensor) -> Tensor:
        distinct, places = rows.unique(return_inverse=True)
        shared = self.entry(functional.dropout(self.pretrained[distinct], TEXT_DROPOUT, self.training))
        shares = self.own_shares[rows].bernoulli() if self.training else self.own_shares[rows]
        own = functional.embedding(rows.clamp(max=len(self.own) - 1), self.own)
        return shared.index_select(0, places) + OWN_GAIN * shares[:, None] * own

    def forward(self, clauses: list[list[int]]) -> Tensor:
        rows = torch.tensor([row for clause in clauses for row in (*clause, GAP)])
        owners = torch.tensor([number for number, clause in enumerate(clauses) for _ in (*clause, GAP)])
        is_word = (rows != GAP)[:, None]
        hidden = self.word_vectors(rows.clamp(min=0)) * is_word
        hidden = hidden + self.context(functional.dropout(_with_neighbours(hidden), TEXT_DROPOUT, self.training)).relu()
        sums = torch.zeros(len(clauses), TEXT_WIDTH).index_add(0, owners, hidden * is_word)
        return self.exit(functional.dropout(sums, CLAUSE_DROPOUT, self.training))

    def exported(self, stems: np.ndarray, familiarity: np.ndarray) -> weights.TextNetwork:
        """`stems` are those whose `familiarity` is not 0."""
        rows = np.flatnonzero(familiarity)
        vectors = _array(self.word_vectors(torch.tensor(rows)))
        scales = np.abs(vectors).max(axis=1) / 127
        rest = (
            scales,
            familiarity[rows],
            self.counts[rows],
            *map(_array, (self.context.weight.T, self.context.bias, self.exit.weight.T)),
        )
        quantised = np.rint(vectors / scales[:, None]).astype(np.int8)
        return weights.TextNetwork(stems, quantised, *(array.astype(np.float16) for array in rest))


def pooled(cosines: Tensor, mask: Tensor) -> Tensor:
    """From (clauses, spans, beats) to (clauses, spans), as `Likeness` does."""
    return POOLING * (((cosines / POOLING).exp() * mask).sum(dim=2) / mask.sum(dim=1)).log()
