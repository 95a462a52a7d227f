"""Any order of everyday changes, against a plain dictionary of what the user typed."""

import shutil
import tempfile
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule
from support import sign, write_takes

from limbseek import Library, Span

FILES = st.sampled_from(["ann/day.npz", "bob/day.npz"])
WORDS = st.sampled_from(["one", "two"])
PICKS = st.integers(0, 5)
KINDS = range(60)
KIND_OF = {sign(kind).data.astype("f4").tobytes(): kind for kind in KINDS}


class History(RuleBasedStateMachine):
    """A take is known here by the kind of its motion, which no two takes share."""

    def __init__(self):
        super().__init__()
        self.root = Path(tempfile.mkdtemp())
        self.folder = self.root / "0"
        self.library = Library.create(self.root / "moves.lib")
        self.unused = iter(KINDS)
        self.files = {}
        self.dropped = []
        self.stored = {}
        self.typed = {}

    def teardown(self):
        shutil.rmtree(self.root)

    def fresh(self):
        """What the folder's table says of every new clip."""
        return {"label": "listed", "tags": set(), "fields": {}}

    def write(self, file, takes):
        self.files[file] = takes
        write_takes(self.folder / file, takes)
        (self.folder / file).with_name("clips.tsv").write_text("clip\tlabel\nday\tlisted\n")
        self.add(file)

    def chosen(self, pick):
        kind = sorted(self.stored)[pick % len(self.stored)]
        return self.stored[kind], self.typed[kind]

    def kinds(self):
        return {KIND_OF[self.library.motion(name).data.tobytes()]: name for name in self.library.clips}

    @initialize()
    def begin(self):
        self.write("ann/day.npz", {"a": next(self.unused), "b": next(self.unused)})
        self.write("bob/day.npz", {"a": next(self.unused)})

    @rule(file=FILES)
    def add(self, file):
        self.library.add(self.folder / file)
        names = self.kinds()
        for kind in self.files[file].values():
            self.stored.setdefault(kind, names[kind])
            self.typed.setdefault(kind, self.fresh())

    @rule(file=FILES, pick=PICKS, change=st.sampled_from(["edit", "rename", "drop", "gain", "regain"]))
    def change(self, file, pick, change):
        takes = dict(self.files[file])
        name = sorted(takes)[pick % len(takes)]
        new = next(self.unused)
        if change == "edit":
            if takes[name] in self.stored:
                self.stored[new] = self.stored.pop(takes[name])
                self.typed[new] = self.typed.pop(takes[name])
            takes[name] = new
        elif change == "rename":
            takes[f"t{new}"] = takes.pop(name)
        elif change == "drop" and len(takes) > 1:
            self.dropped.append(takes.pop(name))
            self.stored.pop(self.dropped[-1], None)
        else:
            takes[f"t{new}"] = self.dropped.pop() if change == "regain" and self.dropped else new
        self.write(file, takes)

    @rule()
    def move(self):
        self.folder = self.folder.rename(self.root / str(int(self.folder.name) + 1))
        for file in self.files:
            self.add(file)

    @precondition(lambda self: self.stored)
    @rule(pick=PICKS, label=WORDS, value=st.none() | PICKS)
    def label(self, pick, label, value):
        name, typed = self.chosen(pick)
        self.library.set_labels({name: label})
        self.library.set_fields({name: {"age": value}})
        typed.update(label=label, fields={} if value is None else {"age": value})

    @precondition(lambda self: self.stored)
    @rule(pick=PICKS, tag=WORDS, end=st.sampled_from([0.2, 0.5]))
    def tag_or_untag(self, pick, tag, end):
        name, typed = self.chosen(pick)
        change = self.library.untag if (tag, end) in typed["tags"] else self.library.tag
        change(Span(name, 0, end), tag)
        typed["tags"] ^= {(tag, end)}

    @precondition(lambda self: self.stored)
    @rule(pick=PICKS)
    def remove(self, pick):
        kind = sorted(self.stored)[pick % len(self.stored)]
        self.library.remove(self.stored.pop(kind))
        del self.typed[kind]

    @rule()
    def reindex(self):
        self.library.reindex()
        assert self.library.check() == []

    @invariant()
    def all_is_as_typed(self):
        assert self.kinds() == self.stored
        for kind, name in self.stored.items():
            clip = self.library.clips[name]
            tags = {(tag, span.end) for tag, spans in self.library.tags.items() for span in spans if span.clip == name}
            assert {"label": clip.label, "tags": tags, "fields": clip.fields} == self.typed[kind]


TestHistory = History.TestCase
TestHistory.settings = settings(max_examples=12, stateful_step_count=20)
