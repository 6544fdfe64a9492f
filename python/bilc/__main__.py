"""The ``bilc`` command that an installation puts on the path."""

import os
import signal
import subprocess
import sys

from bilc._command import program


def main() -> None:
    """Hand this process over to the program."""
    command = [program(), *sys.argv[1:]]
    if sys.platform == "win32":  # which has no exec; the program gets Ctrl-C from the console
        signal.signal(signal.SIGINT, lambda *_: None)
        sys.exit(subprocess.call(command))
    else:
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the program would inherit that
        os.execv(command[0], command)


if __name__ == "__main__":
    main()
