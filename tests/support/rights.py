"""Airflow's simple login lets every user read every DAG. Real ones do not, and nor does this."""

from airflow.api_fastapi.auth.managers.simple.simple_auth_manager import SimpleAuthManager


class GuestReadsOnlyTheDemo(SimpleAuthManager):
    def is_authorized_dag(self, *, user, details=None, **asked):
        if user.username == "guest" and details and details.id not in (None, "zygos_demo"):
            return False
        return super().is_authorized_dag(user=user, details=details, **asked)
