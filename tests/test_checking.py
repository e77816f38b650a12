import pickle

import numpy as np
import pytest

import cmdtsp_nb as cm

INSTANCE = cm.example()
WEST, EAST = [0, 2, 3, 7, 4, 0], [1, 5, 9, 6, 1]


def test_valid_tours_pass_in_any_kind_of_list():
    assert cm.check(INSTANCE, [WEST, EAST]) == []
    assert cm.check(INSTANCE, (np.array(WEST), tuple(map(float, EAST)))) == []


@pytest.mark.parametrize(
    ("tours", "rule", "words"),
    [
        ([WEST], 1, "there are 1 for 2"),
        ([WEST, [1]], 1, "staying at home is [1, 1]"),
        ([WEST, [1, 5, 9, 6, -9]], 1, "node -9, which does not exist"),
        ([WEST, [1, 10, 1]], 1, "node 10, which does not exist"),
        ([WEST, EAST[:-1]], 1, "East ends at Elm"),
        ([EAST, WEST], 1, "West starts at East"),
        ([WEST, [1, 6, 9, 1]], 2, "no salesman visits the city Damson"),
        ([WEST, [1, 5, 9, 6, 6, 1]], 2, "Elm is visited 2 times"),
        ([[0, 2, 3, 7, 0, 4, 0], EAST], 3, "West passes the depot West"),
        ([[0, 2, 3, 7, 1, 4, 0], EAST], 3, "West passes the depot East"),
        ([[0, 2, 3, 4, 0], EAST], 4, "West runs out of energy between Birch and Cedar"),
        ([[0, 2, 3, 7, 4, 7, 0], EAST], 5, "S1 has capacity 1 but 2 visits, from West"),
        ([WEST, [1, 7, 5, 9, 6, 1]], 5, "from West and East"),
    ],
)
def test_each_broken_rule_says_who_and_where(tours, rule, words):
    assert any(v.rule == rule and words in v for v in cm.check(INSTANCE, tours))


@pytest.mark.parametrize("energy", [None, 50])
def test_a_missing_road_is_reported_once(energy):
    instance = cm.Instance.from_matrix([[0, None], [1, 0]], 1, 1, energy)
    [violation] = cm.check(instance, [[0, 1, 0]])
    assert "no road" in violation
    assert pickle.loads(pickle.dumps(violation)).arcs == ((0, 1),)


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_the_allowance_for_rounding_does_not_depend_on_the_unit(unit):
    instance = cm.Instance.from_matrix(np.array([[0, 0.1], [0.2, 0]]) * unit, 1, 1, 0.3 * unit)
    assert not cm.check(instance, [[0, 1, 0]])
    assert cm.check(instance.replace(energy=0.2999999 * unit), [[0, 1, 0]])


@pytest.mark.parametrize("tours", [None, "0 1 0", [0, 1], [["West"], []], [[0, 2.5, 0], [1, 1]]])
def test_things_that_are_not_tours(tours):
    with pytest.raises(cm.InputError, match="tours"):
        cm.check(INSTANCE, tours)
