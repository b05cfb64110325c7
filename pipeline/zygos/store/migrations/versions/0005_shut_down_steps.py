"""An entity's declared shut-down steps."""

from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.execute("ALTER TABLE zygos_input.entities ADD COLUMN shut_down_mw text")
