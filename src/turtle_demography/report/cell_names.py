"""Which variables a cell uses and which it makes, read from its code."""

import ast
from contextlib import suppress
from dataclasses import dataclass, field


@dataclass
class CellNames:
    """The names in a cell, at the notebook's top level.

    It `uses` a name that it reads before making it. It `may_use` those too that it makes first
    only inside a condition or a loop. `attributes` are the words after its dots.
    """

    uses: set[str] = field(default_factory=set)
    may_use: set[str] = field(default_factory=set)
    makes: set[str] = field(default_factory=set)
    attributes: set[str] = field(default_factory=set)


def names_in(tree: ast.AST) -> CellNames:
    reader = _Reader()
    reader.visit(tree)
    return reader.names


class _Reader(ast.NodeVisitor):
    """Visits names in the order in which Python meets them. Imported names are not variables."""

    def __init__(self) -> None:
        self.names = CellNames()
        self._surely_made: set[str] = set()

    def visit(self, node: ast.AST) -> None:
        match node:
            case ast.Name(id=name, ctx=ast.Load()):
                self._read(name)
            case ast.Name(id=name):
                self._make(name)
            case ast.AugAssign(target=ast.Name(id=name), value=value):
                self.visit(value)
                self._read(name)
                self._make(name)
            case ast.Assign() | ast.AnnAssign() | ast.NamedExpr():
                self._visit_first(node.value, node)
            case ast.If() | ast.For() | ast.While() | ast.Try() | ast.Match():
                made_before = set(self._surely_made)
                self._visit_first(getattr(node, "iter", None), node)
                self._surely_made = made_before
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                self._visit_inner_scope(node)
                self._make(name)
            case (
                ast.Lambda() | ast.ListComp() | ast.SetComp() | ast.DictComp() | ast.GeneratorExp()
            ):
                self._visit_inner_scope(node)
            case ast.Call(func=ast.Attribute(attr="run_line_magic" | "run_cell_magic"), args=args):
                # IPython keeps the code after `%time` or below `%%capture` as text.
                with suppress(SyntaxError):
                    self.visit(ast.parse(str(getattr(args[-1], "value", ""))))
            case ast.Attribute(attr=attribute):
                self.names.attributes.add(attribute)
                self.generic_visit(node)
            case _:
                self.generic_visit(node)

    def _read(self, name: str) -> None:
        if name not in self.names.makes:
            self.names.uses.add(name)
        if name not in self._surely_made:
            self.names.may_use.add(name)

    def _make(self, name: str) -> None:
        self.names.makes.add(name)
        self._surely_made.add(name)

    def _visit_first(self, first: ast.AST | None, parent: ast.AST) -> None:
        for child in sorted(ast.iter_child_nodes(parent), key=lambda child: child is not first):
            self.visit(child)

    def _visit_inner_scope(self, scope: ast.AST) -> None:
        """A function or a comprehension has variables of its own, and reads the rest outside."""
        inner = _Reader()
        inner.generic_visit(scope)
        arguments = {node.arg for node in ast.walk(scope) if isinstance(node, ast.arg)}
        for name in inner.names.may_use - inner.names.makes - arguments:
            self._read(name)
        self.names.attributes |= inner.names.attributes
