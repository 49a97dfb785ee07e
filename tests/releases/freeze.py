"""Keep this version's stored formats and OpenAPI file: make freeze

Run it once, when a version is released. Its files are never edited afterwards.
"""

import json
import re
import sqlite3
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from polyra import __version__
from tests.releases.filling import fill
from tests.support.postgres import postgres_server, scratch_database
from tests.support.tools import postgres_tool

HERE = Path(__file__).parent


def dump_sqlite(solver=None):
    with tempfile.TemporaryDirectory() as folder:
        facts = fill(f"sqlite:///{folder}/polyra.db", solver)
        with closing(sqlite3.connect(f"{folder}/polyra.db")) as connection:
            return facts, "\n".join(connection.iterdump()) + "\n"


def dump_postgres(server, solver=None):
    pg_dump = postgres_tool("pg_dump")
    with scratch_database(server) as url:
        facts = fill(url, solver)
        dump = subprocess.check_output([pg_dump, "--inserts", "--no-owner", url], encoding="utf-8")
    # Comments, psql's own commands and session settings would tie the dump to one version.
    return facts, re.sub(r"(?m)^(--.*|\\.*|SET .*|SELECT pg_catalog.*)?\n", "", dump)


def freeze(folder, again):
    if folder.exists() and not again:
        sys.exit(
            f"{__version__} is frozen already. Raise the version in app/polyra/__init__.py, or if "
            "it has not been released, run `make freeze AGAIN=1`."
        )
    files = {"openapi.json": (HERE.parents[1] / "docs/openapi.json").read_text(encoding="utf-8")}
    if json.loads(files["openapi.json"])["info"]["version"] != __version__:
        sys.exit(f"docs/openapi.json does not describe {__version__}. Run `make openapi` first.")
    with postgres_server() as server:
        dumps = {"sqlite": dump_sqlite(), "postgres": dump_postgres(server)}
    for engine, (facts, sql) in dumps.items():
        files |= {f"{engine}.sql": sql, f"{engine}.json": json.dumps(facts) + "\n"}
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    print(f"Wrote {len(files)} files to {folder}")


if __name__ == "__main__":
    freeze(HERE / __version__, again=sys.argv[1:] == ["--again"])
