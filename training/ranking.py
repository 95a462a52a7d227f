"""Fit the default ranking's weights: python training/ranking.py TABLES [--write]

TABLES is the scorer's folder of suite tables, and LIMBSEEK_TEST_DATA names the recordings. It prints each task's
figure with that task's whole data set left out of the fit, and what each term adds there.
"""

from __future__ import annotations

import argparse
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit
from trials import ABSENCE_TASKS, RANKING_TASKS, Task, Trial, absence_trials, ranking_trials

from limbseek.retrieval.matches import Matches
from limbseek.retrieval.ranking import settings
from limbseek.retrieval.ranking.settings import REGIMES, SETTINGS, TERMS

Trials = Mapping[Task, list[Trial]]
# Each weight's regime and term. The path's is last.
WEIGHTS = [(regime, term) for regime in REGIMES for term in getattr(SETTINGS, regime)]
PAIRS_PER_TRIAL = 200
RIDGE = 1e-4
ROUNDS = 3
# Labels do not reward a limb that is held alike, but a part's score must fall when it is not.
LEAST_WEIGHTS = {"gap": 1.5}


def design(trial: Trial) -> np.ndarray:
    """(spans, weights): a span's distance is its row times the weights."""
    columns = [trial.regimes[REGIMES.index(regime)] * trial.terms[:, TERMS.index(term)] for regime, term in WEIGHTS]
    return np.column_stack([*columns, trial.path])


def hits_of(trial: Trial, weights: np.ndarray) -> np.ndarray:
    """The rows that a search would return, best first."""
    rows = np.arange(len(trial.path))
    matches = Matches(trial.places, -design(trial) @ weights, rows[:, None], rows < 0)
    return matches.best(len(rows), None if trial.has_spans else 1).node_scores[:, 0]


def mean_average_precision(trials: Iterable[Trial], weights: np.ndarray) -> float:
    """Averaged over labels. A clip counts once."""
    by_label = defaultdict(list)
    for trial in trials:
        rows = hits_of(trial, weights)
        right = np.flatnonzero(trial.is_right[rows])
        ranks = np.sort(right[np.unique(trial.places[rows[right], 1], return_index=True)[1]]) + 1
        by_label[trial.label].append((np.arange(1, len(ranks) + 1) / ranks).sum() / trial.right_clips)
    return float(np.mean([np.mean(own) for own in by_label.values()]))


def margins(trials: Iterable[Trial], weights: np.ndarray) -> np.ndarray:
    """A wrong hit's row less a right one's, for seeded pairs. Wrong hits are drawn by the precision that they cost."""
    random = np.random.default_rng(0)
    found = []
    for trial in trials:
        rows = hits_of(trial, weights)
        right = rows[trial.is_right[rows]]
        wrong = rows[~trial.is_right[rows]]
        if len(right) and len(wrong):
            ranks = (len(right) * ((len(rows) / len(right)) ** random.random(PAIRS_PER_TRIAL) - 1)).astype(int)
            found.append(design(trial)[wrong[ranks]] - design(trial)[random.choice(right, PAIRS_PER_TRIAL)])
    return np.concatenate(found)


def fit_weights(trials: Trials, without: str = "") -> np.ndarray:
    """The weights, none below zero, that put the fewest pairs in the wrong order. Every task has the same say."""
    bounds = [(0, 0) if term == without else (LEAST_WEIGHTS.get(term, 0), None) for _, term in [*WEIGHTS, ("", "path")]]
    weights = np.array([4.0 * (most is None) for _, most in bounds])
    for _ in range(ROUNDS):
        by_task = [margins(own, weights) for own in trials.values()]
        pairs = np.concatenate(by_task)
        shares = np.concatenate([np.full(len(own), 1 / len(own)) for own in by_task])

        def loss(weights: np.ndarray, pairs: np.ndarray = pairs, shares: np.ndarray = shares) -> tuple:
            wrong = expit(-pairs @ weights)
            slope = 2 * RIDGE * weights - (shares * wrong * (1 - wrong)) @ pairs
            return shares @ wrong + RIDGE * weights @ weights, slope

        weights = minimize(loss, weights, jac=True, bounds=bounds, method="L-BFGS-B").x
    return weights


