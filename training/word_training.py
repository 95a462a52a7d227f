"""Contrastive training: each text must pick its own span out of a batch, and each span its own text."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import torch
from captions import Captioned, Copy
from torch import Tensor, nn
from torch.nn import functional
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn
from word_network import WIDTHS, TextNetwork, Tower, pooled
from word_table import WordTable, familiarity_of

from limbseek.compute.records import pack, pack_all
from limbseek.hierarchy import features, tree
from limbseek.hierarchy.layout import BODY
from limbseek.words.language.grammar import parse
from limbseek.words.language.tokens import stem
from limbseek.words.model import weights
from limbseek.words.model.motion import ARM_BLOCKS, BEAT_TICKS, LEG_BLOCKS, TOWER_BLOCKS, input_columns
from limbseek.words.model.text import TOWER_SHARES
from limbseek.words.tracks import TICK_RATE

BATCH = 96
TEXTS_PER_SPAN = 2
MOST_TICKS = 52
TEMPERATURE = 0.08
LEARNING_RATE = 4e-3
WEIGHT_DECAY = 0.1
# The weights that ship are averaged over about this last share of the steps.
AVERAGED_SHARE = 0.125
# Each tower is also trained by itself, with this weight.
TOWER_LOSS = 0.5
LEAST_CROP = 0.7
INPUT_DROPOUT = 0.1
WORD_DROPOUT = 0.1
# So often a text is cut down to one clause, as people type.
LONE_CLAUSE = 0.25
# Rigs put their joints in different places, so each span's bones are off by about this much throughout.
BONE_BIAS = {"torso": 0.035, "left_arm": 0.06, "right_arm": 0.06, "left_leg": 0.035, "right_leg": 0.035}
HEIGHT_BIAS = 0.015
# The body's tower is shown a body without each of these so often.
MISSING = {("torso", *ARM_BLOCKS): 0.06, LEG_BLOCKS: 0.06, ("left_arm",): 0.02, ("right_arm",): 0.02}
_SPREAD_FLOOR = 0.05
_MIRRORED = [("left", "right"), ("leftward", "rightward"), ("clockwise", "counterclockwise")]

Text = list[list[int]]


def _as_lines(words: Iterable[str]) -> np.ndarray:
    return np.frombuffer("\n".join(words).encode(), np.uint8)


def _bias_spreads() -> np.ndarray:
    spreads = np.zeros(2 * BODY.width, np.float32)
    for block, spread in BONE_BIAS.items():
        start, stop = BODY.edges[tree.BLOCKS.index(block) :][:2]
        spreads[start : (start + stop) // 2] = spread
    spreads[features.HEIGHT] = HEIGHT_BIAS
    return spreads


class Batches:
    """Random spans, cropped and disturbed, with their texts as rows of the word table."""

    def __init__(self, spans: list[Captioned], copies: list[Copy], table: WordTable, seed: int) -> None:
        self.random = np.random.default_rng(seed)
        self.copies = copies
        self.rows = {own: row for row, own in enumerate(table.stems)}
        texts = [[rows for text in span.texts if (rows := self._rows_of(text, table))] for span in spans]
        self.spans = [(span, own) for span, own in zip(spans, texts) if own]
        self.counts = np.zeros(len(table.stems))
        for own in texts:
            self.counts[list({row for text in own for clause in text for row in clause})] += 1
        pairs = [(self.rows[stem(one)], self.rows[stem(other)]) for one, other in _MIRRORED]
        self.mirrored = dict(pairs) | {other: one for one, other in pairs}
        for pair in pairs:
            self.counts[list(pair)] = self.counts[list(pair)].sum()
        self.chances = np.sqrt([len(own) for _, own in self.spans])
        sample = copies[-1].inputs.astype(np.float32)
        self.centre = sample.mean(axis=0)
        self.spread = sample.std(axis=0) + _SPREAD_FLOOR

    def _rows_of(self, text: str, table: WordTable) -> Text:
        clauses = parse(text, table.corrections).clauses
        rows = [[self.rows[stem(word)] for word in clause.words if stem(word) in self.rows] for clause in clauses]
        return [own for own in rows if own]

    def _cropped(self, span: Captioned, copy: Copy) -> np.ndarray:
        own = copy.inputs[copy.offsets[span.trial] : copy.offsets[span.trial + 1]]
        rate = TICK_RATE / copy.speeds[span.trial]
        own = own[min(int(span.start * rate), len(own) - 1) : int(span.end * rate) + 1]
        length = max(int(min(len(own), MOST_TICKS) * self.random.uniform(LEAST_CROP, 1)), 1)
        return own[self.random.integers(len(own) - length + 1) :][:length]

    def _varied(self, texts: list[Text], copy: Copy) -> Text:
        text = texts[self.random.integers(len(texts))]
        if self.random.random() < LONE_CLAUSE:
            text = [text[self.random.integers(len(text))]]
        text = [[row for row in clause if self.random.random() > WORD_DROPOUT] or clause for clause in text]
        return [[self.mirrored.get(row, row) for row in clause] for clause in text] if copy.is_mirrored else text

    def _standardised(self, inputs: np.ndarray, tower: str) -> Tensor:
        columns = input_columns(TOWER_BLOCKS[tower])
        kept = self.random.random((len(inputs), 1, len(columns))) > INPUT_DROPOUT
        gains = (kept / (1 - INPUT_DROPOUT) / self.spread[columns]).astype(np.float32)
        return torch.from_numpy((inputs.take(columns, axis=2) - self.centre[columns]) * gains)

    def draw(self) -> tuple[dict[str, Tensor], Tensor, list[Text]]:
        """Each tower's inputs, a mask of the spans' ticks, and the texts: one for each span, and then again."""
        chosen = self.random.choice(len(self.spans), BATCH, replace=False, p=self.chances / self.chances.sum())
        copies = [self.copies[number] for number in self.random.integers(len(self.copies), size=BATCH)]
        inputs = np.zeros((BATCH, MOST_TICKS, len(self.centre)), np.float32)
        mask = torch.zeros(BATCH, MOST_TICKS, 1)
        for row, (number, copy) in enumerate(zip(chosen, copies)):
            own = self._cropped(self.spans[number][0], copy)
            inputs[row, : len(own)] = own
            mask[row, : len(own)] = 1
        inputs += _bias_spreads() * self.random.standard_normal((BATCH, 1, len(self.centre)), np.float32)
        by_tower = {tower: self._standardised(inputs, tower) for tower in ("arms", "legs")}
        for blocks, chance in MISSING.items():
            for row in np.flatnonzero(self.random.random(BATCH) < chance):
                inputs[row][:, input_columns(blocks)] = 0
        by_tower["body"] = self._standardised(inputs, "body")
        texts = [self._varied(self.spans[n][1], copy) for _ in range(TEXTS_PER_SPAN) for n, copy in zip(chosen, copies)]
        return by_tower, mask, texts


def _contrast(scores: Tensor) -> Tensor:
    """InfoNCE both ways, from (texts, spans)."""
    logits = scores.view(TEXTS_PER_SPAN, BATCH, BATCH) / TEMPERATURE
    return -sum(logits.log_softmax(axis).diagonal(dim1=1, dim2=2).mean() for axis in (1, 2)) / 2


def _loss(network: nn.ModuleDict, inputs: dict[str, Tensor], mask: Tensor, texts: list[Text]) -> Tensor:
    outputs = network["text"]([clause for text in texts for clause in text])
    owners = torch.tensor([number for number, text in enumerate(texts) for _ in text])
    shares = functional.one_hot(owners).T * outputs.norm(dim=1)
    shares = shares / shares.sum(dim=1, keepdim=True)
    cosines = [
        torch.einsum("cd,sbd->csb", functional.normalize(own, dim=1), network[tower](inputs[tower], mask))
        for tower, own in zip(weights.TOWERS, outputs.split(list(weights.TOWERS.values()), dim=1))
    ]
    joint = sum(share * own for share, own in zip(TOWER_SHARES["body"], cosines))
    together, *apart = (_contrast(shares @ pooled(own, mask[:, ::BEAT_TICKS, 0])) for own in (joint, *cosines))
    return together + TOWER_LOSS * sum(apart)


def trained(
    spans: list[Captioned], copies: list[Copy], table: WordTable, steps: int, seed: int
) -> dict[str, np.ndarray]:
    """The arrays of a `weights.Model`."""
    torch.manual_seed(seed)
    batches = Batches(spans, copies, table, seed)
    columns = {tower: input_columns(blocks) for tower, blocks in TOWER_BLOCKS.items()}
    network = nn.ModuleDict(
        {name: Tower(len(columns[name]), WIDTHS[name], size) for name, size in weights.TOWERS.items()}
    )
    network["text"] = TextNetwork(table.vectors, batches.counts)
    averaged = AveragedModel(network, multi_avg_fn=get_ema_multi_avg_fn(1 - 1 / (AVERAGED_SHARE * steps)))
    optimiser = torch.optim.AdamW(network.parameters(), LEARNING_RATE, weight_decay=WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, LEARNING_RATE, steps, pct_start=0.1, anneal_strategy="linear"
    )
    for _ in range(steps):
        optimiser.zero_grad()
        _loss(network, *batches.draw()).backward()
        optimiser.step()
        schedule.step()
        averaged.update_parameters(network)

    final = averaged.module.eval()
    familiarity = familiarity_of(table.vectors, batches.counts)
    stems = _as_lines(own for own, degree in zip(table.stems, familiarity) if degree)
    arrays = pack_all(
        (name, final[name].exported(batches.centre[own], batches.spread[own])) for name, own in columns.items()
    )
    arrays |= pack(final["text"].exported(stems, familiarity))
    english = np.sort(np.array([weights.checksum(word) for word in table.english], np.uint32))
    return arrays | pack(weights.Spellings(english, _as_lines(table.usual)))
