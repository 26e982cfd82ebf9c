"""Where the files that ship with tailloss are: the workflow, the defaults and the data."""

from pathlib import Path

PACKAGE = Path(__file__).resolve().parent

# A wheel carries these files inside the package; a clone has them at its root.
SHIPPED = PACKAGE / "shipped" if (PACKAGE / "shipped").is_dir() else PACKAGE.parents[1]

DEFAULT_CONFIG = PACKAGE / "config" / "defaults.yaml"
PUBLISHED = SHIPPED / "data" / "published"
PUBLIC = SHIPPED / "data" / "public"
STAND_IN = SHIPPED / "data" / "standin"
