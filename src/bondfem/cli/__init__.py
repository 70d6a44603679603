"""The command line."""

import sys


def main() -> None:
    try:
        from bondfem.cli.commands import app
    except KeyboardInterrupt:
        sys.exit(130)
    app(prog_name="bondfem")
