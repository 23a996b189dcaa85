"""The layout that docs/code-map.md describes."""

import ast
import re
import sys
import tomllib
from collections import Counter
from importlib.metadata import packages_distributions

import networkx as nx
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.source import CORE, ROOT, source

SOURCE = source()
MAP = (ROOT / "docs" / "code-map.md").read_text(encoding="utf-8").split("outside the core")[0]
LAYERS = [
    "version",
    *re.findall(r"^\| `(\w+)(?:/|\.py)` \|", MAP, re.MULTILINE),
]


def imports(path):
    """Every imported name in full, wherever in the file the import stands."""
    for node in ast.walk(SOURCE[path]):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_no_import_of_the_core_runs_against_the_flow():
    backwards = []
    for path in (path for path in SOURCE if path.is_relative_to(CORE)):
        layer = path.relative_to(CORE).parts[0].removesuffix(".py")
        allowed = LAYERS if layer.startswith("__") else LAYERS[: LAYERS.index(layer) + 1]
        own = [name for name in imports(path) if name.startswith(("degrecon_core", "pages"))]
        backwards += [(path.name, name) for name in own if name.split(".")[1] not in allowed]
    assert backwards == []


def test_widgets_are_shared_and_know_no_page():
    users = {}
    for path in (path for path in SOURCE if path.is_relative_to(ROOT / "pages")):
        area = path.relative_to(ROOT / "pages").parts[0]
        for name in (name.split(".") for name in imports(path) if name.startswith("pages.")):
            assert area != "widgets" or name[1] == "widgets", path
            if name[1] == "widgets":
                users.setdefault(name[2], set()).add(area)
    assert [name for name, areas in users.items() if len(areas) < 2 and areas != {"widgets"}] == []


def test_internals_of_the_web_stack_are_used_in_one_file():
    public = (
        "streamlit.errors.",
        "streamlit.components.v2",
        "streamlit.typing.",
        "streamlit.delta_generator.",
    )
    users = {
        path.name
        for path in SOURCE
        for name in imports(path)
        if name.startswith(("streamlit.", "starlette")) and not name.startswith(public)
    }
    assert users == {"internals.py"}


def test_whatever_is_imported_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = {canonicalize_name(Requirement(line).name) for line in project["dependencies"]}
    used = {name.split(".")[0] for path in SOURCE for name in imports(path)}
    providers = packages_distributions()
    others = used - {*sys.stdlib_module_names, "degrecon_core", "pages"}
    assert {name for name in others if not declared & set(map(canonicalize_name, providers[name]))} == set()


def test_no_method_is_picked_by_comparing_its_name():
    comparisons = [
        (path.name, node.lineno)
        for path, tree in SOURCE.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Compare)
        and any(getattr(side, "value", None) == "bayes" for side in (node.left, *node.comparators))
    ]
    assert comparisons == []


def test_a_class_name_means_one_thing():
    names = Counter(
        node.name for tree in SOURCE.values() for node in tree.body if isinstance(node, ast.ClassDef)
    )
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []


def test_no_modules_import_each_other_in_a_circle():
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in SOURCE
    }

    def module_of(name):
        return name if name in modules or "." not in name else module_of(name.rpartition(".")[0])

    graph = nx.DiGraph((own, module_of(name)) for own, path in modules.items() for name in imports(path))
    assert graph.number_of_edges() > 1000
    assert [sorted(part) for part in nx.strongly_connected_components(graph) if len(part) > 1] == []
