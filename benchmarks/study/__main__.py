import sys

from benchmarks.study.command import main

sys.exit(main(sys.argv[1:]))
