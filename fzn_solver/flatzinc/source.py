"""From a file's bytes to clean text, and from pieces of that text to parts of a one-line message."""

# pathlib would add milliseconds of imports to every run.

import codecs
import os

from fzn_solver.common.errors import SolverError
from fzn_solver.flatzinc import limits

_BLOCK_BYTES = 2**20
_EXCERPT_LENGTH = 60


def read_text(path: str) -> str:
    data = _read_bytes(path)
    # UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", "replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace")
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("latin-1")


def normalise(text: str) -> str:
    """The text with Unix line ends and no byte-order mark."""
    text = text.removeprefix("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def quoted(text: str) -> str:
    """A short, printable quotation."""
    return repr(text if len(text) <= _EXCERPT_LENGTH else text[:_EXCERPT_LENGTH] + "...")


def _read_bytes(path: str) -> bytearray:
    data = bytearray()
    try:
        with open(path, "rb", buffering=0) as file:
            # A pipe states no size, so what arrives is counted too.
            size = os.fstat(file.fileno()).st_size
            while size <= limits.MAX_FILE_BYTES and (block := file.read(_BLOCK_BYTES)):
                data += block
                size = max(size, len(data))
    except OSError as error:
        raise SolverError(f"cannot read {path!r}: {error.strerror}") from None
    except ValueError:
        raise SolverError(f"cannot read {path!r}: not a valid file name") from None
    if size > limits.MAX_FILE_BYTES:
        raise SolverError(f"{path!r} is larger than the limit of {limits.MAX_FILE_BYTES / 2**30:g} GiB")
    return data
