"""The package's and the pages' source, parsed."""

import ast
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
CORE = ROOT / "degrecon_core"


@cache
def source():
    return {
        path: ast.parse(path.read_text(encoding="utf-8"))
        for folder in (CORE, ROOT / "pages")
        for path in sorted(folder.rglob("*.py"))
    }


def calls():
    """Every call, with its place as "file:line"."""
    for path, tree in source().items():
        for node in ast.walk(tree):
            if isinstance(node, ast.Call):
                yield f"{path.relative_to(ROOT)}:{node.lineno}", node


def refusal_classes():
    """The names of `InputError` and its subclasses."""
    classes = [
        node for tree in source().values() for node in ast.walk(tree) if isinstance(node, ast.ClassDef)
    ]
    names = {"InputError"}
    while more := {each.name for each in classes if names & set(map(ast.unparse, each.bases))} - names:
        names |= more
    return names


def message_calls():
    """The calls whose arguments are a code and a template, outside the two files that define them."""
    makers = {"Message", *(f"{name}.of" for name in refusal_classes())}
    own = ("degrecon_core/messages.py", "degrecon_core/errors.py")
    return [
        (place, call)
        for place, call in calls()
        if ast.unparse(call.func) in makers and not place.startswith(own)
    ]
