"""Search by words, and naming a recording."""

from __future__ import annotations

from limbseek.hierarchy.parts import Parts
from limbseek.library.api.base import LibraryBase
from limbseek.library.hits import Hits
from limbseek.library.read.examples import ExampleLike, loaded
from limbseek.library.read.results import labelled_spans
from limbseek.motion.motion import Motion
from limbseek.retrieval.recognition.joining import Piece
from limbseek.retrieval.recognition.recognizer import Recognizer
from limbseek.retrieval.search import checked_count


class Words(LibraryBase):
    """The methods that go between words and motion."""

    def find(self, word: str, top: int = 10, per_clip: int | None = None) -> Hits:
        """Find spans by a word, with no example.

        Args:
            word: Walk, run, jump, wave, kick or punch, which are found by rule; or any word of the clips' labels.
            top: The most hits to return.
            per_clip: The most hits from any one clip. With None, there is no limit.

        Returns:
            The hits, best first. A clip labelled with the word is a hit as a whole, unless a rule finds the span.

        Raises:
            QueryError: No rule or label has the word, or a count is below 1.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> library.find("kick")[0].clip
            'kick_wave'
        """
        from limbseek.library.read.finding import find

        top = checked_count("top", top)
        if per_clip is not None:
            per_clip = checked_count("per_clip", per_clip)
        hits = self._read(lambda snapshot: find(snapshot, str(word), top, per_clip), ["keywords"])
        return Hits(hits, self.motion, f"“{word}”")

    def recognizer(self, fps: float, parts: Parts = None, method: str = "auto") -> Recognizer:
        """Make a recogniser for one stream, from labels and tags: `feed` it frames as they arrive, then `finish`.

        Args:
            fps: The stream's frame rate.
            parts: What to compare: a part's name, a list of names, or `{name: weight}`. With None, everything.
            method: "auto" or "kwas".

        Returns:
            The recogniser. Later changes to the library do not affect it.

        Raises:
            QueryError: There is no label or tag, or a part or the method is unknown.
            LimbseekError: `fps` is not a usable rate.
        """
        return Recognizer(self._read(labelled_spans, []), fps, parts, method)

    def recognize(self, stream: ExampleLike, parts: Parts = None, method: str = "auto") -> list[Piece]:
        """Cut a recording without gaps, and name each piece after the labelled clip or tagged span that it matches.

        Args:
            stream: A `Motion`, a file, or a stored clip or span.
            parts: What to compare: a part's name, a list of names, or `{name: weight}`. With None, everything.
            method: "auto" or "kwas".

        Returns:
            The pieces, in order of time.

        Raises:
            QueryError: There is no label or tag, a part or the method is unknown, or the stream is of another kind.
            FormatError: The stream's file cannot be read.
            LibraryError: The stream names neither a file nor a clip.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> library.set_labels({"run_swing": "run", "jump_raise": "jump"})
            >>> [piece.label for piece in library.recognize("data/examples/run_swing.bvh")]
            ['run']
        """
        example = loaded(stream)
        motion = example if isinstance(example, Motion) else self.motion(example)
        recognizer = self.recognizer(motion.fps, parts, method)
        return recognizer.feed(motion) + recognizer.finish()
