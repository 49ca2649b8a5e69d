"""Compile a kernel's helpers only as far as LLVM's code, and leave the rest to the kernel.

numba would optimise each helper and turn it into machine code that never runs, and do both again
in every function that calls it.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Deferred(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()  # what callers link in
        pairs = zip(self._shared_module.functions, self._final_module.functions, strict=True)
        for shared, own in pairs:
            if not own.is_declaration:
                if shared.linkage.name == "external":
                    shared.linkage = "linkonce_odr"  # as numba does, so that copies can merge
                own.linkage = "available_externally"  # which gets no machine code


class HelperCompiler(Compiler):
    def compile_extra(self, func: Any) -> Any:
        self.state.library = _Deferred(self.state.targetctx.codegen(), func.__qualname__)
        return super().compile_extra(func)
