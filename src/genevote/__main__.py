import sys

from genevote.cli import main

sys.exit(main())
