"""A fix that a message names must exist."""

import ast
import re
from pathlib import Path

import drycast
from drycast.cli import COMMANDS, job_class

FLAG = re.compile(r"(?<![\w-])--([a-z][a-z\d-]*)")


def texts():
    for path in Path(drycast.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and isinstance(node.value, str):
                yield path.name, node.value


def test_every_flag_that_the_source_names_is_a_flag_of_some_command():
    known = {"help", "version", "qos"}  # the last is SLURM's, and the next are a Dask worker's
    known |= {"no_dashboard", "dashboard_address", "tls_ca_file", "tls_cert", "tls_key"}
    for command in COMMANDS:
        model = job_class(command)
        for name, field in model.model_fields.items():
            if not model.flag(name).positional:
                known |= {name, f"no_{name}"} if field.default is True else {name}
    named = {(flag, file) for file, text in texts() for flag in FLAG.findall(text)}
    assert len(named) > 100
    assert {(flag, file) for flag, file in named if flag.replace("-", "_") not in known} == set()


def test_every_function_that_the_source_names_is_public():
    named = {name for _, text in texts() for name in re.findall(r"\bdrycast\.(\w+)", text)}
    modules = {path.stem for path in Path(drycast.__file__).parent.iterdir()}
    assert "open_cube" in named
    assert named - modules - set(drycast.__all__) == set()
