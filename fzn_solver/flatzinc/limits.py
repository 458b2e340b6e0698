"""The stated limits on input. Integers are limited by `intset.MAX_VALUE`."""

MAX_FILE_BYTES = 2**30
# Brackets of any kind that are open at once.
MAX_NESTING = 100
# An array of variables without a value takes memory that the file's size does not bound.
MAX_UNLISTED_VARIABLES = 10**7
