"""What stored results say of the program and the machine that made them."""

import functools
import platform

from jsbound.core import __version__


@functools.cache
def provenance() -> dict[str, str]:
    """The processor goes by LLVM's name for its design, which is what the kernels are made for."""
    from llvmlite.binding import get_host_cpu_name

    return {
        "jsbound_version": __version__,
        "processor": f"{platform.machine()} {get_host_cpu_name()}",
    }
