"""Print each suite's table as Markdown. Single runs go to standard error."""

import argparse
from concurrent.futures import ThreadPoolExecutor

import cmdtsp_nb as cm
from benchmarks import suites
from benchmarks.instances import DATA

SUITES = {
    suite.__name__: suite for suite in (suites.tours, suites.proofs, suites.gaps, suites.growth)
}

parser = argparse.ArgumentParser("python -m benchmarks")
parser.add_argument("--only", action="append", choices=SUITES, help="run this suite alone")
parser.add_argument("--jobs", type=int, default=1, help="runs at a time; at most one for each core")
args = parser.parse_args()

if not DATA.is_dir():
    print("Only generated instances are run: set CMDTSP_DATA to the folder of reference files.")
cm.solve(cm.example(), "fragments")  # compiles all that there is, outside the timed runs
with ThreadPoolExecutor(args.jobs) as pool:
    for name in args.only or SUITES:
        print(f"\n{SUITES[name].__doc__}\n")
        for k, row in enumerate(SUITES[name](pool)):
            print(
                "|", " | ".join(row), "|" + ("\n" + "|---" * len(row) + "|") * (k == 0), flush=True
            )
