"""All that is particular to Linux. Each function has a portable stand-in, as for macOS.

`HEURBENCH_PORTABLE=1` forces the stand-ins, so that they can be tested on Linux.
"""

import os
import sys

IS_LINUX = sys.platform == "linux" and not os.environ.get("HEURBENCH_PORTABLE")
VIRTUAL_FOLDERS = ("/proc/", "/sys/", "/dev/")
"""Their files are views of the running system, and hold nobody's data."""
