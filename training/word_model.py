"""Train the model of words and motion: python training/word_model.py WORD_LIST TABLES [--write]

LIMBSEEK_TEST_DATA names the recordings. The model learns from the corpus's `train` split alone. WORD_LIST has an
English word on each line, as that of Debian's `wamerican` does, and TABLES is the scorer's folder of suite tables. It
needs the `training` extra.

The model is trained twice at once. The one that has not seen a quarter of the performers sets the weights of the
ranking, on those performers. The one that has seen all of them ships.
"""

from __future__ import annotations

import argparse
import json
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import torch
from captions import captioned_spans, copies_of, training_trials
from word_blend import compare_rules, fitted_weights, is_held_out, questions_for
from word_table import word_table
from word_training import trained

from limbseek.words import settings
from limbseek.words.model import weights

SEED = 0
STEPS = 2000


def main(word_list: Path, tables: Path, write: bool) -> None:
    trials = training_trials()
    spans = captioned_spans(trials)
    copies = copies_of(trials, np.random.default_rng(SEED))
    table = word_table([text for span in spans for text in span.texts], word_list)
    seen = [span for span in spans if not is_held_out(trials[span.trial])]
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn"), torch.set_num_threads, (1,)) as pool:
        runs = [pool.submit(trained, own, copies, table, STEPS, SEED) for own in (seen, spans)]
        partial, whole = (run.result() for run in runs)
    questions = questions_for(weights.Model(partial), trials, spans, tables)
    compare_rules(questions)
    fitted = fitted_weights(questions)
    print(fitted)
    if write:
        np.savez_compressed(Path(weights.__file__).with_name(weights.FILE), **whole)
        Path(settings.__file__).with_name(settings.FITTED).write_text(json.dumps(fitted, indent=1) + "\n")
        print('Raise the version of the index "tracks".')


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("word_list", type=Path)
    parser.add_argument("tables", type=Path)
    parser.add_argument("--write", action="store_true", help="Put the results in the package.")
    arguments = parser.parse_args()
    main(arguments.word_list, arguments.tables, arguments.write)
