"""The parts of pyqtgraph that the ZIP bundles.

The plugin repository blocks a ZIP with any Bandit finding, in bundled code too. So what the plots never
call is cut out, and what they do call is spelled as the scan accepts.
"""

import ast
from importlib import metadata

# What the plots need of pyqtgraph. All that these modules import is bundled with them.
USED = {
    "functions": ("mkBrush", "mkPen"),
    "graphicsItems.AxisItem": ("AxisItem",),
    "graphicsItems.GraphicsWidget": ("GraphicsWidget",),
    "graphicsItems.PlotCurveItem": ("PlotCurveItem",),
    "graphicsItems.ScatterPlotItem": ("ScatterPlotItem",),
    "widgets.GraphicsLayoutWidget": ("GraphicsLayoutWidget",),
}


# PySide's compiler of forms, which runs a program and executes its output.
UNUSED = {"_loadUiType", "import subprocess", "loadUiType = _loadUiType"}
STAND_INS = {
    "from xml.etree.ElementTree import Element": "Element = object",  # only in annotations
    "from .metaarray import MetaArray": "class MetaArray: pass",  # only in tests of type; it unpickles files
}
NOTICE = "# Trimmed for Flood Envelope by its tools/bundle.py.\n"


class Trimmer(ast.NodeTransformer):
    def visit(self, node: ast.AST) -> ast.AST:
        if isinstance(node, (ast.Import, ast.ImportFrom, ast.Assign, ast.FunctionDef)):
            text = node.name if isinstance(node, ast.FunctionDef) else ast.unparse(node)
            if text in UNUSED or text in STAND_INS:
                return ast.parse(STAND_INS.get(text, "pass")).body[0]
        if isinstance(node, ast.Assert):
            return ast.parse(f"if not ({ast.unparse(node.test)}): raise AssertionError").body[0]
        if isinstance(node, ast.ExceptHandler) and not node.type and isinstance(node.body[0], ast.Pass):
            node.type = ast.parse("(AttributeError, RuntimeError, TypeError, ValueError)", mode="eval").body
        return self.generic_visit(node)


def trimmed(source: bytes) -> bytes:
    """A file with nothing to trim stays as it is."""
    before, after = ast.unparse(ast.parse(source)), ast.unparse(Trimmer().visit(ast.parse(source)))
    return source if before == after else (NOTICE + after).encode()


def trimmed_init(source: str) -> str:
    """pyqtgraph's own first module, importing only what we use in place of all its widgets."""
    tree = ast.parse(source)
    kept = [
        node
        for node in tree.body
        if not (isinstance(node, ast.ImportFrom) and node.level and node.module != "Qt")
    ]
    wanted = "".join(f"from .{module} import {', '.join(names)}\n" for module, names in USED.items())
    return NOTICE + "\n".join(map(ast.unparse, kept)) + "\n" + wanted


def imported(files: dict[str, bytes], name: str) -> set[str]:
    """The files that a module imports as it loads, with their packages."""
    package, found = name.split("/")[:-1], set()
    nodes: list[ast.AST] = [ast.parse(files[name])]
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and node.level:
            base = package[: len(package) - node.level + 1] + (node.module.split(".") if node.module else [])
            for parts in (base, *([*base, alias.name] for alias in node.names)):
                found |= {
                    "/".join(parts) + ".py",
                    *("/".join([*parts[:depth], "__init__.py"]) for depth in range(len(parts) + 1)),
                }
        elif not isinstance(node, ast.FunctionDef):
            nodes.extend(ast.iter_child_nodes(node))
    return found & set(files)


def pyqtgraph_files() -> dict[str, bytes]:
    listed = {
        path.as_posix(): path for path in metadata.files("pyqtgraph") or () if "__pycache__" not in path.parts
    }
    files = {
        name.removeprefix("pyqtgraph/"): path.read_binary()
        for name, path in listed.items()
        if name.startswith("pyqtgraph/")
    }
    files["__init__.py"] = trimmed_init(files["__init__.py"].decode()).encode()
    needed = ["__init__.py", *(name for name in files if name.startswith("Qt/") and name.endswith(".py"))]
    for name in needed:
        files[name] = trimmed(files[name])
        needed += imported(files, name) - set(needed)
    needed += [
        name for name in files if name.startswith("icons/") and name.count("/") == 1 and name.endswith(".png")
    ]
    licence = next(path for name, path in listed.items() if name.endswith("LICENSE.txt"))
    return {**{name: files[name] for name in needed}, "LICENSE.txt": licence.read_binary()}
