"""The `interknap` command. Its modules import NumPy and Numba only once a command runs."""

import sys


def main() -> None:
    try:
        from interknap.runtime.startup import tune_process

        tune_process()
        from interknap.cli.app import run

        status = run(sys.argv[1:])
    except KeyboardInterrupt:
        status = 130
    sys.exit(status)
