"""The record of what the results were made from."""

import json
from importlib import metadata
from pathlib import Path

from tailloss.config.schema import Config
from tailloss.pipeline.digests import file_digest, json_digest, versions
from tailloss.pipeline.layout import PROVENANCE
from tailloss.pipeline.ledger import Ledger
from tailloss.present.table import ORIGIN_NOTES, Origin
from tailloss.storage import FORMAT_VERSION, write_text


def write_provenance(config: Config, origin: Origin, state: Ledger) -> None:
    """Record the digests of the inputs and the code, the config, the seed and the versions."""
    inputs = {
        kind: [{"name": p.name, "sha256": file_digest(p)} for p in config.inputs.paths(kind)]
        for kind, files in config.inputs
        if files
    }
    code: dict[str, dict[str, str | None]] = {}
    for receipt in state.current.values():
        code.setdefault(receipt.rule, {}).update(receipt.code)
    record = {
        "format_version": FORMAT_VERSION,
        "data": origin,
        "note": ORIGIN_NOTES[origin],
        "inputs": inputs,
        "seeds": {"seed": config.seed},
        "config": config.model_dump(mode="json", exclude={"inputs", "overwrite"}),
        "versions": versions() | {"snakemake": metadata.version("snakemake")},
        "code": {rule: json_digest(sorted(files.items())) for rule, files in code.items()},
    }
    text = json.dumps(record, indent=2) + "\n"
    path = Path(PROVENANCE)
    if not path.exists() or path.read_bytes() != text.encode():
        write_text(path, text)


def recorded_origin() -> str | None:
    """Return whose data the last good run used, if there was one."""
    try:
        return json.loads(Path(PROVENANCE).read_bytes())["data"]
    except (OSError, ValueError, KeyError):
        return None
