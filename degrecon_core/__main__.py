"""`python -m degrecon_core` is the `degrecon` command."""

import sys

from degrecon_core.cli import main

if __name__ == "__main__":
    sys.exit(main())
