"""Alembic's entry point. `zygos.store.database.migrate` supplies the connection and its transaction."""

from alembic import context

context.configure(connection=context.config.attributes["connection"], version_table_schema="zygos")
context.run_migrations()
