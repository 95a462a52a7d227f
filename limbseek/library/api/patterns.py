"""The pattern library."""

from __future__ import annotations

from limbseek.library.api.base import LibraryBase
from limbseek.library.hits import Hits, Pattern, PatternPhrase


class Patterns(LibraryBase):
    """The methods that list what recurs."""

    def patterns(self, part: str = "body", *, order: str = "count") -> list[Pattern]:
        """List the typical movements and held poses of a part.

        Args:
            part: A part's name. "arms" gives the patterns of both sides.
            order: "count" for the commonest first. "variety" for one pattern of each family, the most different first;
                then the other movements, by family; then the held poses.

        Returns:
            The patterns.

        Raises:
            QueryError: The part or the order is unknown.
        """
        from limbseek.library.read.pattern_library import patterns_of

        return self._read(lambda snapshot: patterns_of(snapshot, part, order), ["patterns", "tracks"])

    def phrases(self, part: str = "body") -> list[PatternPhrase]:
        """List the sequences of a part's patterns that recur, such as a stride or sitting down.

        Args:
            part: A part's name. "arms" gives the phrases of both sides.

        Returns:
            The phrases, the most telling first. No movement belongs to two of them.

        Raises:
            QueryError: The part is unknown.
        """
        from limbseek.library.read.pattern_library import phrases_of

        return self._read(lambda snapshot: phrases_of(snapshot, part), ["patterns", "tracks"])

    def phrase_occurrences(self, part: str, number: int) -> Hits:
        """Find every occurrence of one of `phrases(part)`.

        Args:
            part: The phrase's `part`.
            number: The phrase's `number`.

        Returns:
            The occurrences, the most typical first.

        Raises:
            QueryError: The part is unknown, has phrases for each side, or has no phrase of that number.
        """
        from limbseek.library.read.pattern_library import phrase_occurrences_of

        hits = self._read(lambda snapshot: phrase_occurrences_of(snapshot, part, number), ["patterns"])
        return Hits(hits, self.motion, f"Phrase {number} of {part}", parts=part)

    def occurrences(self, part: str, number: int) -> Hits:
        """Find every occurrence of one of `patterns(part)`.

        Args:
            part: The pattern's `part`.
            number: The pattern's `number`.

        Returns:
            The occurrences, the most typical first.

        Raises:
            QueryError: The part is unknown, has patterns for each side, or has no pattern of that number.
        """
        from limbseek.library.read.pattern_library import occurrences_of

        hits = self._read(lambda snapshot: occurrences_of(snapshot, part, number), ["patterns"])
        return Hits(hits, self.motion, f"Pattern {number} of {part}", parts=part)
