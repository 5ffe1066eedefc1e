"""Teaches numba the types of `state`.

Integer items are read as int64 whatever their width, and indices never wrap. Every load and
store names what it touches (an item, a size, a field), which lets LLVM keep the rest in
registers.
"""

import operator
from collections.abc import Callable
from typing import Any, get_args, get_origin

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import RefType, iternext_impl
from numba.core.lowering import Lower
from numba.core.typing import templates
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from cnftools._kernels.keys import CHECK_BOUNDS
from cnftools._kernels.lists import Lists
from cnftools._kernels.state import (
    BLOCK_WORDS,
    CAPACITY,
    DATA,
    SIZE,
    Block,
    Blocks,
    Floats,
    Int32s,
    Int64s,
    Records,
    Span,
    State,
    Vector,
)

WORD, STATUS, POINTER = ir.IntType(64), ir.IntType(32), cgutils.voidptr_t
BLOCK = ir.VectorType(WORD, BLOCK_WORDS)
INT, VOID = types.int64, types.none
_ITEMS: dict[type, type] = {Floats: float, Lists: Int32s, Blocks: Block}
_METHODS = "append last pop clear truncate grow free prefetch span whole"
Value = Any  # of llvmlite, which has no annotations


class StateType(types.Type):
    def __init__(self, state: type[State]) -> None:
        self.state = state
        super().__init__(f"{state.__module__}.{state.__name__}")


class BlockType(types.Type):
    def __init__(self) -> None:
        super().__init__("Block")


class VectorType(types.IterableType):
    def __init__(self, vector: type[Vector[Any]], is_span: bool = False) -> None:
        self.vector, self.is_span = vector, is_span
        self.record = vector.record if issubclass(vector, Records) else None
        self.holds_references = bool(self.record) or vector is Lists
        self.item = numba_type(self.record or _ITEMS.get(vector, int))
        super().__init__("Span" if is_span else f"{vector.__module__}.{vector.__name__}")

    @property
    def iterator_type(self) -> "CursorType":
        return CursorType(self)


class CursorType(types.SimpleIteratorType):
    def __init__(self, over: VectorType) -> None:
        self.over = over
        super().__init__(f"cursor({over})", over.item)


def numba_type(kind: Any) -> Any:
    if get_origin(kind) is tuple:
        return types.Tuple([numba_type(part) for part in get_args(kind)])
    if kind in (None, int, float, bool):
        return {None: VOID, int: INT, float: types.float64, bool: types.boolean}[kind]
    if kind is Block:
        return BlockType()
    if kind is Span:
        return VectorType(Int32s, is_span=True)
    return VectorType(kind) if issubclass(kind, Vector) else StateType(kind)


register_model(StateType)(models.OpaqueModel)
register_model(BlockType)(lambda manager, kind: models.PrimitiveModel(manager, kind, BLOCK))


@register_model(VectorType)
def _vector_model(manager: Any, kind: VectorType) -> Any:
    if not kind.is_span:
        return models.OpaqueModel(manager, kind)
    members = [("header", types.voidptr), ("start", INT), ("length", INT)]
    return models.StructModel(manager, kind, members)


@register_model(CursorType)
def _cursor_model(manager: Any, kind: CursorType) -> Any:
    members = [("over", kind.over), ("position", types.EphemeralPointer(INT))]
    return models.StructModel(manager, kind, members)


class _Slot:
    """A place in memory, tagged so that it aliases only places of the same name."""

    def __init__(self, builder: Any, base: Value, offset: Value, kind: Any, name: str) -> None:
        self.builder, self.kind = builder, kind
        self.alignment = 8 if kind == BLOCK else None  # all that `realloc` promises
        self.address = builder.gep(builder.bitcast(base, POINTER), [offset], inbounds=True)
        node = builder.module.add_metadata
        scalar = node([name, node(["kernels"]), WORD(0)])
        self.tag = node([scalar, scalar, WORD(0)])

    def _typed(self) -> Value:
        return self.builder.bitcast(self.address, self.kind.as_pointer())

    def load(self) -> Value:
        value = self.builder.load(self._typed(), align=self.alignment)
        value.set_metadata("tbaa", self.tag)
        return value

    def store(self, value: Value) -> None:
        self.builder.store(value, self._typed(), self.alignment).set_metadata("tbaa", self.tag)


def call_symbol(builder: Any, name: str, result: Any, *arguments: Value) -> Value:
    shape = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, shape, name), arguments)


