"""Compiles kernels with numba, one at a time, and links them into one object file.

Left to itself numba copies every callee into its caller and optimises it again, at each level of the call
graph. Here a call is only a reference to a symbol, and LLVM optimises the linked program once.
"""

import functools
import json
from collections.abc import Callable
from itertools import chain
from threading import Event
from typing import Any

import numba
from llvmlite import binding as llvm
from numba import types
from numba.extending import lower_builtin

from fzn_solver.jit import cache
from fzn_solver.jit.language import ENTRY_POINTS, KERNELS, symbol_of
from fzn_solver.jit.lowering import OPTIONS, SourcePipeline, call_symbol, convert, signature_of, type_calls
from fzn_solver.jit.machine_code import emit, target_machine
from fzn_solver.jit.workers import compile_in_workers

Kernel = Callable[..., Any]

# What numba can still raise, such as a range's step of zero, is a bug. Reporting it starts with this call.
_TRAP_ON_RAISE = """
declare void @llvm.trap()
define void @numba_gil_ensure(ptr %state) alwaysinline {
  call void @llvm.trap()
  unreachable
}
"""
# Of a first build's time on a few cores. The rest is LLVM's.
_SHARE_OF_NUMBA = 0.6
# numba cannot forget a declaration. Should this compiler fail, the fallback must not call symbols that nobody links.
_is_compiling = Event()


def compile_program(toolchain: str, progress: Callable[[float], None]) -> bytes:
    """The object code of every kernel. Those unchanged since the last build with `toolchain` skip numba."""
    kernels = kernels_by_key()
    # An edit that touches no kernel needs no new machine code.
    name = f"program-{cache.fingerprint(part.encode() for part in (toolchain, *kernels))}"
    if code := cache.load(name):
        return code
    known = json.loads(cache.load(f"parts-{toolchain}") or "{}")
    parts = {key: known[key] for key in kernels if key in known}
    try:
        # The second pass takes what the workers have left, so a kernel's fault is raised in this process.
        rest = ((key, compile_alone(function)) for key, function in kernels.items() if key not in parts)
        for key, part in chain(compile_in_workers([key for key in kernels if key not in parts]), rest):
            parts[key] = part
            progress(_SHARE_OF_NUMBA * len(parts) / len(kernels))
    finally:
        cache.store(f"parts-{toolchain}", json.dumps(parts).encode())
    program = _link([_TRAP_ON_RAISE, *(parts[key] for key in kernels)])
    _optimise(program)
    progress((1 + _SHARE_OF_NUMBA) / 2)
    code = emit(program)
    cache.store(name, code)
    return code


def kernels_by_key() -> dict[str, Kernel]:
    """In an order that does not depend on that of the imports, so that every command links the same program."""
    return {cache.fingerprint([_inputs_of(each).encode()]): each for each in sorted(KERNELS, key=symbol_of)}


def _inputs_of(function: Kernel) -> str:
    """All that a kernel's own code depends on: its text, and the constants and signatures that it names."""
    code = function.__code__
    named = [function, *(function.__globals__.get(name) for name in code.co_names)]
    described = [
        (symbol_of(value), *map(_layout, value.__annotations__.values())) if value in KERNELS else value
        for value in named
        if value in KERNELS or isinstance(value, int | float | tuple)
    ]
    return repr((code.co_code, code.co_consts, code.co_names, described))


@functools.cache
def _layout(annotation: Any) -> str:
    parts = [field.annotation for field in getattr(annotation, "fields", {}).values()]
    inner = [*map(_layout, [*parts, *getattr(annotation, "__args__", ())])]
    return cache.fingerprint([repr((annotation, [*getattr(annotation, "fields", ())], inner)).encode()])


@functools.cache
def _declare_all() -> None:
    for function in KERNELS:
        _declare(function)


def _declare(function: Kernel) -> None:
    declared = signature_of(function)

    def call(context: Any, builder: Any, actual: Any, values: Any) -> Any:
        pairs = zip(values, actual.args, declared.args, strict=True)
        arguments = [convert(context, builder, *pair) for pair in pairs]
        return call_symbol(builder, symbol_of(function), context.get_value_type(declared.return_type), arguments)

    type_calls(function, lambda *arguments: declared.return_type(*arguments) if _is_compiling.is_set() else None)
    lower_builtin(function, types.VarArg(types.Any))(call)


def compile_alone(function: Kernel) -> str:
    """The kernel as LLVM's source."""
    _declare_all()
    level, numba.config.OPT = numba.config.OPT, type(numba.config.OPT)(0)
    _is_compiling.set()
    try:
        compiled = numba.cfunc(signature_of(function), pipeline_class=SourcePipeline, **OPTIONS)(function)
    finally:
        _is_compiling.clear()
        numba.config.OPT = level
    module = llvm.parse_assembly(compiled.inspect_llvm())
    for symbol in (*module.functions, *module.global_variables):
        if symbol.name == compiled.native_name:
            symbol.name = symbol_of(function)
        elif not symbol.is_declaration:
            symbol.linkage = "internal"
    # numba forbids inlining the body into its C wrapper, which would then stand between every two kernels.
    return str(module).replace("{ noinline }", "{ alwaysinline }")


def _link(parts: list[str]) -> Any:
    """By halves, since each link walks all of the module that it adds to."""
    if len(parts) == 1:
        return llvm.parse_assembly(parts[0])
    program = _link(parts[: len(parts) // 2])
    program.link_in(_link(parts[len(parts) // 2 :]))
    return program


def _optimise(program: Any) -> None:
    machine = target_machine()
    program.triple, program.data_layout = machine.triple, str(machine.target_data)
    visible = set(map(symbol_of, ENTRY_POINTS))
    for function in program.functions:
        if not function.is_declaration and function.name not in visible:
            function.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=3))
    passes.getModulePassManager().run(program, passes)
    needed = [symbol.name for symbol in program.functions if symbol.is_declaration]
    needed = [name for name in needed if name.startswith(("Py", "_Py", "numba", "NRT"))]
    if needed:
        raise RuntimeError(f"a kernel needs Python or numba at run time: {needed}")
