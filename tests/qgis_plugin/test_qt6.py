"""Every Qt name in the plugin exists in PyQt6, which QGIS 4 has.

The names are read from PyQt6's type stubs, so no display or graphics library is needed.
"""

import ast
import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import pytest

from tests.qgis_plugin.host import PYTHON
from tests.support import ROOT

SOURCES = {
    path: ast.parse(path.read_text("utf-8")) for path in (ROOT / "qgis_plugin").rglob("*.py")
}
#: Prints the members of the classes in a running QGIS, apart from those that they inherit.
LIST_MEMBERS = """
import json, sys
from importlib import import_module

def members(*modules):
    found = [value for name in modules for value in vars(import_module(name)).values()]
    return [name for kind in found if isinstance(kind, type) for name in vars(kind)]

qt = members(*(f"qgis.PyQt.{name}" for name in ("QtCore", "QtGui", "QtWidgets", "QtXml")))
json.dump([qt, members("qgis.core", "qgis.gui", "osgeo.gdal", "osgeo.ogr")], sys.stdout)
"""


@cache
def stub(module):
    """Return a module's names, each with its own: {"Qt": {"Key": {"Key_Left": {}}}}."""
    folder = Path(find_spec("PyQt6").submodule_search_locations[0])
    return names_in(ast.parse((folder / f"{module}.pyi").read_text("utf-8")))


def names_in(scope):
    names = {"bases": [ast.unparse(base) for base in getattr(scope, "bases", [])]}
    for node in scope.body:
        if isinstance(node, ast.ClassDef):
            names[node.name] = names_in(node)
        elif isinstance(node, ast.FunctionDef):
            names[node.name] = None
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            names[ast.unparse(getattr(node, "target", None) or node.targets[0])] = None
    return names


@cache
def qt_classes():
    modules = ("QtCore", "QtGui", "QtWidgets", "QtXml")
    return {
        name: own for each in modules for name, own in stub(each).items() if isinstance(own, dict)
    }


def member(scope, name):
    """Look in a class and in its bases. Raise KeyError if the name is in none."""
    waiting, classes = [scope], qt_classes()
    while waiting:
        if name in (scope := waiting.pop()):
            return scope[name]
        bases = [base.rpartition(".")[2] for base in scope["bases"]]
        waiting += [classes[base] for base in bases if base in classes]
    raise KeyError(name)


def unknown_names(tree):
    """List the imports from Qt, and the dotted names that begin with one, that PyQt6 lacks."""
    known, unknown = {}, set()

    def resolved(node):
        if isinstance(node, ast.Name):
            return known.get(node.id)
        scope = resolved(node.value) if isinstance(node, ast.Attribute) else None
        try:
            return scope and member(scope, node.attr)
        except KeyError:
            unknown.add(ast.unparse(node))

    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt."):
            names = stub(node.module.removeprefix("qgis.PyQt."))
            unknown |= {each.name for each in node.names if each.name not in names}
            known |= {each.asname or each.name: names.get(each.name) for each in node.names}
        elif isinstance(node, ast.Assign) and (scope := resolved(node.value)):
            known[ast.unparse(node.targets[0])] = scope  # a short name for an enum
    for node in ast.walk(tree):
        resolved(node)
    return unknown


def test_every_dotted_name_is_in_pyqt6():
    found = {path.name: names for path, tree in SOURCES.items() if (names := unknown_names(tree))}
    assert found == {}


@pytest.mark.parametrize(
    ("code", "unknown"),
    [
        ("QtCore import Qt; Qt.AlignLeft, Qt.AlignmentFlag.AlignLeft", "Qt.AlignLeft"),
        ("QtCore import QRegExp, QTimer", "QRegExp"),
        ("QtWidgets import QMenu; QMenu.exec_, QMenu.setParent", "QMenu.exec_"),
        ("QtCore import Qt; keys = Qt.Key; keys.Left, keys.Key_Left", "keys.Left"),
    ],
)
def test_the_check_finds_what_pyqt6_lacks(code, unknown):
    assert unknown_names(ast.parse(f"from qgis.PyQt.{code}")) == {unknown}


def test_no_method_is_one_that_only_pyqt5_has(host):
    """The class of an object is seldom known, so any of PyQt6's or of QGIS's may have the name."""
    done = host.run(PYTHON, "-c", LIST_MEMBERS)
    assert done.returncode == 0, done.stderr
    running, others = map(set, json.loads(done.stdout))
    nodes = [node for tree in SOURCES.values() for node in ast.walk(tree)]
    used = {node.attr for node in nodes if isinstance(node, ast.Attribute)}
    # Plain words are also the names of Python's own methods.
    used = {name for name in used if not name.islower() or name in ("exec_", "print_", "delta")}
    scopes = [*qt_classes().values()]
    scopes += [inner for scope in scopes for inner in scope.values() if isinstance(inner, dict)]
    assert "setWindowTitle" in running and "setWindowTitle" in set().union(*scopes)
    assert (used & running) - others - set().union(*scopes) == set()
