"""Lot sizing, as an extension of the constraint solver."""

# As in cp/constraints/registry.py.
FAMILIES = {"fzn_solver.lotsizing.propagators.balance": "pylotsize_lot_sizing"}
