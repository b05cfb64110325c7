"""Bringing Airflow's own tables up to date: `python -m zygos.runtime.prepare SOLVER_SLOTS`."""

import os
import sys
from contextlib import closing
from typing import Any

from zygos.runtime.airflow import SCHEMA
from zygos.runtime.process import collect_seldom
from zygos.store.database import open_connection


def prepare(solver_slots: int | None = None) -> Any:
    """Returns the DAGs, registered."""
    with closing(open_connection(os.environ["ZYGOS_DATABASE_URL"])) as connection, connection.cursor() as cursor:
        connection.autocommit = True
        from airflow.dag_processing.bundles.manager import DagBundlesManager
        from airflow.dag_processing.dagbag import BundleDagBag, sync_bag_to_db
        from airflow.models.pool import Pool
        from airflow.utils import db

        # Held until the DAGs are registered, which two first runs must not do at once.
        cursor.execute("SELECT pg_advisory_lock(hashtext('zygos airflow'))")
        cursor.execute(f"CREATE SCHEMA IF NOT EXISTS {SCHEMA}")
        try:
            db.check_migrations(timeout=1)
        except TimeoutError:
            db.upgradedb()
        if solver_slots:
            Pool.create_or_update_pool("zygos_solvers", solver_slots, "Optimisations, each on one core", False)
        bundles = DagBundlesManager()
        bundles.sync_bundles_to_db()
        bundle = bundles.get_bundle("dags-folder")
        bag = BundleDagBag(dag_folder=bundle.path, bundle_path=bundle.path, bundle_name=bundle.name)
        sync_bag_to_db(bag, bundle.name, bundle.version)
    return bag.dags


if __name__ == "__main__":
    collect_seldom()
    prepare(int(sys.argv[1]))
