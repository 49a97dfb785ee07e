"""Alembic's entry point. `polyra migrate` hands it a connection that holds the migration lock."""

from alembic import context

import polyra.storage.access_tables
import polyra.storage.webhooks.tables  # noqa: F401
from polyra.storage.tables import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    render_as_batch=True,  # SQLite can change a column only by copying its table
)
context.run_migrations()
