"""Run the command as `python -m tailloss`."""

from tailloss.cli.main import main

main()
