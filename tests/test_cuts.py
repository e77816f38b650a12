"""Branch and cut beyond the reach of exhaustive search, and its parts."""

import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
from instances import assert_solved, awkward

import cmdtsp_nb as cm
from cmdtsp_nb._exact import tree
from cmdtsp_nb._exact.marked import Marked


@pytest.mark.parametrize("seed", [s for s in range(36) if cm.exhaustive_search(awkward(s, 5))])
def test_no_cut_cuts_off_valid_tours(seed):
    instance, rng = awkward(seed, 5), np.random.default_rng(seed)
    tours, network = cm.exhaustive_search(instance), Marked(instance)
    x = np.zeros(len(network.cost))
    np.add.at(x, [network.arc[i, j] for walk in tours for i, j in pairwise(walk) if i != j], 1)
    x[network.marks] = x[network.there] * x[network.home]
    points = rng.random((20, len(x))) * (rng.random((20, len(x))) < 0.3) / 2
    rows = [row for point in points for family in tree.FAMILIES for row in family(network, point)]
    assert rows
    assert all(row.weights @ x >= row.least - 1e-9 for row in rows)


@pytest.mark.parametrize("seed", range(4))
def test_auto_agrees_with_compact(seed, solver):
    instance = cm.Instance.random(3, 9, 4, energy=1.1, capacity=1 + seed % 2, seed=seed)
    assert_solved(instance, cm.solve(instance, solver=solver), cm.solve(instance, "compact").cost)


def test_the_compact_model_settles_what_branch_and_cut_cannot_read(monkeypatch):
    monkeypatch.setattr(tree, "tours_from", lambda network, x: None)
    monkeypatch.setattr("cmdtsp_nb._heuristic.rounds.Heuristic.run", lambda *_, **__: None)
    assert_solved(cm.example(), cm.solve(cm.example()), 60.12631)


def test_a_small_instance_waits_for_neither_numba_nor_cvxpy():
    code = """
import sys, cmdtsp_nb as cm
assert cm.solve(cm.example()).status == "optimal"
assert not {"numba", "cvxpy", "matplotlib"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_compact_model_too_large_is_refused_with_its_size():
    with pytest.raises(cm.InputError, match=r"would have [\d,]+ variables"):
        cm.solve(cm.Instance.random(20, 300, 0, energy=None, seed=1), "compact")
