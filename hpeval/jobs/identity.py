"""What makes two requests the same, and a file of digits the one that was written."""

import hashlib
import os
from pathlib import Path

from hpeval.analytic.numerals import Format
from hpeval.splitting.tasks import fingerprint
from hpeval.syntax import Expr


def job_id(expr: Expr | None, form: Format) -> str:
    """A user's recipes are written out in `expr`, so editing one changes the id."""
    return fingerprint((expr, form))[:20]


def checksum(path: str | os.PathLike[str]) -> str | None:
    """The file's SHA-256, or None if it cannot be read."""
    try:
        with Path(path).open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None
