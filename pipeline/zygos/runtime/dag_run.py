"""The process in which one DAG run executes: `python -m zygos.runtime.dag_run DAG_ID CONF`.

Airflow runs the tasks here one after another, and records them as it would under its scheduler. That spares each
task the seconds of importing Airflow and Great Expectations again.
"""

import json
import os
import sys
from contextlib import closing
from datetime import UTC, datetime

from zygos.runtime.airflow import SCHEMA
from zygos.store.database import open_connection


def main(dag_id: str, conf: str) -> int:
    with closing(open_connection(os.environ["ZYGOS_DATABASE_URL"])) as connection, connection.cursor() as cursor:
        connection.autocommit = True
        # Held until the DAGs are registered, which two first runs must not do at once.
        cursor.execute("SELECT pg_advisory_lock(hashtext('zygos airflow'))")
        cursor.execute(f"CREATE SCHEMA IF NOT EXISTS {SCHEMA}")

        from airflow.dag_processing.bundles.manager import DagBundlesManager
        from airflow.dag_processing.dagbag import BundleDagBag, sync_bag_to_db
        from airflow.utils import db

        try:
            db.check_migrations(timeout=1)
        except TimeoutError:
            db.upgradedb()
        bundles = DagBundlesManager()
        bundles.sync_bundles_to_db()
        bundle = bundles.get_bundle("dags-folder")
        bag = BundleDagBag(dag_folder=bundle.path, bundle_path=bundle.path, bundle_name=bundle.name)
        sync_bag_to_db(bag, bundle.name, bundle.version)

    # The dispatch day is a parameter. A run without a logical date would clear the tasks of all earlier runs.
    run = bag.dags[dag_id].test(logical_date=datetime.now(UTC), run_conf=json.loads(conf))
    return 0 if run.state == "success" else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
