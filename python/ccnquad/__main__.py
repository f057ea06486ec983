"""``python -m ccnquad``."""

import sys

from ccnquad.cli import main

if __name__ == "__main__":
    sys.exit(main())
