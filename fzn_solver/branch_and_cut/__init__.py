"""A relaxation in the model's own variables, tightened by cuts. Knows nothing of lot sizing.

Floats choose the multipliers of a cut, and integers make it. The bound allows for every rounding error.
"""
