"""The two commands: their arguments, and the registration with MiniZinc."""
