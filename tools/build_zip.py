"""Builds the installable ZIP in dist/, with the parts of pyqtgraph that the plots use."""

import ast
import sys
import zipfile
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OURS = (
    "*.py",
    "metadata.txt",
    "LICENSE",
    "README.md",
    *(f"{name}/**/*" for name in ("core", "processing", "ui", "resources", "docs")),
)
# What the plots need of pyqtgraph. All that these modules import is bundled with them.
USED = {
    "functions": ("mkBrush", "mkPen"),
    "graphicsItems.AxisItem": ("AxisItem",),
    "graphicsItems.GraphicsWidget": ("GraphicsWidget",),
    "graphicsItems.PlotCurveItem": ("PlotCurveItem",),
    "graphicsItems.ScatterPlotItem": ("ScatterPlotItem",),
    "widgets.GraphicsLayoutWidget": ("GraphicsLayoutWidget",),
}


def trimmed_init(source: str) -> str:
    """pyqtgraph's own first module, importing only what we use in place of all its widgets."""
    tree = ast.parse(source)
    kept = [
        node
        for node in tree.body
        if not (isinstance(node, ast.ImportFrom) and node.level and node.module != "Qt")
    ]
    wanted = "".join(f"from .{module} import {', '.join(names)}\n" for module, names in USED.items())
    return (
        "# Trimmed for Flood Envelope: it imports fewer modules.\n"
        + "\n".join(map(ast.unparse, kept))
        + "\n"
        + wanted
    )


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
        needed += imported(files, name) - set(needed)
    needed += [
        name for name in files if name.startswith("icons/") and name.count("/") == 1 and name.endswith(".png")
    ]
    licence = next(path for name, path in listed.items() if name.endswith("LICENSE.txt"))
    return {**{name: files[name] for name in needed}, "LICENSE.txt": licence.read_binary()}


def build(folder: Path) -> Path:
    version = next(
        line
        for line in (ROOT / "metadata.txt").read_text(encoding="utf-8").splitlines()
        if line.startswith("version=")
    )
    files = {
        path.relative_to(ROOT).as_posix(): path.read_bytes()
        for pattern in OURS
        for path in ROOT.glob(pattern)
        if path.is_file() and "__pycache__" not in path.parts
    }
    files.update(
        {
            "vendor/__init__.py": b"",
            **{f"vendor/pyqtgraph/{name}": data for name, data in pyqtgraph_files().items()},
        }
    )
    folder.mkdir(exist_ok=True)
    path = folder / f"floodenvelope-{version.partition('=')[2]}.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name in sorted(files):
            entry = zipfile.ZipInfo(
                f"floodenvelope/{name}"
            )  # with no date, so that a build can be repeated exactly
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, files[name], zipfile.ZIP_DEFLATED)
    return path


if __name__ == "__main__":
    print(build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist"))
