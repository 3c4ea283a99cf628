"""Writes all mutants of a file into its source, each behind a switch.

Building the tests takes minutes, so there is one build and not one for each mutant. The code of a
mutant is on a line of its own, marked with its number, so that a compiler's error can be traced to it.
"""

import re
from collections import defaultdict

from tree_sitter import Node

from mutants import Mutant, around, text

COMPARISONS = {"==", "!=", "<", "<=", ">", ">="}
MARK = re.compile(r"/\*mutant ([\d ]+)\*/")


def marked(mutants: list[Mutant], code: str) -> str:
    return f"\n/*mutant {' '.join(str(mutant.number) for mutant in mutants)}*/ {code}\n"


def binary(left: str, operator: str, right: str, mutants: list[Mutant]) -> str:
    if operator in ("&&", "||"):
        [number] = (mutant.number for mutant in mutants)
        # The other operator stops early just when this one does not.
        same, flip = ("==", "!") if operator == "&&" else ("!=", "")
        value = f"{{ let l: bool = {left}; if l {same} switch::is({number}) {{ l }} else {{ {right} }} }}"
        return f"({flip}switch::matters({number}, {flip}{value}))"
    if operator in COMPARISONS:
        picks = "".join(
            marked([it], f"let v = switch::pick(v, {it.number}, *l {it.replacement} *r);")
            for it in mutants
        )
        real = marked(mutants, f"let v = *l {operator} *r;")
        return f"(match (&({left}), &({right})) {{ (l, r) => {{ {real} {picks} v }} }})"

    def cases(left: str) -> str:
        def case(it: Mutant) -> str:
            return f"() if switch::on({it.number}) => {left} {it.replacement} r,"

        others = "".join(marked([it], case(it)) for it in mutants)
        # The real case comes first, to fix the type.
        any_on = " | ".join(f"switch::on({it.number})" for it in mutants)
        real = marked(mutants, f"() if !({any_on}) => {left} {operator} r,")
        return f"match () {{ {real} {others} () => loop {{}} }}"

    if operator.endswith("="):
        return f"(match ({right}) {{ r => {cases(left)} }})"
    return f"(match ({left}, {right}) {{ (l, r) => {cases('l')} }})"


def rewrite(mutants: list[Mutant]) -> str:
    """The source of the one file that `mutants` are in."""
    at = defaultdict(lambda: defaultdict(list))
    for mutant in mutants:
        at[mutant.node.id][mutant.kind].append(mutant)

    def visit(node: Node) -> str:
        here = at[node.id]
        if here["operator"] and node.type != "unary_expression":
            left, operator, right = map(node.child_by_field_name, ("left", "operator", "right"))
            code = binary(visit(left), text(operator), visit(right), here["operator"])
        elif here["operator"]:
            [it], (sign, operand) = here["operator"], node.children
            choice = f"v => if switch::on({it.number}) {{ v }} else {{ {text(sign)}v }}"
            code = f"(match ({visit(operand)}) {{ {marked([it], choice)} }})"
        else:
            code, end = "", 0
            for child in node.children:
                code += node.text[end : child.start_byte - node.start_byte].decode() + visit(child)
                end = child.end_byte - node.start_byte
            code += node.text[end:].decode()
        for it in here["return"]:
            value = it.replacement.replace("vec![", "alloc::vec![")
            early = f"if switch::on({it.number}) {{ return {value}; }}"
            code = "{" + marked([it], early) + code[1:]
        for it in here["remove"]:
            code = f"switch::pick({code}, {it.number}, true)"
        return code

    *_, root = around(mutants[0].node)
    return visit(root)


def blamed(source: str, line: int) -> set[int]:
    """The mutants that an error on `line` of a rewritten file is due to."""
    marks = MARK.findall("\n".join(source.splitlines()[:line]))
    return set(map(int, marks[-1].split())) if marks else set()
