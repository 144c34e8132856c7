"""What every algorithm runs on: compilation, the clock, and safe writes.

For compilation, begin with `_jit.py`.
"""

from jsbound.runtime._clock import clock
from jsbound.runtime._cores import usable_cores
from jsbound.runtime._files import (
    AtomicFile,
    PathLike,
    cannot_write,
    require_path,
    sync_folder,
    write_atomically,
)
from jsbound.runtime._heap import pop, push
from jsbound.runtime._jit import before_compiling, inline, intrinsic, kernel, routine
from jsbound.runtime._locks import locked, reserved
from jsbound.runtime._peek import peek
from jsbound.runtime._random import Random, below, new_random, uniform
from jsbound.runtime._stop import Stop
from jsbound.runtime._variants import by_reference, signed, switch
