"""Actions and postures, told from geometry. Each is one rule over shared cues, in the module of its group.

To add one, write a function under `@word(...)`, and raise the version of the index "tracks".
"""

from limbseek.words.vocabulary import air, anatomy, both_arms, going, learned, legs, level, one_arm
from limbseek.words.vocabulary.entries import WORDS, Kind, Word

__all__ = ["WORDS", "Kind", "Word", "air", "anatomy", "both_arms", "going", "learned", "legs", "level", "one_arm"]
