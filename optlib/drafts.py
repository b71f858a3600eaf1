"""Writing a file by way of a draft, so that a failure or a kill leaves the old one whole."""

import os
import shutil
from pathlib import Path
from uuid import uuid4


def replace(path: Path, content: bytes) -> None:
    """Give `content` to the file at `path`, or to the one that it links to. Its mode is kept."""
    file = Path(os.path.realpath(path))
    if not file.parent.is_dir():
        raise FileNotFoundError(f"there is no folder {str(file.parent)!r}")
    if os.path.lexists(file) and not (file.is_file() and os.access(file, os.W_OK)):
        raise PermissionError(f"{path} is read-only, or is no ordinary file")
    draft = file.with_name(f"{uuid4().hex}.new")
    try:
        with draft.open("xb") as stream:
            if file.exists():
                shutil.copymode(file, draft)
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(file)
    finally:
        draft.unlink(missing_ok=True)
