"""The arguments of a function or class, read from its source so that nothing is imported."""

import ast
from functools import cache
from pathlib import Path

import rmplate

Definition = ast.FunctionDef | ast.ClassDef


@cache
def parameters(module: str, name: str, method: str = "__init__") -> list[str]:
    """Of a function, a dataclass, or a class's method. Empty if the source does not tell."""
    lineage = _lineage(module, name)
    for definition in lineage:
        if isinstance(definition, ast.FunctionDef):
            return _arguments(definition)
        for member in definition.body:
            if isinstance(member, ast.FunctionDef) and member.name == method:
                return _arguments(member)[1:]
    fields = [
        ast.unparse(member.target)
        for definition in lineage
        for member in definition.body
        if isinstance(member, ast.AnnAssign) and _is_field(member) and method == "__init__"
    ]
    return list(dict.fromkeys(fields))


@cache
def other_parameters(module: str, name: str) -> list[str]:
    """Of the class methods, which are other ways to make one."""
    return [
        argument
        for definition in _lineage(module, name)
        for member in definition.body
        if isinstance(member, ast.FunctionDef)
        and "classmethod" in map(ast.unparse, member.decorator_list)
        for argument in _arguments(member)[1:]
    ]


@cache
def texts(module: str) -> list[str]:
    """All the strings in a module's source."""
    constants = (node.value for node in ast.walk(_parsed(module)) if isinstance(node, ast.Constant))
    return [value for value in constants if isinstance(value, str)]


def _lineage(module: str, name: str) -> list[Definition]:
    """The definition, then those of its bases within rmplate."""
    for node in _parsed(module).body:
        if isinstance(node, Definition) and node.name == name:
            bases = [_lineage(module, ast.unparse(base)) for base in getattr(node, "bases", [])]
            return [node, *(definition for base in bases for definition in base)]
        if isinstance(node, ast.ImportFrom) and str(node.module).startswith("rmplate."):
            for alias in node.names:
                if (alias.asname or alias.name) == name:
                    return _lineage(str(node.module), alias.name)
    return []


@cache
def _parsed(module: str) -> ast.Module:
    path = Path(rmplate.__file__).parent.joinpath(*module.split(".")[1:])
    source = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
    return ast.parse(source.read_bytes())


def _arguments(function: ast.FunctionDef) -> list[str]:
    return [argument.arg for argument in (*function.args.args, *function.args.kwonlyargs)]


def _is_field(line: ast.AnnAssign) -> bool:
    return not any(sign in ast.unparse(line) for sign in ("ClassVar", "KW_ONLY", "init=False"))
