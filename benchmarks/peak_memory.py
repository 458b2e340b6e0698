"""Runs a command, and ends standard error with the peak megabytes of its largest process.

A child's peak starts at its parent's size, so the benchmark's own, much larger process cannot measure it.
"""

import resource
import signal
import subprocess
import sys

if __name__ == "__main__":
    child = subprocess.Popen(sys.argv[1:])
    signal.signal(signal.SIGTERM, lambda *_: child.terminate())
    status = child.wait()
    peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    print(f"\n{peak >> (20 if sys.platform == 'darwin' else 10)}", file=sys.stderr)
    sys.exit(status)
