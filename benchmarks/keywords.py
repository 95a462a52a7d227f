"""`find` on libraries with no labels, judged by file names: python benchmarks/keywords.py"""

from __future__ import annotations

import tempfile

from augment import data_folder

import limbseek

# Folder, word, and what the names of the right clips contain.
CASES = [
    ("bandai", "wave", "_wave-"),
    ("bandai", "walk", "_walk"),
    ("bandai", "run", "_run_"),
    ("hdm05", "kick", "_kick"),
    ("hdm05", "jump", "_hop"),
]

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for folder, word, mark in CASES:
            library = limbseek.Library.create(f"{scratch}/{folder}", exist_ok=True)
            library.add(data_folder() / folder)
            count = sum(mark in name for name in library.clips)
            right = sum(mark in hit.clip for hit in library.find(word, top=count, per_clip=1))
            print(f"{word} on {folder}: {right} of the first {count} are right ({right / count:.3f})")
