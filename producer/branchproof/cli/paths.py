"""Where a command writes."""

import os
from pathlib import Path

from ..errors import InputError
from ..files import require_writable


def require_output(path: Path) -> None:
    """Raise InputError unless the path can be written, even if it cannot be looked at."""
    try:
        require_writable(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    except RuntimeError:  # as `Path.resolve` reports it before Python 3.13
        raise InputError(f"cannot write {path}: it is a loop of links") from None


def output_for(source: Path, chosen: Path | None, ending: str) -> Path:
    """The chosen path, or else the source's with a new ending. It is writable, and no input."""
    if os.path.isdir(source):
        raise InputError(f"cannot read {source}: it is a folder")
    output = chosen or source.parent / (source.stem + ending)
    if os.path.exists(output) and os.path.exists(source) and output.samefile(source):
        raise InputError(f"cannot write {output}: it is the input; choose another with -o")
    require_output(output)
    return output
