"""Compiling an `entry` and all that it calls as one whole.

Left alone, numba optimises a function anew, and makes machine code of it, at each level of calls
above it. That would take minutes. This rests on numba's private classes.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, compiler, config


class _Callee(codegen.JITCodeLibrary):
    """One function as numba has lowered it, without its own callees."""

    def _skip(self, *arguments: Any) -> int:
        return 0

    _optimize_functions = get_pointer_to_function = set_env = _skip

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            is_ours = function.name.startswith("_ZN7jsbound") and not function.is_declaration
            if is_ours and "alwaysinline" not in function.attributes:
                function.attributes.add("noinline")
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._final_module.data_layout, self._finalized = self._codegen._data_layout, True

    @property
    def codegen(self) -> "_Callee":
        return self


class _Entry(codegen.JITCodeLibrary):
    def finalize(self) -> None:
        callees = self._linking_libraries
        for callee in callees:
            if isinstance(callee, _Callee):
                callees += [each for each in callee._linking_libraries if each not in callees]
        super().finalize()

    def _optimize_final_module(self) -> None:
        """Internal functions are dropped once inlined, and lose the arguments that they ignore."""
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = "internal"
        tuning = llvm.create_pipeline_tuning_options(speed_level=int(config.OPT))
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        passes = llvm.create_pass_builder(self._codegen._tm, tuning)
        passes.getModulePassManager().run(self._final_module, passes)


class CalleePipeline(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, library: None, *others: Any) -> None:
        super().__init__(typing, target, _Callee(target.codegen(), "callee"), *others)


class EntryPipeline(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, library: None, *others: Any) -> None:
        whole = _Entry(target.codegen(), "entry")
        whole.enable_object_caching()
        super().__init__(typing, target, whole, *others)