class _Items:
    """Emits the operations of one vector or span."""

    def __init__(self, context: Any, builder: Any, kind: VectorType, value: Value) -> None:
        self.context, self.builder, self.kind, self.value = context, builder, kind, value
        header = builder.extract_value(value, 0) if kind.is_span else value
        self.data = _Slot(builder, header, WORD(8 * DATA), POINTER, "data")
        self.size = _Slot(builder, header, WORD(8 * SIZE), WORD, "size")
        self.capacity = _Slot(builder, header, WORD(8 * CAPACITY), WORD, "capacity")
        self.item_bytes = kind.vector.dtype.itemsize

    def _raise_unless(self, condition: Value, error: type, message: str) -> None:
        with self.builder.if_then(self.builder.not_(condition), likely=False):
            self.context.call_conv.return_user_exc(self.builder, error, (message,))

    def _check(self, comparison: str, index: Value, bound: Value) -> None:
        if CHECK_BOUNDS:
            inside = self.builder.icmp_unsigned(comparison, index, bound)
            self._raise_unless(inside, IndexError, f"out of bounds at {self.context.line}")

    def _slot(self, index: Value) -> _Slot:
        builder, vector = self.builder, self.kind.vector
        if self.kind.is_span:
            self._check("<", index, self.length())
            index = builder.add(index, builder.extract_value(self.value, 1), flags=["nsw"])
        self._check("<", index, self.size.load())
        stored = {Floats: ir.DoubleType(), Blocks: BLOCK}.get(
            vector, ir.IntType(8 * self.item_bytes)
        )
        offset = builder.mul(index, WORD(self.item_bytes), flags=["nsw"])
        return _Slot(builder, self.data.load(), offset, stored, vector.__name__)

    def _reserve(self, needed: Value) -> None:
        builder = self.builder
        with builder.if_then(builder.icmp_signed(">", needed, self.capacity.load()), likely=False):
            done = call_symbol(
                builder, "barbet_reserve", STATUS, self.value, needed, WORD(self.item_bytes)
            )
            self._raise_unless(cgutils.is_not_null(builder, done), MemoryError, "out of memory")

    def length(self) -> Value:
        return self.builder.extract_value(self.value, 2) if self.kind.is_span else self.size.load()

    def get(self, index: Value) -> Value:
        slot = self._slot(index)
        if self.kind.holds_references:
            return slot.address
        return self.builder.sext(slot.load(), WORD) if self.item_bytes < 8 else slot.load()

    def set(self, index: Value, item: Value) -> None:
        slot = self._slot(index)
        slot.store(self.builder.trunc(item, slot.kind) if self.item_bytes < 8 else item)

    def append(self, item: Value) -> None:
        old = self.size.load()
        new = self.builder.add(old, WORD(1))
        self._reserve(new)
        self.size.store(new)
        self.set(old, item)

    def last(self) -> Value:
        return self.get(self.builder.sub(self.size.load(), WORD(1)))

    def pop(self) -> Value:
        item = self.last()
        self.size.store(self.builder.sub(self.size.load(), WORD(1)))
        return item

    def clear(self) -> None:
        self.size.store(WORD(0))

    def truncate(self, size: Value) -> None:
        self._check("<=", size, self.size.load())
        self.size.store(size)

    def grow(self, size: Value, fill: Value) -> None:
        builder, old = self.builder, self.size.load()
        with builder.if_then(builder.icmp_signed(">", size, old)):
            self._reserve(size)
            self.size.store(size)
            with cgutils.for_range(builder, size, start=old) as loop:
                if self.kind.vector is Lists:
                    _Items(self.context, builder, self.kind.item, self.get(loop.index))._forget()
                elif self.kind.record:
                    for name in self.kind.record.fields:
                        _, slot = _field_slot(builder, self.kind.item, self.get(loop.index), name)
                        slot.store(slot.kind(0))
                else:
                    self.set(loop.index, fill)

    def prefetch(self, index: Value) -> None:
        for_reading, for_every_cache, as_data = STATUS(0), STATUS(3), STATUS(1)
        arguments = self._slot(index).address, for_reading, for_every_cache, as_data
        call_symbol(self.builder, "llvm.prefetch.p0", ir.VoidType(), *arguments)

    def _forget(self) -> None:
        self.data.store(POINTER(None))
        self.size.store(WORD(0))
        self.capacity.store(WORD(0))

    def free(self) -> None:
        with self.builder.if_then(cgutils.is_not_null(self.builder, self.capacity.load())):
            call_symbol(self.builder, "free", ir.VoidType(), self.data.load())
        self._forget()

    def span(self, start: Value, length: Value) -> Value:
        return cgutils.make_anonymous_struct(self.builder, [self.value, start, length])

    def whole(self) -> Value:
        return self.span(WORD(0), self.size.load())


def word_address(context: Any, builder: Any, words: Value, index: Value) -> Value:
    return _Items(context, builder, numba_type(Int64s), words)._slot(index)._typed()


def _signature_of(operation: str, kind: VectorType) -> tuple[Any, ...]:
    """The result type, then the parameter types after the vector itself."""
    fill = INT if kind.holds_references else kind.item
    shapes: dict[str, tuple[Any, ...]] = {
        "length": (INT,),
        "get": (kind.item, INT),
        "set": (VOID, INT, kind.item),
        "append": (VOID, kind.item),
        "last": (kind.item,),
        "pop": (kind.item,),
        "truncate": (VOID, INT),
        "prefetch": (VOID, INT),
        "grow": (VOID, INT, fill),
        "span": (numba_type(Span), INT, INT),
        "whole": (numba_type(Span),),
    }
    return shapes.get(operation, (VOID,))


