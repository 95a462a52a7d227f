"""What names, examples, rules and the model each say of some spans, and the one score that they make."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from limbseek.compute.types import Array
from limbseek.words.settings import SETTINGS, Settings


class Evidence(NamedTuple):
    """Every field is (spans,).

    Attributes:
        text: How well the name, folder, label or tag matches, from 0 to 1.
        example: How like the examples of the words it is, from 0 to 1.
        rule: How well the vocabulary's rules hold, from 0 to 1.
        likeness: By the model, from −1 to 1.
    """

    text: Array
    example: Array
    rule: Array
    likeness: Array


class Coverage(NamedTuple):
    """How well a text's words are known. Each is a mean over those words, from 0 to 1.

    Attributes:
        explained: By the rules.
        understood: By the rules, or by the model as far as it is acquainted with them.
        acquaintance: How much the model saw of them.
    """

    explained: float
    understood: float
    acquaintance: float


def logistic(values: Array) -> Array:
    """From logs of odds to chances."""
    return np.asarray(1 / (1 + np.exp(-values)))


def model_scores(likeness: Array) -> Array:
    """The chance that spans show the words, by the model alone."""
    return logistic(SETTINGS.bias + SETTINGS.model * likeness)


def motion_scores(rule: Array, likeness: Array, coverage: Coverage, settings: Settings = SETTINGS) -> Array:
    """The same, by the model and the rules. The model gives way where they explain words that it seldom saw."""
    explained = coverage.explained
    model_share = 1 - explained * (1 - settings.model_beside_rules * coverage.acquaintance)
    by_rule = explained * (settings.rule * rule + settings.denial)
    return logistic(settings.bias + model_share * settings.model * likeness + by_rule)


def scores_of(evidence: Evidence, coverage: Coverage, settings: Settings = SETTINGS) -> Array:
    """Motion, examples and texts each take their share of what the others leave."""
    by_motion = motion_scores(evidence.rule, evidence.likeness, coverage, settings)
    left = 1 - by_motion * coverage.understood**0.5
    # Most phrases have no examples and no texts, and a large library has many spans.
    if evidence.example.any():
        left *= 1 - settings.example * (1 - (1 - settings.second_opinion) * coverage.understood) * evidence.example
    named = np.flatnonzero(evidence.text)
    left[named] *= 1 - settings.text * evidence.text[named] ** settings.text_power
    return np.asarray(1 - left)
