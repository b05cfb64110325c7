"""Finding the Zygos database, and the services that publish its inputs."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, urlencode

from airflow.sdk import BaseHook
from airflow.sdk.exceptions import AirflowNotFoundException

from zygos_models.errors import InputError

if TYPE_CHECKING:
    from zygos.feeds.entsoe import EntsoeClient
    from zygos.feeds.ipto import IptoClient

_LIBPQ_EXTRAS = ("sslmode", "sslcert", "sslkey", "sslrootcert", "sslcrl", "target_session_attrs")


class ZygosHook(BaseHook):
    """The Postgres connection `conn_id`. Without one, `ZYGOS_DATABASE_URL`, or else the connection named `zygos`."""

    def __init__(self, conn_id: str | None = None) -> None:
        super().__init__()
        self.conn_id = conn_id

    def database_url(self) -> str:
        """In libpq's form. It holds the password, so it is never logged."""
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


class _ServiceHook(BaseHook):
    conn_name_attr = "conn_id"
    default_conn_name: str

    def __init__(self, conn_id: str | None = None) -> None:
        super().__init__()
        self.conn_id = conn_id or self.default_conn_name

    def _address_and_token(self) -> tuple[str | None, str | None]:
        """From the connection, or else from `ZYGOS_<NAME>_URL` and `ZYGOS_<NAME>_TOKEN`."""
        try:
            connection = self.get_connection(self.conn_id)
        except AirflowNotFoundException:
            prefix = f"ZYGOS_{self.default_conn_name.upper()}"
            return os.environ.get(f"{prefix}_URL"), os.environ.get(f"{prefix}_TOKEN")
        return connection.host, connection.password


class EntsoeHook(_ServiceHook):
    """ENTSO-E's API. The connection's password is the token; its host, if any, is the API's whole address."""

    conn_type = default_conn_name = "entsoe"
    hook_name = "ENTSO-E Transparency"

    @classmethod
    def get_ui_field_behaviour(cls) -> dict[str, Any]:
        """Which fields the UI's connection form shows, and under what names."""
        return {
            "hidden_fields": ["schema", "login", "port", "extra"],
            "relabeling": {"password": "Security token", "host": "Address (optional)"},
        }

    def client(self) -> EntsoeClient:
        """A client of the service, at the connection's address."""
        from zygos.feeds.entsoe import EntsoeClient

        url, token = self._address_and_token()
        if not token:
            raise InputError(
                f"give the connection {self.conn_id!r} your token as its password, or set ZYGOS_ENTSOE_TOKEN"
            )
        return EntsoeClient(token, url)


class IptoHook(_ServiceHook):
    """IPTO's file listing. It needs no connection, unless to give another address as the host."""

    default_conn_name = "ipto"

    def client(self) -> IptoClient:
        """A client of the service, at the connection's address."""
        from zygos.feeds.ipto import IptoClient

        return IptoClient(self._address_and_token()[0])
