"""What a search returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, SupportsIndex, overload

from limbseek.errors import QueryError
from limbseek.hierarchy.layout import BODY
from limbseek.hierarchy.parts import Parts, named_weights
from limbseek.hierarchy.tree import PATH
from limbseek.library.flat_records import flat_records
from limbseek.motion.joints import other_side
from limbseek.motion.motion import Motion

if TYPE_CHECKING:
    from limbseek.analysis.comparison.comparing import Comparison
    from limbseek.segmentation.segments import Segment

# A shorter example is taken to be one action, such as a run-up, a jump and a landing.
_SEVERAL_ACTIONS_SECONDS = 6.0
# So is one in which an action takes this share of the time.
_MAIN_ACTION_SHARE = 0.7
_CACHED_CLIPS = 4


@dataclass(frozen=True)
class Hit:
    """A span of a clip that matches a query.

    Attributes:
        clip: The clip's name.
        start: Seconds from the clip's first frame.
        end: Seconds from the clip's first frame.
        score: In 0..1; higher is closer.
        part_scores: The score of each chosen part, and of every part below them. In a mirrored hit they keep the
            query's sides: `right_arm` is how well the hit's left arm matches the query's right.
        label: The clip's label, if it has one.
        mirrored: Whether it is the span's left-right mirror image that matches.
        why: For a hit of `find`, what speaks for it: any of name, folder, label, tag, example, rule and model. For
            one of `outliers`, the part that makes it odd.
        copy: Whether `auto` found it to be the example's own take, on any rig. Copies come first, whatever they score.
        fields: The clip's fields, such as its subject.
    """

    clip: str
    start: float
    end: float
    score: float
    part_scores: dict[str, float] = field(default_factory=dict)
    label: str | None = None
    mirrored: bool = False
    why: str | None = field(default=None, kw_only=True)
    copy: bool = field(default=False, kw_only=True)
    fields: dict[str, str | int | float | bool] = field(default_factory=dict, kw_only=True)


@dataclass(frozen=True)
class Wording:
    """How `find` read its text.

    Attributes:
        actions: The actions that it looked for, as in "wave (right) while walk (backwards)". Empty if there were none.
        used: The words that counted: those that the vocabulary or the model knows, or that a name, label or tag has.
        ignored: The words that nothing knows, apart from the likes of "a", "the" and "person". They lower the scores.
        corrected: Each misspelled word, and what it was read as.
    """

    actions: str
    used: tuple[str, ...]
    ignored: tuple[str, ...]
    corrected: tuple[tuple[str, str], ...] = ()


class Hits(list[Hit]):
    """A list of hits, best first, that can show itself: as `html()`, and as the value of a Jupyter cell.

    A `Library` makes these. A slice of one is `Hits` too. A pickled one comes back as a plain list.

    Args:
        hits: The hits.
        motion_of: Gives a clip's motion from its name.
        title: The page's heading.
        query: The example, which is shown first.
        parts: The parts to highlight.
        weights: Each part's share of the search.
        notes: What the search has to say beside its hits.
        wording: How its text was read.

    Attributes:
        weights: Each part's share of a search by example, largest first, summing to 1. If no part was named, these are
            the ones that limbseek chose. Empty for other hits.
        notes: Sentences about how the search was run, such as that an end was past the clip's.
        wording: For the hits of `find`, how its text was read; else None.
    """

    def __init__(
        self,
        hits: Iterable[Hit],
        motion_of: Callable[[str], Motion],
        title: str,
        query: Motion | None = None,
        parts: Parts = None,
        weights: Mapping[str, float] | None = None,
        notes: Iterable[str] = (),
        wording: Wording | None = None,
    ) -> None:
        super().__init__(hits)
        self._motion_of = motion_of
        self._title = title
        self._query = query
        self._parts = parts
        self.weights = dict(weights or {})
        self.notes = list(notes)
        self.wording = wording

    @overload
    def __getitem__(self, index: SupportsIndex) -> Hit: ...

    @overload
    def __getitem__(self, index: slice) -> Hits: ...

    def __getitem__(self, index: SupportsIndex | slice) -> Hit | Hits:
        if not isinstance(index, slice):
            return super().__getitem__(index)
        some = type(self).__new__(type(self))
        vars(some).update(vars(self))
        some.extend(super().__getitem__(index))
        return some

    def records(self) -> list[dict[str, object]]:
        """Flatten the hits, as for `pandas.DataFrame(hits.records())`.

        Returns:
            A dict for each hit, with its attributes and a key for each part and field. One that it lacks is None.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> record = library.search("walk_wave", "right_arm").records()[0]
            >>> record["clip"], record["right_arm"] == record["score"]
            ('kick_wave', True)
        """
        return flat_records([vars(hit) for hit in self])

    def compare(self, hit: Hit) -> Comparison:
        """Compare a hit with the example that found it, on the parts that were searched.

        Args:
            hit: One of these hits. A mirrored one is compared with the example's mirror image, so that the
                differences name the hit's own sides.

        Returns:
            What `limbseek.compare` gives. Its times are from the hit's start.

        Raises:
            QueryError: These hits were found without an example.

        Example:
            >>> library = limbseek.Library.create("moves.lib")
            >>> report = library.add("data/examples")
            >>> hits = library.search("walk_wave", "right_arm")
            >>> list(hits.compare(hits[0]).part_scores)
            ['right_arm']
        """
        from limbseek.analysis.comparison.comparing import compare

        if self._query is None:
            raise QueryError(
                "these hits were found without an example; give limbseek.compare a hit's motion and another"
            )
        weights = {part: weight for part, weight in named_weights(self._parts, BODY).items() if part != PATH}
        motion = self._motion_of(hit.clip).slice(hit.start, hit.end)
        if hit.mirrored:
            return compare(motion, self._query.mirrored(), {other_side(part): weights[part] for part in weights})
        return compare(motion, self._query, weights)

    def __reduce__(self) -> tuple[type[list[Hit]], tuple[list[Hit]]]:
        return list, (list(self),)

    def _detached(self) -> tuple[object, ...]:
        """The arguments that make these again, without `motion_of`, which cannot go to another process."""
        return list(self), self._title, self._query, self._parts, self.weights, self.notes

    @cached_property
    def actions(self) -> list[Segment]:
        """The example's actions, if it holds several; else nothing. Times are from the start of the searched span.

        One search compares the example as a whole, so each of these is likely to find better hits by itself.
        """
        if self._query is None or self._query.duration < _SEVERAL_ACTIONS_SECONDS:
            return []
        from limbseek.segmentation.segments import segment

        segments = segment(self._query, [part for part in self._parts or () if part != PATH])
        longest = max(one.end - one.start for one in segments)
        return segments if longest < _MAIN_ACTION_SHARE * self._query.duration else []

    def html(self) -> str:
        """Draw the hits.

        Returns:
            One page that plays the first 200 hits, with nothing to load from elsewhere.

        Raises:
            LibraryError: A hit's clip has since been removed.
        """
        from limbseek.hierarchy.anatomy import anatomy
        from limbseek.motion.poses import poses_of, poses_of_hit
        from limbseek.views.document import MOST_EXAMPLE_FRAMES, MOST_HITS, results_page

        motion_of = lru_cache(maxsize=_CACHED_CLIPS)(self._motion_of)
        shown = []
        for hit in self[:MOST_HITS]:
            shown.append({**vars(hit), "poses": asdict(poses_of_hit(motion_of(hit.clip).slice(hit.start, hit.end)))})
        example = None if self._query is None else asdict(poses_of(self._query, MOST_EXAMPLE_FRAMES))
        parts = list(named_weights(self._parts, BODY))
        return results_page(self._title, asdict(anatomy()), parts, example, shown, len(self))

    def _repr_html_(self) -> str:
        from limbseek.views.document import notebook_frame

        return notebook_frame(self.html(), "Hits")
