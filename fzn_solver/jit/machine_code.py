"""Loads compiled kernels with llvmlite alone, which is several times as quick to import as numba."""

from typing import Any

import llvmlite
from llvmlite import binding as llvm


def host_description() -> str:
    """Everything about this machine that the object code depends on."""
    return f"{llvmlite.__version__} {llvm.get_process_triple()} {llvm.get_host_cpu_name()} {_features()}"


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    # Most loops over structs are short, and gathers make them slower.
    features = _features() + (",+prefer-no-gather,+prefer-no-scatter" if "+avx2" in _features() else "")
    return target.create_target_machine(
        cpu=llvm.get_host_cpu_name(), features=features, opt=3, codemodel="jitdefault", jit=True
    )


class LoadedObject:
    """Object code in executable memory, for as long as this lives."""

    def __init__(self, code: bytes) -> None:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()

    def address_of(self, symbol: str) -> int:
        return int(self._engine.get_function_address(symbol))


def _features() -> str:
    try:
        return str(llvm.get_host_cpu_features().flatten())
    except RuntimeError:
        return ""
