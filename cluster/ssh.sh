#!/bin/sh
# Start worker.sh on each host over SSH: ssh.sh tls://HOST:8786 DIR HOST...
# Each host needs the same hpeval, with dask on the PATH of an SSH command, and the certificates in its own DIR.
# The workers end when the scheduler does.
set -eu
[ $# -ge 3 ] || { echo "Usage: $0 tls://HOST:PORT DIR HOST..." >&2; exit 2; }
scheduler=$1
keys=$2
shift 2

for host in "$@"; do
    ssh "$host" "sh -s -- '$scheduler' '$keys'" < "$(dirname "$0")/worker.sh" &
done
wait
