# A project's own rules and none of tailloss's, which take a while to read.

from tailloss.pipeline.adapter import Adapter

adapter = Adapter(workflow, config)
run = adapter.run


include: "../../workflow/rules/common.smk"
include: Path.cwd() / "own_rules/own.smk"
