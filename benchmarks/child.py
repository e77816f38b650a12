"""One run in a process of its own: a pickled job on standard input, JSON on standard output."""

import json
import pickle
import resource
import sys
import time
from typing import Any


def _run(data: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    if options["method"] == "OR-Tools":
        from benchmarks.ortools_peer import solve

        began = time.monotonic()
        tours = solve(data, options["time_limit"])
        return {"status": "feasible", "tours": tours, "seconds": time.monotonic() - began}
    import cmdtsp_nb as cm

    instance = cm.Instance(**data)
    data.clear()
    return dict(json.loads(cm.solve(instance, progress=False, **options).to_json()))


if __name__ == "__main__":
    outcome = _run(*pickle.load(sys.stdin.buffer))
    whose = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    peak = max(resource.getrusage(who).ru_maxrss for who in whose)
    print(
        json.dumps(outcome | {"megabytes": peak / (2**20 if sys.platform == "darwin" else 2**10)})
    )
