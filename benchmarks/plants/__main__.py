import sys

from benchmarks.plants.command import main

sys.exit(main(sys.argv[1:]))
