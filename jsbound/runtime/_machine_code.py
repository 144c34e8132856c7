"""Running a compiled kernel without importing numba.

Importing numba and filling its registries takes ten times as long as solving ft10. A kernel needs
neither: its object code has the wrapper that numba wrote for calls from Python, and refers only to
the interpreter, the C library and one small extension module of numba's.
"""

import builtins
import ctypes
import functools
import importlib.machinery
import importlib.util
import sys
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

import llvmlite.binding as llvm

Entry: TypeAlias = Callable[[None, tuple[Any, ...], None], Any]
"""A C function of `self`, `args` and `kwargs`, as in CPython's METH_VARARGS | METH_KEYWORDS."""

_ENTRY = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)


class MachineCode(NamedTuple):
    object_file: bytes
    entry: str
    """The symbol of the wrapper."""
    imports: tuple[str, ...]
    """The symbols that it needs from outside."""


def load(code: MachineCode) -> Entry:
    _add_numba_symbols()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(jit=True)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    if not all(map(llvm.address_of_symbol, code.imports)):
        from jsbound.runtime._compiler import start_numba

        start_numba()  # it loads what is missing, such as a vector library for `log`
    engine.add_object_file(llvm.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    address = engine.get_function_address(code.entry)
    engine.detach()  # never free the code: a daemon thread may run in it until the very end
    return _ENTRY(address)


def numba_folder() -> str:
    spec = importlib.util.find_spec("numba")
    if spec is None or not spec.submodule_search_locations:
        raise ModuleNotFoundError("jsbound needs numba", name="numba")
    return spec.submodule_search_locations[0]


@functools.cache
def _add_numba_symbols() -> None:
    """Give LLVM the symbols that numba's `_load_global_helpers` would."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    for name, address in _helper_library().c_helpers.items():
        llvm.add_symbol(f"numba_{name}", address)
    llvm.add_symbol("_Py_NoneStruct", id(None))
    for value in vars(builtins).values():
        if isinstance(value, type) and issubclass(value, BaseException):
            llvm.add_symbol(f"PyExc_{value.__name__}", id(value))


def _helper_library() -> Any:
    name = "numba._helperlib"
    if "numba" in sys.modules:
        return importlib.import_module(name)
    spec = importlib.machinery.PathFinder.find_spec(name, [numba_folder()])
    assert spec is not None
    library = importlib.util.module_from_spec(spec)
    if "numba" not in sys.modules:
        sys.modules.pop(name, None)  # or a later `import numba` would not bind it to the package
    return library
