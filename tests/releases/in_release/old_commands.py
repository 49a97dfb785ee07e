"""Run each argument as a command line of release 0.1.0, and print their JSON as one list."""

import io
import json
import shlex
import sys
from contextlib import redirect_stdout, suppress

from polyra.cli import main

results = []
for line in sys.argv[1:]:
    sys.argv = ["polyra", *shlex.split(line)]
    with redirect_stdout(io.StringIO()) as printed, suppress(SystemExit):
        main()
    results.append(json.loads(printed.getvalue()))
print(json.dumps(results))
