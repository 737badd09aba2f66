"""python -m hatstand is the hatstand command."""

import sys

from hatstand_launcher.command import main

if __name__ == "__main__":
    sys.exit(main())
