"""Finding the Zygos database."""

import os
from urllib.parse import quote, urlencode

from airflow.sdk import BaseHook
from airflow.sdk.exceptions import AirflowNotFoundException

_LIBPQ_EXTRAS = ("sslmode", "sslcert", "sslkey", "sslrootcert", "sslcrl", "target_session_attrs")


class ZygosHook(BaseHook):
    """The Postgres connection `conn_id`. Without one, `ZYGOS_DATABASE_URL`, or else the connection named `zygos`."""

    def __init__(self, conn_id: str | None = None) -> None:
        super().__init__()
        self.conn_id = conn_id

    def database_url(self) -> str:
        if self.conn_id is None and (url := os.environ.get("ZYGOS_DATABASE_URL")):
            return url
        conn_id = self.conn_id or "zygos"
        try:
            connection = self.get_connection(conn_id)
        except AirflowNotFoundException:
            raise AirflowNotFoundException(
                f"Add a Postgres connection {conn_id!r}, or set ZYGOS_DATABASE_URL"
            ) from None
        parameters = {
            "host": connection.host,
            "port": connection.port,
            "user": connection.login,
            "password": connection.password,
            "dbname": connection.schema,
            **{name: connection.extra_dejson.get(name) for name in _LIBPQ_EXTRAS},
        }
        return "postgresql://?" + urlencode(
            {name: value for name, value in parameters.items() if value}, quote_via=quote
        )
