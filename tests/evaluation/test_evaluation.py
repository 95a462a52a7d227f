import json

import numpy as np
import pytest
from sklearn.metrics import average_precision_score
from support import sign

import limbseek
from limbseek.evaluation.ranking import figures_of


def test_figures_equal_scikit_learn_and_count_misses():
    relevant = np.array([1, 0, 1, 1, 0, 0, 1], bool)
    assert figures_of(relevant, 4, top=2) == pytest.approx(
        [0.5, 0.25, 0.75, average_precision_score(relevant, -np.arange(7))]
    )
    assert figures_of(relevant[:1], 4, top=2) == [1, 0.25, 0.25, 0.25]


def test_the_report_has_every_method_class_and_experiment(run, library, tmp_path):
    code, out, _ = run(
        "evaluate", library.folder, "--part", "legs", "--queries", 8, "--json", "--plot", tmp_path / "a.png"
    )
    report = json.loads(out)
    assert (code, (tmp_path / "a.png").exists()) == (0, True)
    assert len(report["retrieval"]) == 7 * 5
    assert report["retrieval"][0]["map"] > 0.95
    assert {row["signature"] for row in report["trees"]} == {"first", "two"}
    by_epsilon = [r for r in report["trees"] if (r["sub_body"], r["signature"], r["levels"]) == ("legs", "first", 7)]
    assert by_epsilon[0]["pruned"] >= by_epsilon[-1]["pruned"]
    assert by_epsilon[0]["recall"] <= by_epsilon[-1]["recall"]
    assert report["id3"][-1]["accuracy"] > report["id3"][0]["accuracy"]


def test_labels_that_mean_nothing_score_low(own_library):
    own_library.set_labels({name: name[-1] for name in own_library.clips})
    assert limbseek.evaluate(own_library, ["auto"]).retrieval[0]["map"] < 0.65


def test_channels_and_missing_labels(run, empty):
    empty.add([sign(kind, seed, f"{kind}-{seed}") for kind in range(3) for seed in range(3)])
    assert "two or more labels" in run("evaluate", empty.folder)[2]
    empty.set_labels({name: name[0] for name in empty.clips})
    code, out, _ = run("evaluate", empty.folder)
    assert (code, "keyspace" in out, "eros" in out) == (0, False, True)
