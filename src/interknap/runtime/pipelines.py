"""Numba's compiler, less the work that kernels do not need. `internals.py` tries it out first.

Numba optimises every function and makes machine code for it, and then does both again inside each
function that calls it. Here only a kernel that Python calls gets either.
"""

from typing import Any

from llvmlite.binding import Linkage, create_new_module_pass_manager
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _KernelLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Numba would set up a pass manager for each mere declaration too."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager()
                passes.run(function, builder)


class _InnerLibrary(_KernelLibrary):
    def _optimize_final_module(self) -> None:
        """Keep the code for the callers, and leave none to be turned into machine code."""
        for function in self._final_module.functions:
            if not function.is_declaration and function.linkage == Linkage.external:
                function.linkage = "linkonce_odr"  # which may be dropped where nothing calls it
        self._shared_module = self._final_module.clone()
        passes = create_new_module_pass_manager()
        passes.add_global_dead_code_eliminate_pass()
        passes.run(self._final_module, self._codegen._pass_builder())


class KernelPipeline(Compiler):
    _library = _KernelLibrary

    def compile_extra(self, function: Any) -> Any:
        self.state.library = self._library(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        return super().compile_extra(function)


class InnerPipeline(KernelPipeline):
    _library = _InnerLibrary
