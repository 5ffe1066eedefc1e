"""The data that kernels work on, as Python sees it: growable vectors and records of them.

A vector is three words (data, size, capacity) and a `State` is a row of words, so a kernel
takes either as one pointer. A capacity of zero marks memory that the vector does not own.
"""

import ctypes
import inspect
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Protocol, Self, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

DATA, SIZE, CAPACITY, VECTOR_WORDS = range(4)
BLOCK_WORDS = 8

_libc = ctypes.CDLL(None)
_libc.free.restype = None
_libc.free.argtypes = [ctypes.c_void_p]
_Header = ctypes.c_int64 * VECTOR_WORDS
Item = TypeVar("Item")


class _Memory:
    """Presents raw memory to numpy, and frees it with the last array if it has no owner."""

    _free = _libc.free

    def __init__(self, address: int, size: int, dtype: np.dtype[Any], owner: object) -> None:
        self._address, self._owner = address, owner
        self.__array_interface__ = {
            "version": 3,
            "data": (address, False),
            "shape": (size,),
            "typestr": dtype.str,
        }

    def __del__(self) -> None:
        if self._owner is None:
            self._free(self._address)


if TYPE_CHECKING:  # Python may call a kernel's source on a list

    class Span(Protocol):
        def __len__(self) -> int: ...
        def __getitem__(self, index: int, /) -> int: ...
        def __setitem__(self, index: int, value: int, /) -> None: ...
        def __iter__(self) -> Iterator[int]: ...

else:

    class Span:
        """A stretch of an `Int32s` inside a kernel. It stays valid when the vector grows."""


class Vector(Generic[Item]):
    dtype: ClassVar[np.dtype[Any]]

    def __init__(
        self, words: "ctypes.Array[ctypes.c_int64]", at: int, kept: dict[int, Any]
    ) -> None:
        """Its header is among the `words`, and `kept` holds on to what it borrows."""
        self.address = ctypes.addressof(words) + 8 * at
        self._header, self._words, self._kept = _Header.from_address(self.address), words, kept

    @classmethod
    def over(cls, array: NDArray[Any]) -> Self:
        vector = cls(_Header(), 0, {})
        vector.borrow(array)
        return vector

    def __len__(self) -> int:
        return int(self._header[SIZE])

    def borrow(self, array: NDArray[Any]) -> None:
        """Work on the array itself, with no copy."""
        if array.dtype != self.dtype or array.ndim != 1 or not array.flags.c_contiguous:
            raise TypeError(f"{type(self).__name__} needs a flat {self.dtype} array")
        if self._header[CAPACITY]:
            self.release()
        self._kept[self.address] = array
        self._header[:] = [array.ctypes.data, len(array), 0]

    def assign(self, values: ArrayLike) -> None:
        self.borrow(np.array(values, self.dtype, order="C").ravel())

    def array(self) -> NDArray[Any]:
        """A copy of the items."""
        return self._view(owner=self).copy()

    def take(self) -> NDArray[Any]:
        """Move the items into an array, leaving the vector empty."""
        if not self._header[CAPACITY] or not len(self):
            items = self.array()
        else:
            self._header[CAPACITY] = 0  # first, or Ctrl-C could leave the memory two owners
            items = self._view(owner=None)
        self.release()
        return items

    def release(self) -> None:
        owned = self._header[CAPACITY] and self._header[DATA]
        self._header[:] = [0, 0, 0]
        if owned:
            _Memory._free(owned)
        self._kept.pop(self.address, None)

    def _view(self, owner: object) -> NDArray[Any]:
        if not len(self):
            return np.empty(0, self.dtype)
        return np.asarray(_Memory(self._header[DATA], len(self), self.dtype, owner)).view(
            self.dtype
        )

    if TYPE_CHECKING:  # only kernels have these

        def __getitem__(self, index: int) -> Item: ...
        def __setitem__(self, index: int, value: Item) -> None: ...
        def __iter__(self) -> Iterator[Item]: ...
        def append(self, value: Item) -> None: ...
        def pop(self) -> Item: ...
        def last(self) -> Item: ...
        def clear(self) -> None: ...
        def truncate(self, size: int) -> None: ...
        def grow(self, size: int, fill: Item | int) -> None: ...
        def free(self) -> None: ...
        def prefetch(self, index: int) -> None: ...


class Int8s(Vector[int]):
    dtype = np.dtype(np.int8)


