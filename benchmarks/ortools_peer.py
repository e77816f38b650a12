"""OR-Tools routing. It imports nothing of the product, whose HiGHS would clash with its own."""

from typing import Any

import numpy as np


def solve(data: dict[str, Any], seconds: float) -> list[list[int]]:
    """Parallel cheapest insertion, then guided local search. Cities may be left out, at a price."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    m, stops = data["n_depots"], data["n_depots"] + data["n_cities"]
    copies = np.minimum(data["capacity"], stops).astype(int)  # one optional node for each visit
    nodes = np.r_[np.arange(stops), np.repeat(stops + np.arange(len(copies)), copies)]
    battery = 12_000_000  # costs given to a few decimals stay whole in this unit
    scaled = np.minimum(data["cost"][np.ix_(nodes, nodes)] / data["energy"], 100) * battery
    cost = np.ceil(scaled - 1e-6).astype(int)
    manager = pywrapcp.RoutingIndexManager(len(nodes), m, list(range(m)), list(range(m)))
    routing = pywrapcp.RoutingModel(manager)
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(cost.tolist()))
    spent = routing.RegisterTransitMatrix((cost - battery * (nodes >= stops)[:, None]).tolist())
    routing.AddDimension(spent, battery, battery, True, "spent")
    dimension = routing.GetDimensionOrDie("spent")
    for node in range(m, len(nodes)):
        index = manager.NodeToIndex(node)
        routing.AddDisjunction([index], 1000 * battery if node < stops else 0)
        if node < stops:
            dimension.SlackVar(index).SetValue(0)
        else:  # leaving a station takes off what was spent, and no more
            routing.solver().Add(dimension.SlackVar(index) + dimension.CumulVar(index) >= battery)
    options = pywrapcp.DefaultRoutingSearchParameters()
    first, search = (
        routing_enums_pb2.FirstSolutionStrategy,
        routing_enums_pb2.LocalSearchMetaheuristic,
    )
    options.first_solution_strategy = first.PARALLEL_CHEAPEST_INSERTION
    options.local_search_metaheuristic = search.GUIDED_LOCAL_SEARCH
    options.time_limit.FromMilliseconds(int(1000 * seconds))
    found, tours = routing.SolveWithParameters(options), []
    for a in range(m):
        index, walk = routing.Start(a), [a]
        while found and not routing.IsEnd(index):
            index = found.Value(routing.NextVar(index))
            walk.append(int(nodes[manager.IndexToNode(index)]))
        tours.append(walk)
    return tours
