"""Turns an optimised program into bytes for the cache, and those bytes back into callable code, without numba.

On Linux with a linker the bytes are a shared library, which loads in a millisecond. Elsewhere they are an object
file for llvmlite's loader, which takes some 40 ms to import.
"""

import ctypes
import os
import sys
from collections.abc import Callable
from typing import Any

_LIBRARY = b"L"
_OBJECT = b"O"
_CPU_FIELDS = (b"vendor_id", b"cpu family", b"model", b"flags", b"CPU implementer", b"CPU part", b"Features")


def host_description() -> bytes:
    """What the code depends on in this machine's processor."""
    if sys.platform == "linux" and os.path.exists("/proc/cpuinfo"):
        with open("/proc/cpuinfo", "rb", buffering=0) as file:
            lines = file.read(8192).partition(b"\n\n")[0].splitlines()
        fields = [line for line in lines if line.startswith(_CPU_FIELDS)]
        if fields:
            return b"\n".join(fields)
    llvm = _llvm()
    return f"{llvm.get_process_triple()} {llvm.get_host_cpu_name()} {_features()}".encode()


def target_machine(for_library: bool = False) -> Any:
    llvm = _llvm()
    # Most loops over structs are short, and gathers make them slower.
    features = _features() + (",+prefer-no-gather,+prefer-no-scatter" if "+avx2" in _features() else "")
    model = {"reloc": "pic", "codemodel": "small"} if for_library else {"codemodel": "jitdefault", "jit": True}
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=llvm.get_host_cpu_name(), features=features, opt=3, **model)


def emit(program: Any) -> bytes:
    import shutil
    import subprocess
    import tempfile

    if hasattr(os, "memfd_create") and (linker := shutil.which("ld")):
        try:
            with tempfile.TemporaryDirectory() as folder:
                with open(f"{folder}/kernels.o", "wb") as file:
                    file.write(target_machine(for_library=True).emit_object(program.clone()))
                command = [linker, "-shared", "-Bsymbolic", "-z", "noexecstack", "-o", "kernels.so", "kernels.o"]
                subprocess.run(command, cwd=folder, check=True, capture_output=True)
                with open(f"{folder}/kernels.so", "rb") as library:
                    code = _LIBRARY + library.read()
            load(code)
        except (OSError, subprocess.CalledProcessError):
            pass  # for example where memory files may not be executed
        else:
            return code
    return _OBJECT + bytes(target_machine().emit_object(program))


def load(code: bytes) -> Callable[[str], int]:
    """Returns the lookup of each symbol's address. The code stays in memory for as long as that lives."""
    if code.startswith(_LIBRARY):
        # Left open: the dynamic loader tells libraries apart by their paths.
        descriptor = os.memfd_create("pylotsize-kernels")
        with open(descriptor, "wb", closefd=False) as file:
            file.write(memoryview(code)[1:])
        library = ctypes.CDLL(f"/proc/self/fd/{descriptor}")
        return lambda symbol: ctypes.cast(library[symbol], ctypes.c_void_p).value or 0
    llvm = _llvm()
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code[1:]))
    engine.finalize_object()
    return lambda symbol: int(engine.get_function_address(symbol))


def _llvm() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


def _features() -> str:
    try:
        return str(_llvm().get_host_cpu_features().flatten())
    except RuntimeError:
        return ""
