"""`evaluate`: every figure for one labelled library."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass

from limbseek.compute.threads import single_threaded_blas
from limbseek.errors import QueryError
from limbseek.evaluation import papers
from limbseek.evaluation.clustering import compare_clusterings
from limbseek.evaluation.ranking import Row, score_method
from limbseek.hierarchy.corpus import Corpus
from limbseek.hierarchy.features import features_of, fit_layout
from limbseek.hierarchy.parts import Parts, Selection
from limbseek.library.library import Library
from limbseek.library.records import Progress, no_progress
from limbseek.motion.motion import Motion
from limbseek.retrieval.methods import METHODS
from limbseek.retrieval.recognition.recognizer import even_by_label
from limbseek.retrieval.search import checked_count

# A clip longer than this is represented by its middle.
LONGEST_SECONDS = 6.0
MOST_CLIPS = 1000


@dataclass(frozen=True)
class Evaluation:
    """Tables, as lists of rows. docs/evaluation.md defines their columns."""

    retrieval: list[Row]
    trees: list[Row]
    kwas: list[Row]
    clustering: list[Row]
    id3: list[Row]


def _middle(motion: Motion) -> Motion:
    spare = (motion.duration - LONGEST_SECONDS) / 2
    return motion.slice(spare, spare + LONGEST_SECONDS) if spare > 0 else motion


def evaluate(
    library: Library,
    methods: Sequence[str] | None = None,
    parts: Parts = None,
    *,
    top: int = 10,
    queries: int = 200,
    progress: Progress | None = None,
) -> Evaluation:
    """Score the search methods on a library's labels, with up to about `queries` of its clips as examples."""
    top, queries, progress = checked_count("top", top), checked_count("queries", queries), progress or no_progress
    counts = Counter(clip.label for clip in library.clips.values())
    clips = [clip for clip in library.clips.values() if clip.label and counts[clip.label] > 1]
    if len({clip.label for clip in clips}) < 2:
        raise QueryError(
            f"{library.folder}: an evaluation needs two or more labels, each on two or more clips. "
            "Give them with: limbseek add --labels FILE"
        )
    clips = [clips[place] for place in even_by_label([clip.label or "" for clip in clips], MOST_CLIPS)]
    motions, labels = [_middle(library.motion(clip.name)) for clip in clips], [clip.label or "" for clip in clips]
    layout = fit_layout(motions)
    corpus = Corpus.of([features_of(motion, layout) for motion in motions], layout)
    selection = Selection.of(parts, layout, corpus.present.sum(axis=0) > 0, "every labelled clip")
    usable = [place for place, admitted in enumerate(selection.admits(corpus.present)) if admitted]
    examples = [motions[usable[place]] for place in even_by_label([labels[place] for place in usable], queries)]

    has_keyspaces = layout.is_body and any(not node.endswith(("_hand", "_foot")) for node in selection.nodes)
    chosen = list(methods or (method for method in METHODS if has_keyspaces or not method.startswith("keyspace")))
    retrieval: list[Row] = []
    for done, method in enumerate(chosen):
        progress("Searching", done, len(chosen))
        retrieval += score_method(library, examples, method, parts, top)
    progress("Running the papers' experiments", 0, 1)
    with single_threaded_blas():
        trees, kwas, id3 = (
            list(run(corpus, labels)) for run in (papers.tree_sweep, papers.kwas_over_k, papers.learning_curve)
        )
        return Evaluation(retrieval, trees, kwas, [asdict(row) for row in compare_clusterings(corpus, labels)], id3)
