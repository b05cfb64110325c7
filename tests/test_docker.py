"""The container files, as far as they can be checked without an engine."""

import re
from pathlib import Path

import yaml

from zygos.cli import zygos

DOCKER = Path(__file__).parents[1] / "docker"
TEXT = (DOCKER / "compose.yaml").read_text()
SERVICES = yaml.safe_load(TEXT)["services"]


def test_every_service_is_non_root_has_a_health_check_and_publishes_only_on_loopback():
    assert "\nUSER 10001\n" in (DOCKER / "Dockerfile").read_text()
    assert [
        name for name, s in SERVICES.items() if "healthcheck" not in s or not (s.get("user") or s["image"] == "zygos")
    ] == []
    assert {port.split(":")[0] for service in SERVICES.values() for port in service.get("ports", ())} == {"127.0.0.1"}


def test_the_image_is_built_once_and_never_pulled_and_every_log_is_bounded():
    assert [name for name, service in SERVICES.items() if "build" in service] == ["airflow"]
    assert {service.get("pull_policy") for service in SERVICES.values() if service["image"] == "zygos"} == {"never"}
    assert {service["logging"]["options"]["max-size"] for service in SERVICES.values()} == {"10m"}


def test_no_secret_has_a_default():
    assert set(re.findall(r"\$\{(\w*(?:PASSWORD|SECRET)..)", TEXT)) == {
        "POSTGRES_PASSWORD:?", "REDIS_PASSWORD:?", "ZYGOS_ADMIN_PASSWORD:?", "ZYGOS_SECRET:?",
    }  # fmt: skip


def test_the_commands_are_zygos_s(tmp_path, monkeypatch):
    monkeypatch.setenv("ZYGOS_API_URL", "http://airflow:8080")
    commands = [service["command"] for service in SERVICES.values() if service["image"] == "zygos"]
    assert len(commands) == 3
    for name, *arguments in commands:
        arguments = [re.sub(r"\$\{\w+:-(.*)\}", r"\1", each).replace("/site", str(tmp_path)) for each in arguments]
        assert zygos.commands[name].make_context(name, arguments).params
