"""PyVRP, the peer on working days with no battery."""

from typing import Any

import numpy as np
from pyvrp import Model
from pyvrp.stop import MaxRuntime

SCALE = 10_000  # PyVRP works in whole numbers


def solve(data: dict[str, Any], seconds: float) -> list[list[int]] | None:
    """Times are rounded up and limits down, so that its tours pass our checker."""
    m, n, model = data["n_depots"], data["n_cities"], Model()
    cost, time = np.round(SCALE * data["cost"]), np.ceil(SCALE * data["cost"] / data["speed"])
    opens, service = (np.ceil(SCALE * data[key]).astype(int) for key in ("opens", "service"))
    closes = np.floor(SCALE * data["closes"].clip(None, 1e9)).astype(int)
    places = [model.add_location(*point) for point in data["points"]]
    for a in range(m):
        depot = model.add_depot(places[a])
        model.add_vehicle_type(
            num_available=int(min(data["salesmen"][a], n)),
            capacity=int(SCALE * data["payload"]),
            start_depot=depot,
            end_depot=depot,
            tw_early=opens[a] + service[a],
            tw_late=closes[a],
        )
    for city, demand in enumerate(data["demand"], m):
        window = {"tw_early": opens[city], "tw_late": closes[city]}
        load = int(SCALE * demand)
        model.add_client(places[city], delivery=load, service_duration=service[city], **window)
    for i, j in np.ndindex(m + n, m + n):
        model.add_edge(places[i], places[j], int(cost[i, j]), int(time[i, j]))
    best = model.solve(MaxRuntime(seconds), display=False).best
    if not best.is_feasible():
        return None
    return [
        [
            route.start_depot(),
            *(m + stop.idx for stop in route if stop.is_client()),
            route.end_depot(),
        ]
        for route in best.routes()
    ]
