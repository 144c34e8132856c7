"""From a kernel's Python to its object code. It is imported only when one must be compiled.

Left alone, numba optimises each function together with all that it calls and turns the whole into
machine code, so the innermost routines are worked over once per level of calls. Here a function
only becomes LLVM IR, and a kernel is linked, optimised and emitted once. This rests on numba's
private classes, which is why its version is capped.
"""

import contextlib
import functools
import gc
from collections.abc import Callable, Iterator
from typing import Any

import llvmlite.binding as llvm
import numba
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, codegen, compiler, config
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.typing import templates

from jsbound.runtime.jit._machine_code import MachineCode
from jsbound.runtime.jit._references import Reference
from jsbound.runtime.jit._signature import Array, Group, Type


class _Unlinked(codegen.JITCodeLibrary):
    """One function's IR, and the libraries of its callees. Numba cannot run it."""

    def __init__(self, generator: Any) -> None:
        super().__init__(generator, "unlinked")
        self.modules: list[str] = []

    def add_ir_module(self, module: ir.Module) -> None:
        # Each function has a pointer to its Python constants, which numba sets on loading. Code
        # that allocates nothing has no use for them, but tests that the pointer is not null.
        for value in module.global_values:
            if value.name.startswith("_ZN08NumbaEnv"):
                value.linkage, value.global_constant = "internal", True
                value.initializer = cgutils.intp_t(1).inttoptr(value.value_type)
        self.modules.append(cgutils.normalize_ir_text(str(module)))

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0

    @property
    def codegen(self) -> "_Unlinked":
        return self

    def set_env(self, name: str, environment: Any) -> None:
        if environment.consts:
            raise TypeError(f"compiled code cannot make Python objects of {environment.consts}")


# Numba's passes for what compiled code here never has: inner functions, comprehensions, `with`,
# arithmetic on whole arrays, and inlining before LLVM. Each would walk over every function.
_UNUSED = {
    "inline_closure_likes",
    "make_function_op_code_to_jit_function",
    "with_lifting",
    "nopython_rewrites",
    "inline_inlinables",
    "inline_overloads",
}


class _Pipeline(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, library: None, *others: Any) -> None:
        super().__init__(typing, target, _Unlinked(target.codegen()), *others)

    def define_pipelines(self) -> list[Any]:
        [pipeline] = super().define_pipelines()
        pipeline.passes[:] = [step for step in pipeline.passes if step[0].name() not in _UNUSED]
        pipeline.finalize()
        return [pipeline]


# Without numba's runtime, arrays are not reference-counted and cannot be allocated or returned.
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "pipeline_class": _Pipeline,
}


def start_numba() -> None:
    with global_compiler_lock:
        cpu_target.target_context.refresh()


def add_routine(
    name: Callable[..., Any], choose: Callable[..., Callable[..., Any]], inline: bool
) -> None:
    """Let compiled code call, as `name`, the function that `choose` picks by the arguments' types.

    This is numba's `overload`, which however compiles anew for each kind of caller.
    """
    template = templates.make_overload_template(name, choose, {}, strict=False, inline="never")
    template._get_jit_decorator = lambda _: lambda **_: lambda body: _dispatcher(body, inline)
    templates.infer_global(name, types.Function(templates.infer(template)))


@functools.cache
def _dispatcher(body: Callable[..., Any], inline: bool) -> Any:
    return numba.njit(forceinline=inline, no_cpython_wrapper=True, **_OPTIONS)(body)


def add_intrinsic(name: Callable[..., Any], definition: Callable[..., Any]) -> None:
    intrinsic = extending.intrinsic(definition)
    with global_compiler_lock:
        typing = cpu_target.typing_context
        typing.refresh()
        typing.insert_global(name, typing.resolve_value_type(intrinsic))


def compile_kernel(function: Callable[..., Any], signature: Group) -> MachineCode:
    with global_compiler_lock, _no_collection():
        dispatcher = numba.njit(nogil=True, **_OPTIONS)(function)
        dispatcher.compile(tuple(map(_numba_type, signature.members)))
        [result] = dispatcher.overloads.values()
        entry = result.fndesc.llvm_cpython_wrapper_name
        return _emit(_link(result.library, entry), entry)


def _link(root: _Unlinked, entry: str) -> llvm.ModuleRef:
    """One module with all that the kernel calls, directly or not."""
    libraries: list[Any] = [root]
    for library in libraries:
        if isinstance(library, _Unlinked):
            callees = dict.fromkeys(library._linking_libraries)
            libraries += [callee for callee in callees if callee not in libraries]
    ours = [library for library in libraries if isinstance(library, _Unlinked)]
    module, *others = [llvm.parse_assembly(text) for library in ours for text in library.modules]
    for other in others:
        module.link_in(other)
    for library in libraries:
        if library not in ours:  # one of numba's own, such as `max`
            module.link_in(library._get_module_for_linking(), preserve=True)
    # Internal functions are dropped once inlined, and lose the arguments that they do not use.
    for function in module.functions:
        if not function.is_declaration and function.name != entry:
            function.linkage = "internal"
    module.verify()
    return module


def _emit(module: llvm.ModuleRef, entry: str) -> MachineCode:
    machine = cpu_target.target_context.codegen()._tm
    tuning = llvm.create_pipeline_tuning_options(speed_level=int(config.OPT))
    tuning.loop_vectorization, tuning.slp_vectorization = True, False  # as numba has them
    # Most loops are over one machine or job. Unrolled, they compile slowly, and cost the search 6%.
    tuning.loop_unrolling = tuning.loop_interleaving = False
    passes = llvm.create_pass_builder(machine, tuning)
    passes.getModulePassManager().run(module, passes)
    symbols = [*module.functions, *module.global_variables]
    if any(symbol.name.startswith("numba.dynamic.globals") for symbol in symbols):
        raise TypeError("compiled code cannot use a large global array; pass it as an argument")
    imports = [s.name for s in symbols if s.is_declaration and not s.name.startswith("llvm.")]
    return MachineCode(machine.emit_object(module), entry, tuple(imports))


def _numba_type(kind: Type, by_reference: bool = False) -> Any:
    if isinstance(kind, Array):
        item = numba.from_dtype(kind.dtype)
        return types.Array(item, kind.ndim, kind.layout, readonly=kind.readonly)
    if isinstance(kind, Group):
        by_reference |= hasattr(kind.kind, "_by_reference")
        members = [_numba_type(member, by_reference) for member in kind.members]
        whole = types.BaseTuple.from_types(members, kind.kind)
        return Reference(whole) if by_reference and kind.kind is not tuple else whole
    return types.none if kind is type(None) else numba.typeof(kind(0))


@contextlib.contextmanager
def _no_collection() -> Iterator[None]:
    """Numba makes millions of objects that stay in use, and the collector would keep scanning.

    To freeze and thaw them puts them into the oldest generation unseen. It would also thaw what
    the caller has frozen, so then they are left young.
    """
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():
            gc.freeze()
            gc.unfreeze()
        if enabled:
            gc.enable()
