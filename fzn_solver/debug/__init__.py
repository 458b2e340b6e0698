"""The debug solution: a known solution that every step of the solver must keep."""