class Int32s(Vector[int]):
    dtype = np.dtype(np.int32)

    if TYPE_CHECKING:

        def span(self, start: int, length: int) -> Span: ...
        def whole(self) -> Span: ...


class Int64s(Vector[int]):
    dtype = np.dtype(np.int64)


class Floats(Vector[float]):
    dtype = np.dtype(np.float64)


class Block:
    """512 bits in a kernel, with the operators `&`, `|`, `^` and `~`."""

    if TYPE_CHECKING:

        def __and__(self, other: "Block") -> "Block": ...
        def __or__(self, other: "Block") -> "Block": ...
        def __xor__(self, other: "Block") -> "Block": ...
        def __invert__(self) -> "Block": ...


class Blocks(Vector[Block]):
    dtype = np.dtype((np.void, 8 * BLOCK_WORDS))

    def allocate(self, size: int) -> NDArray[np.uint8]:
        """Zeros, each block in one cache line. Return their bytes, a row for each block."""
        width = self.dtype.itemsize
        spare = np.zeros((size + 1) * width, np.uint8)
        aligned = spare[-spare.ctypes.data % width :][: size * width]
        self.borrow(aligned.view(self.dtype))
        return aligned.reshape(size, width)


class _Field:
    """A number in a state."""

    def __init__(self, kind: Any, word: int) -> None:
        self.kind, self.word = kind, word

    def __get__(self, state: "State", owner: type) -> Any:
        if self.kind is float:
            return ctypes.c_double.from_address(state.address + 8 * self.word).value
        return self.kind(state._words[self.word])

    def __set__(self, state: "State", value: Any) -> None:
        if self.kind is float:
            ctypes.c_double.from_address(state.address + 8 * self.word).value = value
        else:
            state._words[self.word] = int(value)


class _VectorField(_Field):
    def __get__(self, state: "State", owner: type) -> Any:
        return self.kind(state._words, self.word, state._kept)

    def __set__(self, state: "State", value: Any) -> None:
        self.__get__(state, State).assign(value)


class _StateField(_Field):
    def __get__(self, state: "State", owner: type) -> Any:
        return state._kept[self.word]

    def __set__(self, state: "State", value: Any) -> None:
        if not isinstance(value, self.kind):
            raise TypeError(f"expected {self.kind.__name__}, got {type(value).__name__}")
        state._kept[self.word], state._words[self.word] = value, value.address


class State:
    """A record shared with kernels. Subclasses declare fields by annotation.

    Numbers start at zero, vectors empty, and a nested state fresh unless one is given.
    """

    fields: ClassVar[dict[str, _Field]] = {}
    _size: ClassVar[int] = 0
    _vector_fields: ClassVar[dict[str, _Field]]
    _state_fields: ClassVar[dict[str, _Field]]

    def __init_subclass__(cls) -> None:
        cls.fields, cls._vector_fields, cls._state_fields, cls._size = {}, {}, {}, 0
        field: _Field
        for name, kind in inspect.get_annotations(cls).items():
            if issubclass(kind, Vector):
                field = cls._vector_fields[name] = _VectorField(kind, cls._size)
            elif issubclass(kind, State):
                field = cls._state_fields[name] = _StateField(kind, cls._size)
            else:
                field = _Field(kind, cls._size)
            cls.fields[name] = field
            setattr(cls, name, field)
            cls._size += VECTOR_WORDS if name in cls._vector_fields else 1

    def __init__(self, **values: Any) -> None:
        self._words = (ctypes.c_int64 * self._size)()
        self._kept: dict[int, Any] = {}
        self.address = ctypes.addressof(self._words)
        for name, value in values.items():
            self.fields[name].__set__(self, value)
        for name, field in self._state_fields.items():
            if name not in values:
                field.__set__(self, field.kind())

    def __del__(self) -> None:
        for name, field in self._vector_fields.items():
            if self._words[field.word + CAPACITY]:
                try:
                    getattr(self, name).release()
                except (ImportError, TypeError):  # the interpreter is shutting down
                    return


Record = TypeVar("Record", bound=State)


class Records(Vector[Record]):
    """A vector of states whose fields are all numbers: `class Frames(Records[Frame])`.

    An item is a reference, which holds until the vector grows. New items are all zeros.
    """

    record: ClassVar[type[State]]

    def __init_subclass__(cls) -> None:
        [cls.record] = get_args(vars(cls)["__orig_bases__"][0])
        kinds = inspect.get_annotations(cls.record).items()
        cls.dtype = np.dtype([(name, "f8" if kind is float else "i8") for name, kind in kinds])
