"""The files of a run's output folder."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from calibeta.report.language import language
from calibeta.results import Result
from designs.atomic import write_atomically
from designs.errors import InputError


def require_writable(out: Path) -> None:
    """Refuse, before the analysis, a folder that could not take its results."""
    existing = next(path for path in (out.absolute(), *out.absolute().parents) if path.exists())
    if not existing.is_dir():
        raise InputError(f"{existing} is a file. Give a folder for the results.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{existing} cannot be written to. Give another folder for the results.")


def save(result: Result, out: Path, lang: str) -> None:
    """All the content is made first, so that a failure leaves earlier results whole."""
    from calibeta.report.page import render_page
    from designs.table_output import csv_bytes, workbook_bytes

    files = {"report.html": render_page(result, lang).encode()}
    # Programs read the CSV files, so their headers do not follow the report's language.
    with language("en"):
        files |= result.files()
        for name, table in result.tables().items():
            files[_unused_name(name, files)] = csv_bytes(table.columns, table.rows)
    with language(lang):
        sheets = {name: (table.columns, table.rows) for name, table in result.tables().items()}
    files["results.xlsx"] = workbook_bytes(sheets)
    contents: dict[str, bytes | Iterable[bytes]] = {
        **files,
        "results.json": result.json_chunks(sorted(files)),
    }
    write_atomically({out / name: content for name, content in contents.items()})


def file_stem(name: str) -> str:
    """A user's name, made safe as part of a file's name."""
    return re.sub(r"[^\w-]+", "_", name).strip("_-")[:60] or "table"


def _unused_name(name: str, files: dict[str, bytes]) -> str:
    stem, taken = file_stem(name), {file.lower() for file in files}
    while f"{stem.lower()}.csv" in taken:
        stem += "_"
    return f"{stem}.csv"
