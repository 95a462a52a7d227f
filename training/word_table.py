"""The words that the model knows, each with a pretrained sentence encoder's vector."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from transformers import AutoModel, AutoTokenizer

from limbseek.compute.arrays import unit
from limbseek.words.language.spelling import correction
from limbseek.words.language.tokens import stem, words_of

ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
BATCH = 256
FORMS_PER_STEM = 2
# A word that captions use so often is usual, and what they misspell is corrected to one of those.
USUAL_COUNT = 4
LEAST_FAMILIAR_COUNT = 2
# A stem that the captions lack is unfamiliar at the first cosine with their nearest, and most familiar at the second.
NEARNESS = (0.58, 0.8)
FAMILIARITY = (0.4, 0.9)


class WordTable(NamedTuple):
    """Stems, and the encoder's unit vector for each; English words; and the captions' usual words and their typos."""

    stems: list[str]
    vectors: np.ndarray
    english: list[str]
    usual: list[str]
    corrections: dict[str, str]


def encoded(texts: list[str], name: str = ENCODER) -> np.ndarray:
    tokenizer = AutoTokenizer.from_pretrained(name)
    encoder = AutoModel.from_pretrained(name).eval()
    vectors = np.zeros((len(texts), encoder.config.hidden_size), np.float32)
    order = np.argsort([len(tokens) for tokens in tokenizer(texts)["input_ids"]], kind="stable")
    for rows in np.array_split(order, -(-len(order) // BATCH)):
        batch = tokenizer([texts[row] for row in rows], padding=True, return_tensors="pt")
        with torch.no_grad():
            vectors[rows] = (encoder(**batch).last_hidden_state * batch["attention_mask"][..., None]).sum(dim=1)
    return unit(vectors)


def word_table(texts: Iterable[str], word_list: Path) -> WordTable:
    english = {word for word in word_list.read_text().split() if word.isascii() and word.isalpha() and word.islower()}
    counts = Counter(word for text in texts for word in words_of(text))
    usual = [word for word, count in counts.most_common() if count >= USUAL_COUNT and word in english]
    corrections = {word: right for word in counts if word not in english and (right := correction(word, usual))}
    forms = defaultdict(list)
    # The captions' own forms come first, and then those that can only be verbs.
    for word in sorted({*english, *counts} - set(corrections), key=lambda w: (-counts[w], w[-3:] != "ing", len(w), w)):
        forms[stem(word)].append(word)
    chosen = [own[:FORMS_PER_STEM] for own in forms.values()]
    vectors = encoded([word for own in chosen for word in own])
    firsts = np.cumsum([0, *map(len, chosen[:-1])])
    return WordTable(list(forms), unit(np.add.reduceat(vectors, firsts)), sorted(english), usual, corrections)


def familiarity_of(vectors: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """For each stem, from how often the captions have it and the others. Those of 0 do not ship."""
    is_trained = counts >= LEAST_FAMILIAR_COUNT
    nearest = (vectors @ vectors[counts > 0].T).max(axis=1)
    return np.where(is_trained, 1.0, np.interp(nearest, NEARNESS, FAMILIARITY, left=0.0))
