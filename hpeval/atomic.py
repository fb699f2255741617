"""Write a file whole or not at all."""

import errno
import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from hpeval.errors import HpevalError, InputError, ResourceError, as_error, reason
from hpeval.long_text import FileSpan, chunks_of

_LEAST_RESCUED_BYTES = 10**5  # A shorter result is soon computed again.
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)


class FullDisk(ResourceError):
    """There is no room for a file."""


def is_full_disk(error: Exception) -> bool:
    return isinstance(error, FullDisk) or getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT)


def _failure(path: str | os.PathLike[str], error: OSError | ValueError) -> HpevalError:
    message = f"cannot write {path}: {reason(error)}."
    if getattr(error, "errno", None) in _DISK_FAULTS:
        return (FullDisk if is_full_disk(error) else ResourceError)(
            f"{message} Free some space, or choose another place."
        )
    return InputError(f"{message} Choose a file in a folder that exists and that you may write to.")


def is_stream(path: str | os.PathLike[str]) -> bool:
    """A device, a pipe or an open descriptor, which must be written to rather than replaced."""
    path = Path(os.path.abspath(path))
    is_descriptor = path.parent.name == "fd" or path.parent == Path("/dev")
    return (
        path.exists() and not path.is_dir() and (not path.is_file() or (is_descriptor and path.is_symlink()))
    )


def _scratch_beside(target: Path) -> Path:
    return target.with_name(f".{target.name[:100]}.{os.urandom(4).hex()}.part")


def _free_bytes(folder: Path) -> int:
    if hasattr(os, "statvfs"):  # shutil takes a fiftieth of a short run to import.
        status = os.statvfs(folder)
        return status.f_bavail * status.f_frsize
    import shutil

    return shutil.disk_usage(folder).free


def require_writable(path: str | os.PathLike[str], size: int) -> None:
    """Fail now, before hours of work, if `size` bytes could not be written there."""
    try:
        if is_stream(path):
            return
        target = Path(path).resolve()
        if target.exists():
            target.open("r+b").close()
        scratch = _scratch_beside(target)
        scratch.touch(exist_ok=False)
        scratch.unlink()
        free = _free_bytes(target.parent)
    except (OSError, ValueError) as error:
        raise _failure(path, error) from None
    if free < size:
        raise FullDisk(f"{path} needs {size:,} bytes, and its disk has {free:,} free. Choose another place.")


def require_folder(folder: str | os.PathLike[str], purpose: str) -> None:
    """Make the folder if need be, and see that it can be written to."""
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot make the {purpose} folder {folder}: {reason(error)}. Choose one that you may write to."
        ) from None
    require_writable(Path(folder, "probe"), 0)


def write_atomically(path: str | os.PathLike[str], pieces: Iterable[Any]) -> None:
    """Write the pieces, as `long_text` defines them. On any failure, a file that was there stays as it was."""
    try:
        if is_stream(path):
            with Path(path).open("ab") as stream:
                stream.writelines(chunks_of(pieces))
            return
        target = Path(path).resolve()
        scratch = _scratch_beside(target)
        try:
            _write_new(scratch, pieces)
            if target.is_file():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
        finally:
            scratch.unlink(missing_ok=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise _failure(path, error) from None


def _write_new(path: Path, pieces: Iterable[Any]) -> None:
    """Where the system allows, the file has no name until it is whole, so that even kill -9 leaves nothing."""
    try:
        descriptor = os.open(path.parent, os.O_TMPFILE | os.O_RDWR, 0o666)
    except (AttributeError, OSError):
        _write_named(path, pieces)
        return
    with open(descriptor, "w+b") as file:
        _fill(file, pieces)
        try:
            # With a descriptor, Python calls linkat, which can follow the link. The absolute path ignores it.
            os.link(f"/proc/self/fd/{descriptor}", path, src_dir_fd=descriptor)
        except OSError:
            _write_named(path, [FileSpan.of(file)])


def _write_named(path: Path, pieces: Iterable[Any]) -> None:
    with path.open("xb") as file:
        _fill(file, pieces)


def _fill(file: IO[bytes], pieces: Iterable[Any]) -> None:
    file.writelines(chunks_of(pieces))
    file.flush()
    os.fsync(file.fileno())


def remove_unfinished(folder: Path) -> None:
    """What killed writers have left in a folder that nothing else writes to."""
    for scratch in folder.glob(".*.part"):
        with suppress(OSError):
            scratch.unlink()


@contextmanager
def rescuing(pieces: Sequence[Any]) -> Iterator[None]:
    """If a long result cannot be written where it should go, leave it among the temporary files, and say so."""
    try:
        yield
    except BrokenPipeError:
        raise
    except (HpevalError, OSError) as failure:
        if sum(map(len, pieces)) < _LEAST_RESCUED_BYTES:
            raise
        import tempfile

        refuge = Path(tempfile.gettempdir(), f"hpeval-{os.urandom(4).hex()}.txt")
        try:
            write_atomically(refuge, pieces)
        except HpevalError:
            raise failure from None
        error = as_error(failure)
        raise type(error)(f"{error}\nThe result is in {refuge} instead.") from None
