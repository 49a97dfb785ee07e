"""Where workers keep their metrics, so that any one of them can add them all up."""

import os
import tempfile
from pathlib import Path

from polyra.errors import invalid

VARIABLE = "PROMETHEUS_MULTIPROC_DIR"


def shared_folder() -> Path | None:
    """The one that the operator named, made if it is missing. An empty name is no name."""
    spellings = [os.environ.pop(each, "") for each in (VARIABLE, VARIABLE.lower())]
    if not (name := spellings[0] or spellings[1]):
        return None
    os.environ[VARIABLE] = name
    try:
        Path(name).mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=name).close()
    except OSError as error:
        fix = f"cannot write in {name} ({error.strerror}); name another folder, or unset it"
        raise invalid(VARIABLE, fix) from None
    return Path(name)
