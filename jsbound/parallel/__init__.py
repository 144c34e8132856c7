"""Spreading one run over threads and machines, and saving it as it goes.

`_team.py` divides the threads between schedules and bounds. `_coordinator.py` sends parts of the
search to a Dask cluster, which `_connection.py` reaches and `_cluster.py` watches.
`_checkpoints.py` keeps the certificate resumable.
"""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.parallel._checkpoints import Checkpoints
    from jsbound.parallel._cluster import Cluster
    from jsbound.parallel._connection import connected
    from jsbound.parallel._coordinator import Coordinator
    from jsbound.parallel._team import Prover, Team, worker_seed
    from jsbound.parallel._threads import Threads
else:
    __getattr__ = load_on_use(__name__)
