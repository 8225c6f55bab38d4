"""Solves the files named on standard input with whichever interknap is on the import path.

It uses only what every release has. Arguments: time limit, threads, and a clock of `time`.
"""

import json
import sys
import time

import interknap

# A result's own time leaves out compiling and loading kernels, so a longer wait was not warm.
_WARM_WITHIN = 0.001


def main() -> None:
    time_limit, threads, clock = float(sys.argv[1]), int(sys.argv[2]), getattr(time, sys.argv[3])
    print(json.dumps(interknap.__file__), flush=True)
    for line in sys.stdin:
        for _ in range(5):
            instance = interknap.read(json.loads(line))
            started, wall = clock(), time.perf_counter()
            result = interknap.solve(instance, time_limit=time_limit, threads=threads)
            wall, seconds = time.perf_counter() - wall, clock() - started
            if wall - result.seconds < _WARM_WITHIN:
                break
        print(json.dumps([result.value, result.lower_bound, seconds]), flush=True)


if __name__ == "__main__":
    main()
