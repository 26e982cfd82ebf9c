"""The command of every rule."""

import sys

from tailloss.start_up import hurry

if __name__ == "__main__":
    hurry()
    from tailloss.pipeline.runner import main

    sys.exit(main())
