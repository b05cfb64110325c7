import os
import subprocess
import sys

SCRIPT = """
from zygos.store.database import open_connection
from zygos_operators.hooks import ZygosHook
print(open_connection(ZygosHook().database_url()).info.dbname)
"""


def test_an_airflow_connection_selects_the_database(database_url, tmp_path):
    env = os.environ | {"AIRFLOW_HOME": str(tmp_path), "AIRFLOW_CONN_ZYGOS": database_url}
    output = subprocess.check_output([sys.executable, "-c", SCRIPT], env=env, text=True)
    assert output.splitlines()[-1] == database_url.rsplit("/", 1)[1]
