"""The Python interface: it writes a MiniZinc model, and runs it through `minizinc`."""
