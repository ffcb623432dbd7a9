"""Each folder's `__init__` is the only way into it."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = {
    ".".join(path.relative_to(home).with_suffix("").parts): path
    for home in (ROOT / "pipeline", ROOT / "kernels")
    for path in home.rglob("*.py")
}


def folder_of(module):
    return module.rpartition(".")[0] + "."


def test_a_module_is_imported_only_from_within_its_folder():
    reaching_in = [
        f"{importer} imports {node.module}"
        for importer, path in SOURCES.items()
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module in SOURCES and not node.level
        if not importer.startswith(folder_of(node.module))
        if folder_of(node.module) != "drycast_kernels."  # its top level is open to all
    ]
    assert reaching_in == []
