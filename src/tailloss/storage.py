"""Files that are whole or absent, and Parquet that carries its format version."""

import base64
import io
import json
import os
import shutil
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tailloss.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

FORMAT_VERSION = 1
_VERSION_KEY = b"tailloss.format_version"
_DETAILS_KEY = b"tailloss.details"
_ATTACHMENT_KEY = b"tailloss.attachment."
_LONGEST_VALUE = 50_000_000  # readers refuse a value in the metadata of over 100 MB


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary name that takes the place of `path` once the block has ended well."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{uuid.uuid4().hex[:12]}.partial{path.suffix}")
    try:
        yield draft
        with draft.open("rb+") as written:
            os.fsync(written.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with the same line ends on every system."""
    with replacing(path) as draft:
        draft.write_bytes(text.encode())


def link_or_copy(existing: Path, new: Path) -> None:
    """Give a file a second name, or copy it where the file system has no links."""
    new.parent.mkdir(parents=True, exist_ok=True)
    try:
        new.hardlink_to(existing)
    except OSError:
        shutil.copy2(existing, new)


def write_parquet(
    path: Path,
    frame: "pd.DataFrame",
    details: Mapping[str, Any] | None = None,
    attachment: "pd.DataFrame | None" = None,
) -> None:
    """Store a frame without its index, with the format version and `details` as JSON.

    An `attachment` is a second frame. It stands in the file's footer, where other programs do not
    see it, and where it is lost if they edit the first.
    """
    import pyarrow as pa
    import pyarrow.parquet as pq

    table = pa.Table.from_pandas(frame, preserve_index=False)
    metadata = {
        **table.schema.metadata,
        _VERSION_KEY: str(FORMAT_VERSION),
        _DETAILS_KEY: json.dumps(dict(details or {}), sort_keys=True),
    }
    table = table.replace_schema_metadata(metadata)
    with replacing(path) as draft, pq.ParquetWriter(draft, table.schema) as writer:
        writer.write_table(table)
        if attachment is not None:
            text = base64.b64encode(attachment.to_parquet(index=False, compression="zstd"))
            for start in range(0, len(text), _LONGEST_VALUE):
                key = b"%b%012d" % (_ATTACHMENT_KEY, start)
                writer.add_key_value_metadata({key: text[start : start + _LONGEST_VALUE]})


def read_attachment(path: Path) -> "pd.DataFrame | None":
    """Return the frame that `write_parquet` attached, if there is one."""
    import pyarrow.parquet as pq

    footer = pq.read_metadata(path).metadata or {}
    text = b"".join(footer[key] for key in sorted(footer) if key.startswith(_ATTACHMENT_KEY))
    return pq.ParquetFile(io.BytesIO(base64.b64decode(text))).read().to_pandas() if text else None


def read_details(path: Path) -> dict[str, Any]:
    """Return the details stored with a Parquet file, refusing a format from a later release."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        metadata = pq.read_schema(path).metadata or {}
    except (OSError, pa.ArrowInvalid) as error:
        raise InputError(f"{path} cannot be read: {error}") from error
    version = int(metadata.get(_VERSION_KEY, FORMAT_VERSION))
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this release reads up to "
            f"{FORMAT_VERSION}. Upgrade tailloss."
        )
    return json.loads(metadata.get(_DETAILS_KEY, b"{}"))


def read_parquet(path: Path) -> "pd.DataFrame":
    """Read a frame that `write_parquet` stored."""
    import pyarrow.parquet as pq

    read_details(path)
    with pq.ParquetFile(path) as stored:
        return stored.read().to_pandas()
