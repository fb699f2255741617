#!/bin/sh
# Make a private authority in DIR, and a certificate from it for each NAME: certificates.sh DIR NAME...
# Run it again to add names. Give each party ca.pem, NAME.pem and NAME.key; ca.key stays here.
set -eu
[ $# -ge 2 ] || { echo "Usage: $0 DIR NAME..." >&2; exit 2; }
umask 077
mkdir -p "$1"
cd "$1"
shift

certificate() {
    name=$1
    shift
    openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 825 \
        -subj "/CN=hpeval $name" -keyout "$name.key" -out "$name.pem" "$@"
}

[ -f ca.pem ] || certificate ca -addext keyUsage=keyCertSign
for party in "$@"; do
    [ -f "$party.pem" ] || certificate "$party" -CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE
done
