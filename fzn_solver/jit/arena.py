"""The memory that kernels work on. Python allocates all of it; kernels allocate nothing."""

import ctypes
import mmap
from array import array
from bisect import bisect_right
from collections.abc import Sequence
from itertools import chain
from typing import Any, TypeVar, cast

from fzn_solver.jit.language import WORD, Array, Element, Struct, Table

AnyStruct = TypeVar("AnyStruct", bound=Struct)

_CHUNK_WORDS = 1 << 17


class Zeros:
    """Stands for a zero-filled array or table of this length, where a field is assigned."""

    def __init__(self, length: int) -> None:
        self.length = length


class Arena:
    """Zero-filled memory that never moves and is freed all at once. Untouched pages cost nothing."""

    def __init__(self) -> None:
        self._starts: list[int] = []
        self._chunks: list[memoryview] = []
        self._start, self._chunk = self._map(_CHUNK_WORDS)
        self._used = 0

    def new(self, struct: type[AnyStruct], **values: Any) -> AnyStruct:
        """Allocate a struct. An array field takes a view, a list, or `Zeros`; a table's list holds tuples."""
        words = [0] * struct.word_count
        for name, value in values.items():
            field = struct.fields[name]
            if field.container:
                view = self.view(field.container, field.element, value)
                words[field.offset], words[field.offset + 1] = view.address, view.length
            elif field.element is float:
                words[field.offset] = _bits([value])[0]
            else:
                words[field.offset] = value
        return struct(self, self.put(words))

    def array(self, element: type[Element], source: Any) -> Array[Element]:
        return cast("Array[Element]", self.view(Array, element, source))

    def table(self, element: type[AnyStruct], source: Any) -> Table[AnyStruct]:
        return cast("Table[AnyStruct]", self.view(Table, element, source))

    def put(self, words: Sequence[int]) -> int:
        """Copy words in, and return their address."""
        count = len(words)
        if self._used + count >= _CHUNK_WORDS:
            address = self._allocate(count)
            self.words(address, count)[:] = array("q", words)
            return address
        first, self._used = self._used, self._used + count
        self._chunk[first : self._used] = array("q", words)
        return self._start + first * WORD

    def view(self, container: type[Array[Any]], element: Any, source: Any) -> Any:
        if isinstance(source, Array):
            return source
        if isinstance(source, Zeros):
            address = self._allocate(source.length * container.stride(element) // WORD)
            return container(self, element, address, source.length)
        if container is Table:
            words = list(chain.from_iterable(source))
            return Table(self, element, self.put(words), len(words) // element.word_count)
        words = _bits(source) if element is float else source
        return Array(self, element, self.put(words), len(words))

    def words(self, address: int, count: int) -> memoryview:
        chunk = bisect_right(self._starts, address) - 1
        first = (address - self._starts[chunk]) // WORD
        return self._chunks[chunk][first : first + count]

    def read(self, element: Any, address: int) -> Any:
        word = self.words(address, 1)
        if element is float:
            return word.cast("B").cast("d")[0]
        return element(self, word[0]) if issubclass(element, Struct) else element(word[0])

    def write(self, element: type, address: int, value: Any) -> None:
        self.words(address, 1)[0] = _bits([value])[0] if element is float else value

    def _allocate(self, count: int) -> int:
        if count > _CHUNK_WORDS // 4:
            return self._map(count)[0]
        if self._used + count >= _CHUNK_WORDS:
            self._start, self._chunk = self._map(_CHUNK_WORDS)
            self._used = 0
        self._used += count
        return self._start + (self._used - count) * WORD

    def _map(self, count: int) -> tuple[int, memoryview]:
        memory = mmap.mmap(-1, count * WORD, access=mmap.ACCESS_COPY)
        start = ctypes.addressof(ctypes.c_char.from_buffer(memory))
        place = bisect_right(self._starts, start)
        self._starts.insert(place, start)
        self._chunks.insert(place, memoryview(memory).cast("q"))
        return start, self._chunks[place]


def _bits(floats: Any) -> list[int]:
    return array("q", array("d", floats).tobytes()).tolist()
