"""Runs the kernels through numba's public `cfunc` and `register_jitable`: its own linking, its own JIT, no cache."""

from collections.abc import Callable
from threading import Lock
from typing import Any

import numba
from numba.extending import register_jitable

from fzn_solver.jit.language import ENTRY_POINTS, KERNELS, symbol_of
from fzn_solver.jit.lowering import OPTIONS, signature_of


def compile_on_demand() -> Callable[[str], int]:
    """Returns the lookup of each entry point's address. A model needs few of them, so each waits for its first use."""
    for function in KERNELS:
        register_jitable(no_cfunc_wrapper=True, **OPTIONS)(function)
    functions = {symbol_of(function): function for function in ENTRY_POINTS}
    compiled: dict[str, Any] = {}
    lock = Lock()

    def address_of(symbol: str) -> int:
        with lock:
            if symbol not in compiled:
                compiled[symbol] = numba.cfunc(signature_of(functions[symbol]), **OPTIONS)(functions[symbol])
            return int(compiled[symbol].address)

    return address_of
