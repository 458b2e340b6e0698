"""The lot-sizing algorithms, on plain data. Knows no engine."""
