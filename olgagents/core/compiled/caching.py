"""numba's cache of compiled kernels, made to cost only time when it is damaged or full."""

import pickle
import warnings
import zlib
from contextlib import suppress
from typing import Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache
from numba.core.serialize import dumps


class _Checksummed(CompileResultCacheImpl):
    """Damaged machine code would be loaded without complaint, and crash or compute nonsense."""

    def reduce(self, cres: Any) -> tuple[int, bytes]:
        content = dumps(super().reduce(cres))
        return zlib.crc32(content), content

    def rebuild(self, target_context: Any, payload: tuple[int, bytes]) -> Any:
        checksum, content = payload
        if zlib.crc32(content) != checksum:
            raise ValueError("The cached kernel has changed since it was saved.")
        return super().rebuild(target_context, pickle.loads(content))


class ForgivingCache(FunctionCache):
    _impl_class = _Checksummed

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can raise anything
            self._forget()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception as error:
            self._forget()  # the index is written first, and may now point at an older kernel
            warnings.warn(
                f"Compiled kernels cannot be cached ({getattr(error, 'strerror', error)}), so "
                "they will be compiled again next time. NUMBA_CACHE_DIR can name another place.",
                RuntimeWarning,
                stacklevel=1,
            )

    def _forget(self) -> None:
        with suppress(OSError):
            self.flush()
