import math
import pickle
import re

import numpy as np
import pytest

import cmdtsp_nb as cm

POINTS = {"depots": [(0, 0)], "cities": [(3, 4), (6, 0)], "stations": [(3, 0)]}


def test_fields_and_unlimited_defaults():
    instance = cm.Instance.from_points(**POINTS)
    assert (instance.n_depots, instance.n_cities, instance.n_stations) == (1, 2, 1)
    assert instance.cost[0].tolist() == [0, 5, 6, 3]
    assert (instance.energy, instance.capacity.tolist()) == (math.inf, [math.inf])
    assert instance.names == ("D1", "C1", "C2", "S1")


def test_haversine_takes_longitude_first():
    instance = cm.Instance.from_points([(0, 60)], [(180, 60)], metric="haversine")
    assert instance.cost[0, 1] == pytest.approx(6371 * math.pi / 3)


def test_is_immutable_and_keeps_no_link_to_its_input():
    cost = np.array([[7.0, 1], [2, np.nan]])
    instance = cm.Instance.from_matrix(cost, 1, 1, energy=5)
    cost[0, 1] = 9
    assert instance.cost.tolist() == [[0, 1], [2, 0]]
    assert (instance.replace(energy=8).energy, instance.energy) == (8, 5)
    with pytest.raises(AttributeError):
        instance.energy = 1
    with pytest.raises(ValueError, match="read-only"):
        pickle.loads(pickle.dumps(instance)).cost[0, 1] = 3


def test_random_follows_its_seed():
    assert cm.Instance.random(seed=1) == cm.Instance.random(seed=1)
    assert not np.array_equal(cm.Instance.random(seed=1).cost, cm.Instance.random(seed=2).cost)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"depots": []}, "depots must be a whole number from 1, not 0"),
        ({"cities": [(1, math.nan)]}, "cities[0] must be a finite number, not nan"),
        ({"cities": [(1, 2, 3)]}, "cities[0] must be a pair (x, y), not (1, 2, 3)"),
        ({"cities": (1, 2)}, "cities[0] must be a list, not 1"),
        ({"energy": 0}, "energy must be a positive number, not 0"),
        ({"energy": math.nan}, "energy must be a positive number, not nan"),
        ({"energy": "10"}, "energy must be a positive number, not '10'"),
        ({"capacity": 1.5}, "capacity must be a whole number from 0, not 1.5"),
        ({"capacity": [-1]}, "capacity[0] must be a whole number from 0, not -1"),
        ({"capacity": True}, "capacity must be a whole number from 0, not True"),
        ({"capacity": [1, 2]}, "2 values for 1 stations"),
        ({"metric": "taxi"}, "unknown metric 'taxi'"),
        ({"metric": "haversine", "depots": [(35, 139)]}, "latitude 139 is beyond 90 degrees; are"),
        ({"names": ["a"]}, "names has 1 entries for 4 nodes"),
        ({"cities": np.zeros((6000, 2))}, "the limit is 5,000"),
    ],
)
def test_bad_points(change, message):
    with pytest.raises(cm.InputError, match=re.escape(message)):
        cm.Instance.from_points(**POINTS | change)


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        ([[0, -1], [1, 0]], "cost[0][1] = -1 is negative"),
        (np.array([[0, 1], [np.nan, 0]]), "cost[1][0] = nan is not a number"),
        ([[0, "1"], [1, 0]], "cost[0][1] = '1' is not a number"),
        ([[0, 1], [1]], "it has 2 rows, but row 1 has 1"),
        (np.zeros((2, 3)), "it has 2 rows, but row 0 has 3"),
        ([[0]], "too few for depots=1 and cities=1"),
        (7, "cost must be a list, not 7"),
    ],
)
def test_bad_matrix(cost, message):
    with pytest.raises(cm.InputError, match=re.escape(message)):
        cm.Instance.from_matrix(cost, depots=1, cities=1)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        ("method", "magic"),
        ("solver", "OSQP"),
        ("solver", None),
        ("time_limit", -1),
        ("gap", math.nan),
        ("gap", -0.1),
        ("seed", 0.5),
        ("instance", "towns.csv"),
    ],
)
def test_bad_options(option, value):
    with pytest.raises(cm.InputError, match=f"{option}.*{value}"):
        cm.solve(**{"instance": cm.example(), option: value})
