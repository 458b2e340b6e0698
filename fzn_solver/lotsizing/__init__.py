"""Lot sizing, as a plug-in of the constraint solver."""
