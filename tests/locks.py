"""Files held open by another program."""

import errno
import os
from contextlib import ExitStack, contextmanager
from pathlib import Path
from unittest.mock import patch


@contextmanager
def locked(*paths):
    """On Windows the files are really held open. Elsewhere that locks nothing, so the refusal is imitated."""
    held, replace = {Path(path).resolve() for path in paths}, os.replace

    def refusing(source, target):
        if Path(target).resolve() in held:
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    with ExitStack() as stack:
        stack.enter_context(patch("sim.files.RETRY_DELAYS", (0.001,)))
        if os.name == "nt":
            for path in held:
                stack.enter_context(path.open("rb"))
        else:
            stack.enter_context(patch("os.replace", refusing))
        yield
