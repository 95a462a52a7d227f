"""Many small reads of one file in one call, so that threads do not hand the GIL back and forth at each. POSIX only."""

from numba import types

from limbseek.compute.kernels import kernel
from limbseek.compute.types import Array

_pread = types.ExternalFunction("pread", types.intp(types.intc, types.uintp, types.uintp, types.int64))


@kernel
def read_pieces(descriptor: int, places: Array, bounds: Array, target: Array) -> bool:
    """Fill the bytes `target[bounds[n]:bounds[n + 1]]` from `places[n]` of the file. False if a read fails."""
    for piece, place in enumerate(places):
        part = target[bounds[piece] : bounds[piece + 1]]
        if _pread(descriptor, part.ctypes.data, len(part), place) != len(part):
            return False
    return True
