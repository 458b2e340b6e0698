"""Linear programs that are solved again and again, as their bounds and columns change.

`allocation.new_master` makes one. The caller fills in its columns, and calls `simplex.solve`. The answer is in each
column's `value` and in the master's `duals`, `objective` and `infeasibility`. `simplex.reduced_cost` prices a column.

The simplex is our own because kernels call it: a round trip to HiGHS through Python takes over 100 microseconds on 40
rows, where a whole solve takes about 20.
"""