def presence(trials: Iterable[Trial], weights: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What the half distance depends on, the log of the best distance, and whether the class is there, by trial."""
    inputs = [[1, 0, 0] if trial.regimes[0] == 1 else [0, 1, trial.sparseness] for trial in trials]
    best = [(design(trial) @ weights).min() for trial in trials]
    return np.array(inputs), np.log(np.maximum(best, 1e-3)), np.array([trial.right_clips > 0 for trial in trials])


def fit_half_distance(trials: Trials, weights: np.ndarray) -> np.ndarray:
    """The logs of both half distances, and the growth with sparseness, that best tell when a class is there."""
    by_task = [presence(own, weights) for own in trials.values()]

    def loss(unknowns: np.ndarray) -> float:
        total = 0.0
        for inputs, best, is_there in by_task:
            odds = unknowns[-1] * (inputs @ unknowns[:-1] - best)
            # A bounded loss, since the labels of a large library are loose.
            total += expit(-odds[is_there]).mean() + expit(odds[~is_there]).mean()
        return total + 0.003 * unknowns[-1] ** 2

    return minimize(loss, np.array([2.0, 2.0, 0.0, 3.0])).x[:-1]


def told(trials: list[Trial], weights: np.ndarray, half_distance: np.ndarray) -> float:
    """The share of the searches whose best score is on the right side of one half."""
    inputs, best, is_there = presence(trials, weights)
    return float(np.mean((best <= inputs @ half_distance) == is_there))


def _others(trials: Trials, data_set: str) -> Trials:
    return {task: own for task, own in trials.items() if task.data_set != data_set}


def left_out_figures(trials: Trials, without: str = "") -> list[float]:
    """Each task's map, under weights that were fitted without its data set."""
    weights = {name: fit_weights(_others(trials, name), without) for name in {task.data_set for task in trials}}
    return [mean_average_precision(own, weights[task.data_set]) for task, own in trials.items()]


def as_settings(weights: np.ndarray, half_distance: np.ndarray) -> dict[str, object]:
    fitted: dict = {regime: {} for regime in REGIMES}
    for (regime, term), weight in zip(WEIGHTS, weights):
        fitted[regime][term] = round(weight, 2)
    names = ("path", "pose_half_distance", "motion_half_distance", "sparseness_growth")
    return fitted | dict(zip(names, np.round([weights[-1], *np.exp(half_distance[:2]), half_distance[2]], 2)))


def _print_row(title: str, figures: Iterable[float], form: str = ".3f") -> None:
    figures = list(figures)
    print(f"| {title} | " + " | ".join(f"{one:{form}}" for one in [*figures, np.mean(figures)]) + " |", flush=True)


def report(ranking: Trials, absence: Trials, weights: np.ndarray, half_distance: np.ndarray) -> None:
    print("| map | " + " | ".join(task.name for task in ranking) + " | mean |")
    _print_row("fitted on all", (mean_average_precision(own, weights) for own in ranking.values()))
    left_out = np.array(left_out_figures(ranking))
    _print_row("left out", left_out)
    for term in (*TERMS, "path"):
        _print_row(f"without {term}", left_out_figures(ranking, term) - left_out, "+.3f")
    print("| told | " + " | ".join(task.name for task in absence) + " | mean |")
    _print_row("fitted on all", (told(own, weights, half_distance) for own in absence.values()))
    figures = []
    for task, own in absence.items():
        other_weights = fit_weights(_others(ranking, task.data_set))
        figures.append(told(own, other_weights, fit_half_distance(_others(absence, task.data_set), other_weights)))
    _print_row("left out", figures)


def measure_all(tables: Path) -> tuple[Trials, Trials]:
    with ProcessPoolExecutor() as pool:
        ranking = pool.map(partial(ranking_trials, tables), RANKING_TASKS)
        absence = pool.map(partial(absence_trials, tables), ABSENCE_TASKS)
        return dict(zip(RANKING_TASKS, ranking)), dict(zip(ABSENCE_TASKS, absence))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", type=Path)
    parser.add_argument("--write", action="store_true", help="replace the weights that the package ships")
    arguments = parser.parse_args()
    ranking, absence = measure_all(arguments.tables)
    weights = fit_weights(ranking)
    half_distance = fit_half_distance(absence, weights)
    text = json.dumps(as_settings(weights, half_distance), indent=2) + "\n"
    if arguments.write:
        Path(settings.__file__).with_name(settings.FITTED).write_text(text)
    print(text)
    report(ranking, absence, weights, half_distance)


if __name__ == "__main__":
    main()
