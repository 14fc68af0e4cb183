"""The kernel as machine code. Importing this module loads that from the cache, or compiles it."""

import numba

from .bound import bounds
from .compiler import entry_point
from .layout import Code

_whole, _matrix, _block = numba.int64, numba.float64[:, ::1], numba.float64[:, :, ::1]
_code = numba.types.NamedTuple(
    [_whole[:, ::1], _matrix, _whole[::1], _matrix, _whole[:, ::1], _matrix, _whole], Code
)
KERNEL = entry_point(
    bounds, (_code, _matrix, _matrix, _matrix, numba.boolean, _matrix, *[_block] * 6, _matrix)
)
