import sys

from scphy.cli import main

sys.exit(main())
