"""Run one job's script, and commit its outputs."""

import argparse
import json
import runpy
import shutil
import time
import traceback
import uuid
from contextlib import suppress
from pathlib import Path

from tailloss.errors import InputError
from tailloss.pipeline import ledger
from tailloss.pipeline.digests import file_digest
from tailloss.pipeline.job import Job, config_slice
from tailloss.resources import SHIPPED


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--input", nargs="+", required=True, help="the settings file comes first")
    parser.add_argument("--output", nargs="+", required=True)
    parser.add_argument("--log", type=Path, required=True)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    settings_file, *inputs = (Path(path).as_posix() for path in arguments.input)
    name, settings = Path(settings_file).stem, json.loads(Path(settings_file).read_bytes())
    config, staging = (
        config_slice(ledger.CONFIG, settings["uses"]),
        ledger.STAGING / uuid.uuid4().hex,
    )
    job = Job(
        config,
        settings["origin"],
        settings["task"],
        inputs,
        staging,
        arguments.threads,
        arguments.log,
    )
    try:
        job.log.write_text(f"{name}, on {job.origin} data\n", encoding="utf-8")
        receipt = {key: settings[key] for key in ("fingerprint", "origin")}
        receipt["inputs"] = {path: file_digest(Path(path)) for path in inputs}
        script = runpy.run_path(str(SHIPPED / "scripts" / f"{settings['script']}.py"))
        started = time.process_time()
        script["main"](job)
        with job.log.open("a", encoding="utf-8") as log:
            log.write(
                f"CPU seconds: {started:.2f} to start, "
                f"{time.process_time() - started:.2f} of work\n"
            )
        receipt["outputs"] = {
            Path(p).as_posix(): file_digest(staging / p) for p in arguments.output
        }
        ledger.commit(name, receipt, staging)
    except Exception as error:
        expected = isinstance(error, InputError | OSError)
        with suppress(OSError):  # the disk may be full
            job.say(f"Error in {name}: {error}" if expected else traceback.format_exc())
            if isinstance(error, InputError) and ledger.run_is_ours():
                ledger.REFUSAL.write_text(str(error), encoding="utf-8")
        return 2 if isinstance(error, InputError) else 1
    finally:
        shutil.rmtree(staging, ignore_errors=True)
    return 0
