"""Models with floats, restated in integers: exactly where integers determine a float, and else as a relaxation."""

# As in cp/constraints/registry.py.
FAMILIES = {"fzn_solver.floats.builtins": "float_ int2float array_float_ array_var_float_"}
