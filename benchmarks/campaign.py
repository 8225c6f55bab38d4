"""Check each proof, forced on its own, against brute force.

python benchmarks/campaign.py --instances 25000
python benchmarks/campaign.py --several --instances 5000
"""

import argparse
import sys
import time
import traceback
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))

import exact_trials
import several_trials

import interknap


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--instances", type=int, default=25_000, help="for each proof")
    parser.add_argument("--first-seed", type=int, default=10**6)
    parser.add_argument("--several", action="store_true", help="several capacities and budgets")
    arguments = parser.parse_args()
    interknap.compile_kernels()

    print("| proof | instances | faults | seconds |\n| --- | ---: | ---: | ---: |")
    all_faults, seed = 0, arguments.first_seed
    for trial in (several_trials if arguments.several else exact_trials).TRIALS:
        started, faults = time.perf_counter(), 0
        for _ in range(arguments.instances):
            seed += 1
            try:
                trial(seed)
            except Exception:
                faults += 1
                if faults <= 3:
                    print(f"{trial.__name__}({seed})", traceback.format_exc(), file=sys.stderr)
        name, seconds = trial.__name__.replace("_", " "), time.perf_counter() - started
        print(f"| {name} | {arguments.instances:,} | {faults} | {seconds:.0f} |", flush=True)
        all_faults += faults
    return int(all_faults > 0)


if __name__ == "__main__":
    sys.exit(main())
