"""What every index learns from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from limbseek.hierarchy.corpus import Corpus


@dataclass(frozen=True)
class Training:
    """A bounded sample of a library.

    Attributes:
        corpus: The features of the sampled clips.
        labels: Each sampled clip's label, or None.
        settings: What the user chose with `reindex`, by option name.
    """

    corpus: Corpus
    labels: Sequence[str | None]
    settings: Mapping[str, Any] = field(default_factory=dict)
