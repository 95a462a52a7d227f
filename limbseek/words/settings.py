"""The settings of a phrase's score. docs/words.md has the formula that they belong to."""

from __future__ import annotations

import json
from dataclasses import dataclass
from importlib import resources

FITTED = "fitted.json"


@dataclass(frozen=True)
class Settings:
    """Those with no default are fitted by `training/word_blend.py`. The first four add up to a log of odds.

    Attributes:
        bias: For a span with no evidence.
        model: The weight of the model's likeness.
        rule: The weight of rules that explain all the words,
        denial: and what every span then loses, so that one which they deny falls.
        text_power: How steeply a text's score falls with the words that it lacks.
        second_opinion: What is left of the examples' score when the words are all known without them.
        model_beside_rules: The most of its weight that the model keeps when the rules explain all the words. It is
            less sure than they are of bodies that are unlike CMU's.
        text: The score of a name, label or tag that has all the words. Users' own words are taken as nearly true.
        example: The score of what is just like the examples of a word.
        learned_cosines: The model's cosines at which a word with no rule does not hold, and holds in full.
    """

    bias: float
    model: float
    rule: float
    denial: float
    text_power: float
    second_opinion: float
    model_beside_rules: float = 0.45
    text: float = 0.92
    example: float = 0.85
    learned_cosines: tuple[float, float] = (0.2, 0.72)


SETTINGS = Settings(**json.loads(resources.files(__package__).joinpath(FITTED).read_text()))
