"""Telling someone that a task has failed for good, or what it has found."""

import os
from typing import Any

from airflow.sdk import BaseNotifier


class FailureNotifier(BaseNotifier):
    """Logs the failure, and posts it as JSON to `ZYGOS_NOTIFY_URL` if that is set. Chat webhooks show its `text`."""

    def notify(self, context: Any) -> None:
        """Airflow calls this once a task has no retry left."""
        task = context["ti"]
        facts = {"dag": task.dag_id, "task": task.task_id, "run": task.run_id, "day": str(context["task"].day)}
        cause = context.get("exception") or "it was killed"
        text = f"Zygos: {task.task_id} of {task.dag_id} failed for {facts['day']}: {cause}"
        self.log.error("%s", text)
        post(text, facts, self.log)


def post(text: str, facts: dict[str, Any], log: Any) -> bool:
    """Send it to `ZYGOS_NOTIFY_URL`, if that is set. A failure to do so is no error: it is logged, and gives False."""
    import requests

    if url := os.environ.get("ZYGOS_NOTIFY_URL"):
        try:
            requests.post(url, json={"text": text[:3_000], **facts}, timeout=20).raise_for_status()
        except requests.RequestException as error:  # Its message has the address, which is a secret.
            log.error("The notification was not delivered: %s", type(error).__name__)
            return False
    return True
