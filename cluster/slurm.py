"""Compute a value on Slurm nodes, one worker to a node. It needs dask-jobqueue and cryptography.

    python slurm.py pi 1e9 pi.txt --nodes 8 --cores 32 --memory 120GB --queue compute

Run it in a folder that the nodes share, since they read the run's temporary certificates from there. If the
jobs run out of time, the same command resumes.
"""

import argparse
import os
import socket

from dask_jobqueue import SLURMCluster
from distributed import Client

import hpeval

LOOPBACK = "127.0.0.1:0"

parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
for name in ("value", "digits", "output"):
    parser.add_argument(name)
parser.add_argument("--nodes", type=int, default=2)
parser.add_argument("--cores", type=int, default=8, help="of each node")
parser.add_argument("--memory", default="16GB", help="of each node")
parser.add_argument("--queue")
parser.add_argument("--walltime", default="04:00:00")
parser.add_argument("--host", default=socket.gethostname(), help="this machine, as the nodes reach it")
parser.add_argument("--print", action="store_true", help="print the job script, and submit nothing")
options = parser.parse_args()

os.environ.setdefault("HPEVAL_PATIENCE", "86400")  # The jobs may wait in the queue for a day.
with SLURMCluster(
    cores=options.cores,
    processes=1,
    memory=options.memory,
    queue=options.queue,
    walltime=options.walltime,
    security=True,
    shared_temp_directory=os.getcwd(),
    scheduler_options={"host": options.host, "dashboard_address": LOOPBACK},
    worker_extra_args=["--no-dashboard", "--dashboard-address", LOOPBACK],
) as cluster:
    if options.print:
        print(cluster.job_script())
    else:
        cluster.scale(jobs=options.nodes)
        with Client(cluster) as client:
            value = hpeval.compute(
                options.value, options.digits, client=client, checkpoint=f"{options.output}.work"
            )
        value.write(options.output)
