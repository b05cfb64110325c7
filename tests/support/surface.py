"""Prints the public surface, a name to a line. At a release: python -m tests.support.surface > tests/released/COMMIT.txt"""

import importlib
import inspect
import re
import typing
import warnings
from pathlib import Path

import click
from airflow.sdk.definitions._internal.contextmanager import DagContext

import zygos
import zygos_dags
import zygos_operators
from zygos import api, cli
from zygos.settings import Settings
from zygos.tables import TABLES

CLASSES = {
    "operators": r"[A-Z]\w+Operator",
    "feeds": r"[A-Z]\w+(Operator|Sensor)",
    "hooks": r"[A-Z]\w+Hook",
    "days": "DispatchDays",
    "notifier": "FailureNotifier",
}


def commands():
    for name, command in cli.zygos.commands.items():
        yield f"zygos {name}"
        for place, argument in enumerate(each for each in command.params if isinstance(each, click.Argument)):
            yield f"zygos {name}: argument {place + 1}"
            yield from [f"zygos {name}: any number of argument {place + 1}"] * (argument.nargs == -1)
        for option in (each for each in command.params if isinstance(each, click.Option)):
            for flag in option.opts + option.secondary_opts:
                yield f"zygos {name} {flag}"
                yield from (f"zygos {name} {flag} {choice}" for choice in getattr(option.type, "choices", ()))
                yield from [f"zygos {name} without {flag}"] * (not option.required)


def arguments(name, function):
    for place, argument in enumerate(inspect.signature(function).parameters.values()):
        if argument.kind in (argument.POSITIONAL_OR_KEYWORD, argument.KEYWORD_ONLY) and argument.name != "self":
            yield f"{name}({argument.name}=)"
            yield from [f"{name}: {argument.name} in place {place}"] * (argument.kind == argument.POSITIONAL_OR_KEYWORD)
            yield from [f"{name} without {argument.name}"] * (argument.default is not argument.empty)


def functions():
    for name in api.__all__:
        yield f"zygos.api.{name}"
        if inspect.isfunction(function := getattr(api, name)):
            yield from arguments(f"zygos.api.{name}", function)


def classes():
    for module, pattern in CLASSES.items():
        for name, found in vars(importlib.import_module(f"zygos_operators.{module}")).items():
            if re.fullmatch(pattern, name) and found.__module__.startswith("zygos") and name != "DayOperator":
                yield (path := f"zygos_operators.{module}.{name}")
                yield from (f"{path}.{method}" for method in ("database_url", "client") if hasattr(found, method))
                for base in (base for base in found.__mro__ if base.__module__.startswith("zygos")):
                    yield from arguments(path, vars(base)["__init__"]) if "__init__" in vars(base) else ()


def dags():
    DagContext.current_autoregister_module_name = "zygos_dags"
    for file in Path(zygos_dags.__file__).parent.glob("[a-z]*.py"):
        importlib.import_module(f"zygos_dags.{file.stem}")
    for dag, _ in DagContext.autoregistered_dags:
        yield f"DAG {dag.dag_id}"
        yield from (f"DAG {dag.dag_id}: task {task}" for task in dag.task_ids)
        yield from (f"asset {asset.name}" for task in dag.tasks for asset in task.outlets)
        for name in dag.params:
            yield f"DAG {dag.dag_id}: parameter {name}"
            yield from (
                f"DAG {dag.dag_id}: {name} = {each}" for each in dag.params.get_param(name).schema.get("enum", ())
            )


def routes():
    from zygos_operators.plugin import ZygosPlugin

    for mounted in ZygosPlugin().fastapi_apps:
        for route in mounted["app"].routes:
            pages = typing.get_args(typing.get_type_hints(route.endpoint).get("page")) or [""]
            yield from (f"route {mounted['url_prefix']}{route.path.replace('{page}', page)}" for page in pages)


def settings(values, prefix=""):
    for name, value in values.items():
        yield from (
            settings(value, f"{prefix}{name}.") if isinstance(value, dict) and value else [f"setting {prefix}{name}"]
        )


def environment():
    for package in (zygos, zygos_dags, zygos_operators):
        for file in Path(package.__file__).parent.rglob("*.py"):
            yield from re.findall(r'"(ZYGOS_[A-Z_]+)"', file.read_text())


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # Airflow would print them among the names.
    columns = (f"column {table.name}.{column.name}" for table in TABLES.values() for column in table.stored_columns)
    parts = (
        commands(),
        functions(),
        classes(),
        dags(),
        routes(),
        settings(Settings().model_dump()),
        environment(),
        columns,
    )
    print("\n".join(sorted({name for part in parts for name in part})))
