"""Imports point one way, down the table of docs/code.md."""

import ast
import re
from pathlib import Path

ROOT = Path(__file__).parent.parent
SOURCE = ROOT / "src/interknap"


def running_code(node):
    """Every node but those under `if TYPE_CHECKING`, which only name types."""
    if not (isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING"):
        yield node
        for child in ast.iter_child_nodes(node):
            yield from running_code(child)


def test_no_module_imports_from_a_higher_layer():
    table = (ROOT / "docs/code.md").read_text("utf-8").partition("\n## ")[0]
    rows = re.findall(r"^\| (`.*?) \|", table, re.MULTILINE)
    depth = {name: level for level, row in enumerate(rows) for name in re.findall(r"`(\w+)", row)}
    upward = []
    for path in set(SOURCE.rglob("*.py")) - {SOURCE / "__init__.py"}:
        own = path.relative_to(SOURCE).parts[0].removesuffix(".py")
        for node in running_code(ast.parse(path.read_text("utf-8"))):
            module = node.module if isinstance(node, ast.ImportFrom) else ""
            if module.startswith("interknap.") and depth[module.split(".")[1]] < depth[own]:
                upward.append(f"{path.relative_to(SOURCE)} imports {module}")
    assert upward == []
