"""Bringing the model, shards and motion files in line with the clips, inside a write transaction."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from limbseek.library.cluster.workers import LOCAL, Workers
from limbseek.library.records import Progress
from limbseek.library.storage import array_files
from limbseek.library.storage.catalogue import Catalogue, ClipRow
from limbseek.library.storage.motions import move_motions
from limbseek.library.write.build_indexes import build_shard, content_key, fit_model
from limbseek.retrieval.indexes import index_versions

SHARD_SECONDS = 12 * 3600.0
SHARD_VALUES = 2**27
# This many small shards of about one size are merged, so a clip is re-encoded only log(n) times.
MERGE_COUNT = 8
# A file or shard is rewritten once this share of it belongs to removed clips.
WASTE_SHARE = 0.25
# A model learned from less than this is refitted unasked whenever the library doubles: that costs little.
SMALL_SECONDS = 600.0


def _batches(rows: Sequence[ClipRow]) -> Iterator[list[ClipRow]]:
    batch: list[ClipRow] = []
    fullness = 0.0
    for row in rows:
        share = max(row.duration / SHARD_SECONDS, math.prod(row.shape) / SHARD_VALUES)
        if batch and fullness + share > 1:
            yield batch
            batch, fullness = [], 0.0
        batch.append(row)
        fullness += share
    if batch:
        yield batch


@dataclass(frozen=True)
class Upkeep:
    folder: Path
    catalogue: Catalogue
    progress: Progress
    workers: Workers = LOCAL

    def __post_init__(self) -> None:
        """Files are named after the write that makes them, which counts up only when it commits."""
        self.catalogue.set("generation", self.catalogue.get("generation", 0) + 1)

    @contextmanager
    def _if_possible(self) -> Iterator[None]:
        """Tidying is undone if the disk is full or a file is damaged: those are just when a removal must work."""
        self.catalogue.run("SAVEPOINT tidying")
        try:
            yield
        except (OSError, array_files.DamagedFileError):
            self.catalogue.run("ROLLBACK TO tidying")

    def settle(self) -> None:
        """After clips were inserted or deleted. Costs about what those clips cost."""
        catalogue = self.catalogue
        seconds, fitted = self.seconds(), catalogue.get("fitted_seconds", 0.0)
        if not seconds or catalogue.get("model") is None or catalogue.get("index_version") != index_versions():
            self.rebuild()
        elif fitted < SMALL_SECONDS and seconds >= 2 * fitted:
            self.rebuild(keep_learned=True)
        else:
            self._encode_loose_clips()
            with self._if_possible():
                self._dissolve(self._untidy_shards())
                self._encode_loose_clips()
            catalogue.forget_unused_files()

    def rebuild(self, *, keep_learned: bool = False) -> None:
        catalogue, rows = self.catalogue, self.catalogue.clips()
        earlier = array_files.MappedArrays(self.folder, catalogue.get("model")) if keep_learned else None
        self._dissolve([shard.number for shard in catalogue.shards()])
        catalogue.set("model", None)
        if rows:
            self.progress("Learning", 0, 1)
            settings = catalogue.get("tree_settings", {})
            inputs = [(*content_key(row), row.label) for row in rows]
            name = array_files.name_for(
                "model", (catalogue.get("generation"), index_versions(), settings, keep_learned, inputs)
            )
            model = array_files.finished(self.folder, name) or fit_model(self.folder, name, rows, settings, earlier)
            catalogue.register(model)
            catalogue.set("model", model.name)
            self._encode_loose_clips()
        catalogue.set("index_version", index_versions())
        catalogue.set("fitted_seconds", self.seconds())
        if not keep_learned:
            catalogue.set("learned_seconds", self.seconds())
        catalogue.forget_unused_files()

    def seconds(self) -> float:
        (seconds,) = self.catalogue.run(
            """SELECT (SELECT total(duration) FROM clips WHERE shard IS NULL)
            + (SELECT total(seconds) FROM shards) - (SELECT total(seconds) FROM vacated)"""
        ).fetchone()
        return float(seconds) if self.catalogue.run("SELECT 1 FROM clips LIMIT 1").fetchone() else 0.0

    def repack(self, files: set[str], waste_share: float = WASTE_SHARE) -> None:
        """Give back the space of removed clips in these motion files."""
        sizes = {file.name: file.size for file in self.catalogue.files()}
        for name in sorted(files & set(sizes)):
            rows = self.catalogue.clips("file = ?", name)
            if rows and sum(4 * math.prod(row.shape) for row in rows) < (1 - waste_share) * (sizes[name] - 256):
                with self._if_possible():
                    move_motions(self.folder, self.catalogue, rows, {})

    def _untidy_shards(self) -> list[int]:
        vacated = dict(self.catalogue.run("SELECT shard, total(seconds) FROM vacated GROUP BY shard"))
        wasteful, by_size = [], defaultdict(list)
        for shard in self.catalogue.shards():
            if vacated.get(shard.number, 0) > WASTE_SHARE * shard.seconds:
                wasteful.append(shard.number)
            elif shard.seconds < SHARD_SECONDS / MERGE_COUNT:
                by_size[int(math.log(SHARD_SECONDS / max(shard.seconds, 30), MERGE_COUNT))].append(shard.number)
        return wasteful + [number for group in by_size.values() if len(group) >= MERGE_COUNT for number in group]

    def _dissolve(self, numbers: list[int]) -> None:
        for statement in (
            "UPDATE clips SET shard = NULL, slot = NULL WHERE shard = ?",
            "DELETE FROM vacated WHERE shard = ?",
            "DELETE FROM shards WHERE number = ?",
        ):
            self.catalogue.run_many(statement, [(number,) for number in numbers])

    def _encode_loose_clips(self) -> None:
        catalogue = self.catalogue
        # Clips with the same joints lie together, so that a scan seldom has to change its weights.
        batches = list(_batches(sorted(catalogue.clips("shard IS NULL"), key=lambda row: row.joints)))
        tasks = [(self.folder, catalogue.get("model"), rows, catalogue.get("generation")) for rows in batches]
        if batches:
            self.progress("Indexing", 0, len(batches))
        for done, (rows, file) in enumerate(zip(batches, self.workers.map(build_shard, tasks, heavy=True))):
            catalogue.register(file)
            shard = (file.name, len(rows), sum(row.duration for row in rows))
            number = catalogue.run("INSERT INTO shards VALUES (NULL, ?, ?, ?)", shard).lastrowid
            places = [(number, slot, row.name) for slot, row in enumerate(rows)]
            catalogue.run_many("UPDATE clips SET shard = ?, slot = ? WHERE name = ?", places)
            self.progress("Indexing", done + 1, len(batches))
