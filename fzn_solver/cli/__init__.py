"""The two commands: their arguments, signals and exit codes."""
