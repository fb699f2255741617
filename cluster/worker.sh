#!/bin/sh
# Join this host to a cluster, as one worker with all its cores and memory.
# worker.sh tls://HOST:8786 DIR [options of dask worker], where DIR has ca.pem, worker.pem and worker.key.
set -eu
[ $# -ge 2 ] || { echo "Usage: $0 tls://HOST:PORT DIR [OPTION...]" >&2; exit 2; }
scheduler=$1
keys=$2
shift 2

# Dask's own setting makes malloc give back every long integer's pages at once, which is slow.
export DASK_DISTRIBUTED__NANNY__PRE_SPAWN_ENVIRON='{"MALLOC_TRIM_THRESHOLD_": None}'
exec dask worker "$scheduler" --nworkers 1 --name "$(hostname)-$$" --death-timeout 300 \
    --tls-ca-file "$keys/ca.pem" --tls-cert "$keys/worker.pem" --tls-key "$keys/worker.key" \
    --no-dashboard --dashboard-address 127.0.0.1:0 "$@"
