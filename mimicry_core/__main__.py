"""`python -m mimicry_core` is the `mimicry` command."""

import sys

from mimicry_core.commands._cli import main

if __name__ == "__main__":
    sys.exit(main())
