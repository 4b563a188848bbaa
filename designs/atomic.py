"""Files that are either whole or absent."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from uuid import uuid4


def write_atomically(contents: Mapping[Path, bytes | Iterable[bytes]]) -> None:
    """Write every file beside its place, then move them all in: a full disk replaces none."""
    drafts = {path: path.with_name(f".{uuid4().hex}.tmp") for path in contents}
    try:
        for path, draft in drafts.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.is_dir():
                raise IsADirectoryError(21, "Is a directory", str(path))
            with draft.open("wb") as file:
                content = contents[path]
                file.writelines([content] if isinstance(content, bytes) else content)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()
