"""Teaches numba the structs and views of `language.py`, and to stop at LLVM's source.

They are bare pointers, so a call copies no array header and counts no reference. Each field has an alias
class of its own, which lets LLVM keep it in a register across stores to anything else.

No other file imports `numba.core`, which may change in any release: hence the cap on numba in pyproject.toml.
"""

import operator
import os
from collections.abc import Callable
from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.imputils import RefType, iternext_impl
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer,
    infer_getattr,
    infer_global,
    signature,
)
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from fzn_solver.jit.language import WORD, Struct, Table, invoke, resized

BOUNDS_CHECKS = os.environ.get("PYLOTSIZE_KERNELS") == "checked"
# Division by zero raises nothing, so a kernel has no path back into Python. Floats never decide an answer, so
# their sums may be reordered for SIMD.
OPTIONS = {"error_model": "numpy", "_nrt": False, "fastmath": {"reassoc", "contract", "nsz"}}

INT = ir.IntType(64)
POINTER = INT.as_pointer()
# They are for closures, `with` and array expressions, which no kernel has.
_IDLE_PASSES = {"inline_closure_likes", "with_lifting", "nopython_rewrites"}


class _UnloadedLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0


class SourcePipeline(Compiler):  # type: ignore[misc]
    """Stops at LLVM's source. numba would go on to optimise it and make machine code that nobody runs."""

    def define_pipelines(self) -> Any:
        self.state.library = _UnloadedLibrary(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [step for step in pipeline.passes if step[0].name() not in _IDLE_PASSES]
            pipeline.finalize()
        return pipelines


class StructType(types.Type):  # type: ignore[misc]
    def __init__(self, struct: type[Struct]) -> None:
        self.struct = struct
        super().__init__(f"{struct.__module__}.{struct.__name__}")


class ViewType(types.IterableType):  # type: ignore[misc]
    def __init__(self, container: Any, element: type) -> None:
        self.element = numba_type(element)
        self.is_table = container is Table
        self.stride = container.stride(element) // WORD
        super().__init__(f"{container.__name__}[{self.element}]")

    @property
    def iterator_type(self) -> "CursorType":
        return CursorType(self)


class CursorType(types.SimpleIteratorType):  # type: ignore[misc]
    def __init__(self, view: ViewType) -> None:
        self.view = view
        super().__init__(f"iter({view})", view.element)


@cache
def numba_type(annotation: Any) -> Any:
    simple = {int: types.int64, float: types.float64, bool: types.boolean, None: types.none}
    if annotation in simple:
        return simple[annotation]
    container = getattr(annotation, "__origin__", None)
    if container is tuple:
        return types.Tuple([numba_type(member) for member in annotation.__args__])
    return ViewType(container, annotation.__args__[0]) if container else StructType(annotation)


def signature_of(function: Callable[..., Any]) -> Any:
    *arguments, result = map(numba_type, function.__annotations__.values())
    return result(*arguments)


register_model(StructType)(lambda manager, type_: models.PrimitiveModel(manager, type_, POINTER))
register_model(ViewType)(
    lambda manager, type_: models.StructModel(
        manager, type_, [("data", types.CPointer(types.int64)), ("length", types.int64)]
    )
)
register_model(CursorType)(
    lambda manager, type_: models.StructModel(
        manager, type_, [("view", type_.view), ("index", types.EphemeralPointer(types.int64))]
    )
)


def _alias_class(builder: Any, name: str) -> Any:
    add = builder.module.add_metadata
    node = add([name, add(["kernel memory"]), INT(0)])
    return add([node, node, INT(0)])


def _slots(context: Any, builder: Any, type_: Any, pointer: Any) -> list[Any]:
    if isinstance(type_, ViewType):
        return [builder.bitcast(pointer, POINTER.as_pointer()), builder.gep(pointer, [INT(1)])]
    stored = INT if type_ == types.boolean else context.get_value_type(type_)
    return [builder.bitcast(pointer, stored.as_pointer())]


def _load(context: Any, builder: Any, type_: Any, pointer: Any, alias: str) -> Any:
    words = [builder.load(slot) for slot in _slots(context, builder, type_, pointer)]
    for word in words:
        word.set_metadata("tbaa", _alias_class(builder, alias))
    if isinstance(type_, ViewType):
        return cgutils.make_anonymous_struct(builder, words)
    return builder.icmp_signed("!=", words[0], INT(0)) if type_ == types.boolean else words[0]


def _store(context: Any, builder: Any, type_: Any, pointer: Any, alias: str, value: Any) -> None:
    if isinstance(type_, ViewType):
        words = cgutils.unpack_tuple(builder, value, 2)
    else:
        words = [builder.zext(value, INT) if type_ == types.boolean else value]
    for word, slot in zip(words, _slots(context, builder, type_, pointer), strict=True):
        builder.store(word, slot).set_metadata("tbaa", _alias_class(builder, alias))


def _field(builder: Any, owner: StructType, pointer: Any, name: str) -> tuple[Any, Any, str]:
    field = owner.struct.fields[name]
    return numba_type(field.annotation), builder.gep(pointer, [INT(field.offset)], inbounds=True), f"{owner}.{name}"


def convert(context: Any, builder: Any, value: Any, source: Any, target: Any) -> Any:
    if isinstance(source, types.Float) and not isinstance(target, types.Float):
        raise TypeError(f"a float would be cut to {target}: round it first")
    return context.cast(builder, value, source, target)


def call_symbol(builder: Any, name: str, result: Any, arguments: list[Any]) -> Any:
    """Call a function that a linker will supply."""
    type_ = ir.FunctionType(result, [value.type for value in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, type_, name), arguments)


@infer_getattr
class _FieldTyping(AttributeTemplate):  # type: ignore[misc]
    key = StructType

    def generic_resolve(self, owner: StructType, name: str) -> Any:
        field = owner.struct.fields.get(name)
        return numba_type(field.annotation) if field else None


def _get_field(context: Any, builder: Any, owner: StructType, pointer: Any, name: str) -> Any:
    return _load(context, builder, *_field(builder, owner, pointer, name))


def _set_field(context: Any, builder: Any, call: Any, arguments: Any, name: str) -> None:
    _store(context, builder, *_field(builder, call.args[0], arguments[0], name), arguments[1])


def type_calls(function: Any, typer: Callable[..., Any]) -> None:
    """Let `typer` give the signature of a call to `function`, from the types of its arguments."""

    def generic(self: Any, arguments: Any, keywords: Any) -> Any:
        return typer(*arguments)

    template = type("CallTyping", (AbstractTemplate,), {"generic": generic, "key": function})
    infer_global(function, types.Function(infer(template)))


def _type_operator(function: Any, typer: Callable[..., Any]) -> None:
    type_calls(function, lambda first, *rest: typer(first, *rest) if isinstance(first, ViewType) else None)


def _getitem_signature(view: ViewType, index: Any) -> Any:
    if isinstance(index, types.SliceType):
        return signature(view, view, types.slice2_type)
    return signature(view.element, view, types.int64) if isinstance(index, types.Integer) else None


def _check_at_most(builder: Any, index: Any, limit: Any, relation: str) -> None:
    if BOUNDS_CHECKS:
        with builder.if_then(builder.not_(builder.icmp_unsigned(relation, index, limit)), likely=False):
            cgutils.printf(builder, f"index %lld, limit %lld, in {builder.function.name[:120]}\n", index, limit)
            call_symbol(builder, "fflush", ir.IntType(32), [POINTER(None)])
            builder.call(builder.module.declare_intrinsic("llvm.trap", fnty=ir.FunctionType(ir.VoidType(), [])), [])


def _element(builder: Any, type_: ViewType, view: Any, index: Any, relation: str = "<") -> Any:
    data, length = cgutils.unpack_tuple(builder, view, 2)
    _check_at_most(builder, index, length, relation)
    return builder.gep(data, [builder.mul(index, INT(type_.stride), flags=["nsw"])], inbounds=True)


def _read(context: Any, builder: Any, type_: ViewType, view: Any, index: Any) -> Any:
    pointer = _element(builder, type_, view, index)
    return pointer if type_.is_table else _load(context, builder, type_.element, pointer, str(type_))


def _get_item(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return _read(context, builder, call.args[0], *arguments)


def _get_slice(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    view, bounds = arguments[0], context.make_helper(builder, call.args[1], arguments[1])
    length = builder.extract_value(view, 1)
    is_open = builder.icmp_signed("==", bounds.stop, INT(types.intp.maxval))
    stop = builder.select(is_open, length, bounds.stop)
    _check_at_most(builder, stop, length, "<=")
    _check_at_most(builder, bounds.start, stop, "<=")
    data = _element(builder, call.args[0], view, bounds.start, "<=")
    return cgutils.make_anonymous_struct(builder, [data, builder.sub(stop, bounds.start)])


def _set_item(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    type_, (view, index, value) = call.args[0], arguments
    pointer = _element(builder, type_, view, index)
    if type_.is_table:
        for name in type_.element.struct.fields:
            copied = _get_field(context, builder, type_.element, value, name)
            _store(context, builder, *_field(builder, type_.element, pointer, name), copied)
    else:
        value = convert(context, builder, value, call.args[2], type_.element)
        _store(context, builder, type_.element, pointer, str(type_), value)
    return context.get_dummy_value()


def _get_cursor(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return cgutils.make_anonymous_struct(builder, [arguments[0], cgutils.alloca_once_value(builder, INT(0))])


def _advance(context: Any, builder: Any, call: Any, arguments: Any, result: Any) -> None:
    view, place = cgutils.unpack_tuple(builder, arguments[0], 2)
    index = builder.load(place)
    is_valid = builder.icmp_signed("<", index, builder.extract_value(view, 1))
    result.set_valid(is_valid)
    with builder.if_then(is_valid):
        result.yield_(_read(context, builder, call.args[0].view, view, index))
        builder.store(builder.add(index, INT(1), flags=["nsw"]), place)


def _invoke(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    code, first, second = arguments
    function = builder.inttoptr(code, ir.FunctionType(INT, [POINTER, POINTER]).as_pointer())
    return builder.call(function, [first, builder.inttoptr(second, POINTER)])


lower_getattr_generic(StructType)(_get_field)
lower_setattr_generic(StructType)(_set_field)
_type_operator(operator.getitem, _getitem_signature)
_type_operator(operator.setitem, lambda view, index, value: signature(types.none, view, types.int64, value))
_type_operator(len, lambda view: signature(types.int64, view))
lower_builtin(operator.getitem, ViewType, types.Integer)(_get_item)
lower_builtin(operator.getitem, ViewType, types.SliceType)(_get_slice)
lower_builtin(operator.setitem, ViewType, types.Integer, types.Any)(_set_item)
lower_builtin(len, ViewType)(lambda context, builder, call, arguments: builder.extract_value(arguments[0], 1))
lower_builtin("getiter", ViewType)(_get_cursor)
lower_builtin("iternext", CursorType)(iternext_impl(RefType.UNTRACKED)(_advance))
_type_operator(resized, lambda view, length: signature(view, view, types.int64))
lower_builtin(resized, ViewType, types.Integer)(lambda context, builder, call, values: builder.insert_value(*values, 1))
type_calls(invoke, lambda *arguments: signature(types.int64, *arguments))
lower_builtin(invoke, types.Integer, StructType, types.Integer)(_invoke)
