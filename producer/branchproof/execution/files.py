"""Writing files so that a failure never leaves half of one, or destroys the one before."""

import os
import tempfile
from pathlib import Path

from ..errors import InputError


def require_writable(path: Path) -> None:
    """Raise InputError now if `path` cannot be written later."""
    try:
        if path.is_dir():
            raise InputError(f"cannot write {path}: it is a folder")
        if path.exists() and not path.is_file():
            raise InputError(f"cannot write {path}: it is not a regular file")
        if path.exists() and not os.access(path, os.W_OK):
            raise InputError(f"cannot write {path}: it is read-only")
        with tempfile.TemporaryFile(dir=path.resolve().parent):
            pass
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}: {path.parent}") from None
    except RuntimeError:
        raise InputError(f"cannot write {path}: it is a loop of links") from None


def write_atomically(path: Path, data: bytes, sync: bool = True) -> None:
    """Replace the file at `path`, or leave it as it was; with `sync`, even if the power fails."""
    path = path.resolve()
    temporary = path.with_name(f".{path.name[:100]}.{os.getpid()}.part")
    try:
        with temporary.open("wb") as stream:
            stream.write(data)
            if sync:
                stream.flush()
                os.fsync(stream.fileno())
        temporary.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        temporary.unlink(missing_ok=True)
