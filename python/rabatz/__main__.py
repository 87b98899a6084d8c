import sys

from rabatz.repl.cli import main

sys.exit(main())
