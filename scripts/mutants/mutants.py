"""The mutants of a source file: those that cargo-mutants lists, and the removal of each check."""

import json
import subprocess
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import tree_sitter_rust
from tree_sitter import Language, Node, Parser

FILES = ["engine/verifier/src/**/*.rs", "engine/circuit/src/fuser/*.rs"]
OPERATORS = {"binary_expression", "compound_assignment_expr", "unary_expression"}


@dataclass(eq=False)
class Mutant:
    """One change to one node. Its name has no line number, so that it outlasts other edits."""

    number: int
    file: str
    name: str
    node: Node
    # "remove" makes a condition hold, "return" replaces a body, "operator" replaces an operator.
    kind: str
    replacement: str


def text(node: Node) -> str:
    return node.text.decode()


def around(node: Node) -> Iterator[Node]:
    while node is not None:
        yield node
        node = node.parent


def within(node: Node) -> Iterator[Node]:
    """The nodes of the product's code: a module within a file holds tests."""
    if node.type != "mod_item":
        yield node
        for child in node.children:
            yield from within(child)


def function_of(node: Node) -> Node | None:
    """The function that evaluates `node`, unless the compiler does."""
    if all(it.type != "identifier" for it in within(node)) and node.type == "binary_expression":
        # A borrowed constant outlives its function.
        if any(outer.type == "reference_expression" for outer in around(node)):
            return None
    for outer in around(node):
        if outer.type in ("const_item", "array_type"):
            return None
        if outer.type == "function_item":
            return None if "const fn" in text(outer).split("(")[0] else outer
    return None


def conditions(root: Node) -> Iterator[Node]:
    """What each call of `require` requires, and each operand of `&&`."""

    def is_and(node: Node) -> bool:
        operator = node.child_by_field_name("operator")
        return node.type == "binary_expression" and text(operator) == "&&"

    for node in within(root):
        if is_and(node):
            operands = map(node.child_by_field_name, ("left", "right"))
            yield from (operand for operand in operands if not is_and(operand))
        elif node.type == "call_expression":
            callee = text(node.child_by_field_name("function"))
            first = node.child_by_field_name("arguments").named_children[:1]
            # The fuser's own `require` adds an equation, and takes a reference to its name.
            if callee.endswith("require") and not text(first[0]).startswith("&"):
                yield from first


def changes(root: Node, listed: list[dict]) -> Iterator[tuple[Node | None, str, str]]:
    """Node, kind and replacement. There is no node for what cannot be switched at run time."""
    yield from ((node, "remove", "true") for node in conditions(root))
    for mutant in listed:
        start = mutant["span"]["start"]
        point = (start["line"] - 1, start["column"] - 1)
        token = root.descendant_for_point_range(point, (point[0], point[1] + 1))
        if mutant["genre"] == "FnValue":
            function = function_of(token)
            is_opaque = "impl " in mutant["function"]["return_type"]
            body = function.child_by_field_name("body") if function and not is_opaque else None
            yield body, "return", mutant["replacement"]
        elif mutant["genre"].endswith("Operator") and token.parent.type in OPERATORS:
            yield token.parent, "operator", mutant["replacement"]
        else:
            yield None, "", ""


def describe(file: str, node: Node, kind: str, replacement: str) -> str:
    function = text(function_of(node).child_by_field_name("name"))
    code = " ".join(text(node).split())
    code = code if len(code) <= 60 else f"{code[:35]} .. {code[-21:]}"
    change = {
        "remove": f"drop `{code}`",
        "return": f"return `{replacement}`",
        "operator": f"`{replacement}` in `{code}`" if replacement else f"no sign in `{code}`",
    }[kind]
    return f"{file.split('/src/')[1]}: {function}: {change}"


def find(repository: Path) -> tuple[list[Mutant], int]:
    """The mutants, and the number of those of cargo-mutants that are left out."""
    command = ["cargo", "mutants", "--list", "--json", "--workspace"]
    command += [f"--file={pattern}" for pattern in FILES]
    listed = defaultdict(list)
    for mutant in json.loads(subprocess.check_output(command, cwd=repository)):
        listed[mutant["file"]].append(mutant)

    parser = Parser(Language(tree_sitter_rust.language()))
    mutants, seen, left_out = [], Counter(), 0
    for file in sorted(listed):
        root = parser.parse((repository / file).read_bytes()).root_node
        for node, kind, replacement in changes(root, listed[file]):
            if node is None or function_of(node) is None:
                left_out += 1
                continue
            name = describe(file, node, kind, replacement)
            seen[name] += 1
            name += f" ({seen[name]})" if seen[name] > 1 else ""
            mutants.append(Mutant(len(mutants), file, name, node, kind, replacement))
    return mutants, left_out
