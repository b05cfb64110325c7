"""What a pip user gets, who has no checkout."""

import json
import os
import re
import subprocess
import sys
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1]
PARSE = """
import json, sys
from airflow.dag_processing.dagbag import DagBag
bags = [DagBag(sys.argv[1]) for _ in range(2)]
print(json.dumps({
    "dags": [sorted(bag.dags) for bag in bags],
    "errors": bags[0].import_errors,
    "from": sorted({sys.modules[name].__path__[0].rpartition("/")[0] for name in ("zygos", "zygos_dags", "zygos_operators")}),
}))
"""


def test_the_manual_s_one_line_gives_another_airflow_every_dag_from_the_wheel(tmp_path):
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(installed := tmp_path / "installed")
        migrations = (ROOT / "pipeline/zygos/store/migrations/versions").glob("0*")
        assert {str(path.relative_to(ROOT / "pipeline")) for path in migrations} <= set(wheel.namelist())
    (line,) = re.findall(r"echo '(import zygos_dags.*)' >", (ROOT / "docs" / "operations.md").read_text())
    (folder := tmp_path / "dags").mkdir()
    (folder / "zygos_all.py").write_text(line)
    env = os.environ | {"PYTHONPATH": str(installed), "AIRFLOW__CORE__LOAD_EXAMPLES": "False"}
    said = subprocess.check_output([sys.executable, "-c", PARSE, folder], env=env, cwd=tmp_path, text=True)
    source = "".join(path.read_text() for path in (ROOT / "dags/zygos_dags").glob("*.py"))
    declared = sorted(re.findall(r'with dag\(\s*"(\w+)"', source))
    assert "zygos_dispatch_day" in declared
    assert json.loads(said.splitlines()[-1]) == {"dags": [declared] * 2, "errors": {}, "from": [str(installed)]}
