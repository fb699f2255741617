"""Dask runs any code for whoever connects. So a cluster listens on loopback, or demands certificates."""

import ipaddress
from dataclasses import dataclass
from typing import Any

from hpeval.errors import InputError

LOOPBACK = "127.0.0.1"
DEFAULT_PORT = 8786
DASHBOARD = f"{LOOPBACK}:8787"


@dataclass(frozen=True)
class Tls:
    """The authority's certificate, and this party's certificate and key. If absent, Dask's own settings apply."""

    ca_file: str | None = None
    cert: str | None = None
    key: str | None = None

    def __post_init__(self) -> None:
        if (self.ca_file or self.cert or self.key) and not (self.ca_file and self.cert):
            raise InputError(
                "TLS needs --tls-ca-file and --tls-cert, and --tls-key unless the key is in that file."
            )

    def security(self, *roles: str) -> Any:
        """Dask's Security for these roles (client, scheduler, worker), or None if any has no certificate."""
        from distributed import Security

        files = {f"tls_{role}_{part}": getattr(self, part) for role in roles for part in ("cert", "key")}
        security = Security(tls_ca_file=self.ca_file, **files) if self.cert else Security()
        try:
            if not all(security.get_connection_args(role)["ssl_context"] for role in roles):
                return None
        except OSError as error:
            raise InputError(
                f"cannot use the TLS files: {error.strerror or error}. Check --tls-ca-file, --tls-cert and "
                "--tls-key: each names a PEM file."
            ) from None
        return security


def is_loopback(host: str) -> bool:
    """Judged by the text alone: a name other than localhost may come to mean anything."""
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def require_safe(host: str, dashboard: str, has_tls: bool, insecure: bool) -> None:
    """Refuse to listen where strangers could connect, unless the user says to."""
    if insecure:
        return
    if not (has_tls or is_loopback(host)):
        raise InputError(
            f"anyone who can reach {host or 'this machine'} could run code on this cluster.\n"
            "Give --tls-ca-file, --tls-cert and --tls-key; or, on a network that you trust, --insecure."
        )
    if not all(is_loopback(address.rpartition(":")[0]) for address in dashboard.split(",")):
        raise InputError(
            f"the dashboard asks for no certificate, and {dashboard} is not on loopback.\n"
            f"Use --dashboard {DASHBOARD} with an SSH tunnel; or, on a network that you trust, --insecure."
        )
