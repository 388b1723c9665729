"""Run one notebook with papermill, in a process that the runner can time and stop.

The arguments are the job's folder, the notebook's working folder, and a path for sockets. The job's
folder holds `source.ipynb`. The worker adds a dot in `progress` for each cell that starts, and
`executed.ipynb` once the cells have run or one of them has failed.
"""

import json
import os
import sys
from pathlib import Path
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from papermill.engines import NBClientEngine
from papermill.iorw import load_notebook_node

_LONGEST_SOCKET = 90  # bytes in a path; systems allow a little over 100


def work(job: Path, working_folder: str, socket: str) -> None:
    """Execute the job's notebook on a kernel of this very interpreter."""

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            # With no folders to look in, "python3" is the ipykernel that is installed here.
            options["kernel_spec_manager"] = KernelSpecManager(kernel_dirs=[])
            if os.name == "posix" and len(socket.encode()) < _LONGEST_SOCKET:
                options |= {"transport": "ipc", "ip": socket}  # no two kernels race for a port
            super().__init__(**options)

    os.chdir(job)  # papermill reads some paths as addresses, so give it a bare name
    with (job / "progress").open("wb", buffering=0) as progress:
        executed = NBClientEngine.execute_notebook(
            load_notebook_node("source.ipynb"),
            kernel_name="python3",
            kernel_manager_class=OwnKernel,
            progress_bar=False,
            resources={"metadata": {"path": working_folder}},
            on_cell_start=lambda **_: progress.write(b"."),
        )
    (job / "executed.ipynb").write_text(json.dumps(executed), encoding="utf-8")


if __name__ == "__main__":
    work(Path(sys.argv[1]), *sys.argv[2:])
