"""What a kernel may use: 64-bit numbers, structs, and flat arrays of either.

A kernel is a plain Python function with annotated arguments. numba compiles it (see `compiler.py`), and it
also runs as it is, on the same memory, for debugging. Nothing here imports numba.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar, overload

WORD = 8  # bytes

Function = TypeVar("Function", bound=Callable[..., Any])
Element = TypeVar("Element")

KERNELS: list[Callable[..., Any]] = []
ENTRY_POINTS: list[Callable[..., Any]] = []


def kernel(function: Function) -> Function:
    """Mark a function that other kernels call."""
    KERNELS.append(function)
    return function


def entry_point(function: Function) -> Function:
    """Mark a kernel that is called from Python or through `invoke`. It takes ints and structs, and returns an int."""
    ENTRY_POINTS.append(function)
    return kernel(function)


def symbol_of(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}"


def invoke(code: int, context: "Struct", state: int) -> int:
    """Call the entry point at `code` with `context` and the struct at the address `state`."""
    function = ENTRY_POINTS[code]
    state_class = list(function.__annotations__.values())[1]
    return int(function(context, state_class(context.arena, state)))


class Memory(Protocol):
    """What Python needs of an arena to read and write structs and views. Compiled kernels use bare addresses."""

    def words(self, address: int, count: int) -> memoryview: ...
    def read(self, element: Any, address: int) -> Any: ...
    def write(self, element: type, address: int, value: Any) -> None: ...
    def view(self, container: "type[Array[Any]]", element: Any, source: Any) -> Any: ...


class Struct:
    """A record in an arena, passed by reference. Subclasses list their fields as annotations.

    A field is an int, a bool, a float, a reference to a struct, an `Array` or a `Table`. Fields start at zero.
    """

    __slots__ = ("address", "arena")
    fields: ClassVar[dict[str, "Field"]]
    word_count: ClassVar[int]

    def __init__(self, arena: Memory, address: int) -> None:
        self.arena = arena
        self.address = address

    def __init_subclass__(cls) -> None:
        cls.fields, cls.word_count = {}, 0
        for name, annotation in cls.__annotations__.items():
            field = cls.fields[name] = Field(annotation, cls.word_count)
            cls.word_count += 2 if field.container else 1
            setattr(cls, name, field)

    def __index__(self) -> int:
        return self.address


class Array(Generic[Element]):
    """A view of numbers, or of references to structs. A slice is another view of the same memory."""

    __slots__ = ("address", "arena", "element", "length")

    def __init__(self, arena: Memory, element: Any, address: int, length: int) -> None:
        self.arena = arena
        self.element = element
        self.address = address
        self.length = length

    @staticmethod
    def stride(element: Any) -> int:
        return WORD

    def __len__(self) -> int:
        return self.length

    @overload
    def __getitem__(self, index: int) -> Element: ...
    @overload
    def __getitem__(self, index: slice) -> Self: ...
    def __getitem__(self, index: int | slice) -> Any:
        if not isinstance(index, slice):
            return self._read(self._address_of(index))
        start, stop = index.start or 0, self.length if index.stop is None else index.stop
        if not 0 <= start <= stop <= self.length:
            raise IndexError(index)
        return type(self)(self.arena, self.element, self.address + start * self.stride(self.element), stop - start)

    def __setitem__(self, index: int, value: Element) -> None:
        self.arena.write(self.element, self._address_of(index), value)

    def __iter__(self) -> Iterator[Element]:
        return (self[index] for index in range(self.length))

    def words(self) -> memoryview:
        """The memory behind the view, for bulk reads and writes from Python."""
        return self.arena.words(self.address, self.length * self.stride(self.element) // WORD)

    def _read(self, address: int) -> Any:
        return self.arena.read(self.element, address)

    def _address_of(self, index: int) -> int:
        if not 0 <= index < self.length:
            raise IndexError(index)
        return self.address + index * self.stride(self.element)


class Table(Array[Element]):
    """A view of structs that lie side by side. Reading gives a reference to a row; assigning copies one."""

    __slots__ = ()

    @staticmethod
    def stride(element: Any) -> int:
        return int(element.word_count * WORD)

    def __setitem__(self, index: int, value: Any) -> None:
        self[index : index + 1].words()[:] = self.arena.words(value.address, value.word_count)

    def column(self, name: str) -> memoryview:
        """One integer field of every row, for Python."""
        return self.words()[self.element.fields[name].offset :: self.element.word_count]

    def set_column(self, name: str, values: Iterable[float]) -> None:
        code = "d" if self.element.fields[name].annotation is float else "q"
        self.column(name)[:] = memoryview(array(code, values)).cast("B").cast("q")

    def set_views(self, name: str, views: Sequence[Array[Any]]) -> None:
        offset, stride = self.element.fields[name].offset, self.element.word_count
        self.words()[offset::stride] = array("q", [view.address for view in views])
        self.words()[offset + 1 :: stride] = array("q", map(len, views))

    def _read(self, address: int) -> Any:
        return self.element(self.arena, address)


Ints = Array[int]
Floats = Array[float]
View = TypeVar("View", bound=Array[Any])


def resized(view: View, length: int) -> View:
    """A view from the same start with another length. The caller knows that the memory is there."""
    return type(view)(view.arena, view.element, view.address, length)


class Field:
    """Python's access to one field of a struct. A view is stored as an address and a length."""

    def __init__(self, annotation: Any, offset: int) -> None:
        self.annotation = annotation
        self.offset = offset
        self.container = getattr(annotation, "__origin__", None)
        self.element = annotation.__args__[0] if self.container else annotation

    def __get__(self, struct: Struct, owner: type) -> Any:
        address = struct.address + self.offset * WORD
        if self.container:
            return self.container(struct.arena, self.element, *struct.arena.words(address, 2))
        return struct.arena.read(self.element, address)

    def __set__(self, struct: Struct, value: Any) -> None:
        address = struct.address + self.offset * WORD
        if self.container:
            view = struct.arena.view(self.container, self.element, value)
            words = struct.arena.words(address, 2)
            words[0], words[1] = view.address, view.length
        else:
            struct.arena.write(self.element, address, value)
