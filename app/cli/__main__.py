"""`python -m ergomyo.app.cli`, which is the same as `ergomyo`."""

import sys

from . import main

if __name__ == "__main__":
    sys.exit(main())
