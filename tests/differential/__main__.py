"""The long run: `python -m differential`, with tests/ on PYTHONPATH."""

import argparse
import shlex
import signal
import sys
import traceback
from collections import Counter
from functools import partial

from differential.flatzinc_check import check_flatzinc
from differential.minizinc_check import check_minizinc

_HANG_SECONDS = 60


def _give_up(number, frame):
    raise TimeoutError(f"no answer in {_HANG_SECONDS} s")


def main():
    parser = argparse.ArgumentParser(prog="differential", description="Hold the solver against brute force.")
    parser.add_argument("--flatzinc", type=int, default=20000, metavar="COUNT", help="random FlatZinc models")
    parser.add_argument("--minizinc", type=int, default=1000, metavar="COUNT", help="random MiniZinc models")
    parser.add_argument("--first-seed", type=int, default=0, metavar="SEED")
    parser.add_argument(
        "--compiler",
        type=shlex.split,
        default=[],
        metavar="COMMAND",
        help="another MiniZinc compiler: `COMMAND LIBRARY_DIR MODEL.mzn` must print FlatZinc",
    )
    arguments = parser.parse_args()
    runs = [
        ("FlatZinc", arguments.flatzinc, check_flatzinc),
        ("MiniZinc", arguments.minizinc, partial(check_minizinc, compiler=arguments.compiler)),
    ]
    signal.signal(signal.SIGALRM, _give_up)
    faults = 0
    for language, count, check in runs:
        outcomes = Counter()
        for seed in range(arguments.first_seed, arguments.first_seed + count):
            signal.alarm(_HANG_SECONDS)
            try:
                outcomes[check(seed)] += 1
            except Exception:
                outcomes["FAULT"] += 1
                print(f"{language} seed {seed}:\n{traceback.format_exc()}", flush=True)
        print(f"{count} {language} models: {dict(outcomes.most_common())}", flush=True)
        faults += outcomes["FAULT"]
    sys.exit(faults > 0)


if __name__ == "__main__":
    main()