def _lower_operation(key: Any, operation: str) -> None:
    @lower_builtin(key, VectorType, types.VarArg(types.Any))
    def emit(context: Any, builder: Any, signature: Any, arguments: list[Value]) -> Value:
        items = _Items(context, builder, signature.args[0], arguments[0])
        result = getattr(items, operation)(*arguments[1:])
        return context.get_dummy_value() if result is None else result


def _define_operator(function: Any, operation: str) -> None:
    @templates.infer_global(function)
    class Typing(templates.AbstractTemplate):
        def generic(self, arguments: tuple[Any, ...], keywords: Any) -> Any:
            if not isinstance(arguments[0], VectorType):
                return None
            result, *parameters = _signature_of(operation, arguments[0])
            return result(arguments[0], *parameters)

    _lower_operation(function, operation)


def _define_method(operation: str) -> None:
    @templates.bound_function(f"vector.{operation}")
    def resolve(self: Any, kind: VectorType, arguments: Any, keywords: Any) -> Any:
        return None if kind.is_span else templates.signature(*_signature_of(operation, kind))

    members = {"key": VectorType, f"resolve_{operation}": resolve}
    templates.infer_getattr(type("Typing", (templates.AttributeTemplate,), members))
    _lower_operation(f"vector.{operation}", operation)


_define_operator(len, "length")
_define_operator(operator.getitem, "get")
_define_operator(operator.setitem, "set")
for _method in _METHODS.split():
    _define_method(_method)


@lower_builtin("getiter", VectorType)
def _start_cursor(context: Any, builder: Any, signature: Any, arguments: list[Value]) -> Value:
    position = cgutils.alloca_once_value(builder, WORD(0))
    return cgutils.make_anonymous_struct(builder, [arguments[0], position])


@lower_builtin("iternext", CursorType)
@iternext_impl(RefType.UNTRACKED)
def _advance(context: Any, builder: Any, signature: Any, arguments: list[Value], out: Any) -> None:
    over, position = cgutils.unpack_tuple(builder, arguments[0])
    items, index = _Items(context, builder, signature.args[0].over, over), builder.load(position)
    inside = builder.icmp_signed("<", index, items.length())
    out.set_valid(inside)
    with builder.if_then(inside):
        out.yield_(items.get(index))
        builder.store(builder.add(index, WORD(1), flags=["nsw"]), position)


@templates.infer_getattr
class _FieldTyping(templates.AttributeTemplate):
    key = StateType

    def generic_resolve(self, kind: StateType, name: str) -> Any:
        field = kind.state.fields.get(name)
        return numba_type(field.kind) if field else None


def _field_slot(builder: Any, kind: StateType, state: Value, name: str) -> tuple[type, _Slot]:
    field = kind.state.fields[name]
    stored = {int: WORD, bool: WORD, float: ir.DoubleType()}.get(field.kind, POINTER)
    return field.kind, _Slot(builder, state, WORD(8 * field.word), stored, f"{kind}.{name}")


@lower_getattr_generic(StateType)
def _get_field(context: Any, builder: Any, kind: StateType, state: Value, name: str) -> Value:
    field, slot = _field_slot(builder, kind, state, name)
    if issubclass(field, Vector):
        return slot.address
    return cgutils.is_not_null(builder, slot.load()) if field is bool else slot.load()


@lower_setattr_generic(StateType)
def _set_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    field, slot = _field_slot(builder, signature.args[0], arguments[0], name)
    if field not in (int, bool, float):
        raise TypeError(f"a kernel cannot replace the field {name}")
    value = context.cast(builder, arguments[1], signature.args[1], numba_type(field))
    slot.store(builder.zext(value, WORD) if field is bool else value)


def follow_lines() -> None:
    """Have the context know which file and line numba is translating."""
    lower_inst = Lower.lower_inst

    def noting_line(self: Any, instruction: Any) -> None:
        self.context.line = f"{self.fndesc.modname.replace('.', '/')}.py:{instruction.loc.line}"
        lower_inst(self, instruction)

    Lower.lower_inst = noting_line


def declared_signature(function: Callable[..., Any]) -> Any:
    *parameters, result = map(numba_type, function.__annotations__.values())
    return result(*parameters)


def define_function(function: Any, signature: Any, emit: Callable[..., Value]) -> None:
    """Make calls of the global `function` compile to `emit(context, builder, *arguments)`."""
    members = {"key": function, "cases": [signature], "unsafe_casting": False}
    typing = type("Typing", (templates.ConcreteTemplate,), members)
    templates.infer_global(function, types.Function(typing))

    @lower_builtin(function, types.VarArg(types.Any))
    def lower(context: Any, builder: Any, _: Any, arguments: list[Value]) -> Value:
        return emit(context, builder, *arguments)
