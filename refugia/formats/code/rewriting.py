"""Mathematica works by rewriting: put its definitions and rules in place, on the syntax tree."""

from collections.abc import Iterator, Mapping

from .machine import Machine
from .syntax.tree import Node, Unknown

SOLVERS = [f"{a}{b}" for a in ("NDSolve", "DSolve", "ParametricNDSolve") for b in ("", "Value")]
_DEEPEST = 200
Rules = Mapping[str, Node]


def head_of(tree: Node) -> str:
    return tree.parts[0].text if tree.kind == "call" and tree.parts[0].kind == "name" else ""


def flat(tree: Node) -> Iterator[Node]:
    if tree.kind == "list" or (tree.kind, tree.text) == ("binary", "&&"):
        for each in tree.parts:
            yield from flat(each)
    else:
        yield tree


def _labelled(name: Node, value: Node) -> Node:
    """A number or a formula keeps the name that it was given."""
    is_formula = value.kind in ("number", "unary", "binary", "call") and value.text not in (
        "==",
        "&&",
    )
    return name.made("labelled", value, text=name.text) if is_formula else value


class Rewriter:
    def __init__(self, m: Machine) -> None:
        self.m, self.depth = m, 0
        self.values: dict[str, Node] = {}
        self.functions: dict[str, tuple[list[str], Node]] = {}
        self.sources: dict[str, Node] = {}
        self.calls: list[tuple[Node, Node]] = []  # of solvers, each with its statement

    def replaced(self, tree: Node, rules: Rules) -> Node:
        self.m.spend(1)
        if tree.kind == "name":
            return rules.get(tree.text, tree)
        if tree.kind == "rule":  # a -> a passes an argument on
            return tree.made("rule", tree.parts[0], self.replaced(tree.parts[1], rules))
        return tree.made(tree.kind, *(self.replaced(x, rules) for x in tree.parts), text=tree.text)

    def _used(self, name: str) -> None:
        self.m.needs[self.m.statement].add(self.sources.get(name, self.m.statement))

    def _define(self, tree: Node) -> Node:
        target, value = tree.parts
        value = self.rewritten(value) if tree.kind == "assign" else value
        if target.kind == "list" and value.kind == "list" and len(target.parts) == len(value.parts):
            for pair in zip(target.parts, value.parts, strict=True):
                self._define(tree.made("delayed", *pair))
            return value
        patterns = [each.text for each in target.parts[1:] if each.kind == "pattern"]
        if target.kind == "name":
            self.values[name := target.text] = _labelled(target, value)
        elif (name := head_of(target)) and len(patterns) == len(target.parts) - 1:
            self.functions[name] = patterns, value
        else:
            cause = "This kind of definition is not read. Write name = value, or f[x_] := formula."
            name = next((x.text for x in target.walk() if x.kind == "name"), "")
            for each in target.parts if target.kind == "list" else [target.made("name", text=name)]:
                self.values[each.text] = tree.made("opaque", text=cause)
        self.sources[name] = self.m.statement
        return value if tree.kind == "assign" else tree.made("nothing")

    def _locally(self, tree: Node, settings: list[tuple[Node, Node | None]], body: Node) -> Node:
        given = {x.text: y and _labelled(x, self.rewritten(y)) for x, y in settings}
        before = {name: self.values.pop(name, None) for name in given}
        self.values |= {name: value for name, value in given.items() if value}
        try:
            return self.rewritten(body)
        finally:
            for name, value in before.items():
                self.values.pop(name, None)
                self.values |= {name: value} if value else {}

    def _special(self, tree: Node) -> Node | None:
        """Calls whose arguments are not worked out first."""
        head, given = head_of(tree), tree.parts[1:]
        if head in ("With", "Module", "Block", "DynamicModule") and len(given) == 2:
            local = [
                (x.parts[0], x.parts[1]) if x.kind == "assign" else (x, None)
                for x in given[0].parts
            ]
            return self._locally(tree, list(local), given[1])
        if head == "Manipulate" and given:
            controls = [x.parts for x in given[1:] if x.kind == "list" and len(x.parts) > 1]
            pairs = [
                x[0].parts if len(x[0].parts) > 1 else (x[0], next(flat(x[1]), x[1]))
                for x in controls
            ]
            return self._locally(tree, [(x[0], x[1]) for x in pairs], given[0])
        if head == "Table" and len(given) == 2 and len(given[1].parts) > 1:
            name, *ends = (self.rewritten(x) if k else x for k, x in enumerate(given[1].parts))
            items = [self._locally(tree, [(name, x)], given[0]) for x in self._counted(ends)]
            return tree.made("list", *items)
        if head in ("Clear", "ClearAll", "Remove"):
            for each in given:
                everything = each.kind == "string"
                for key in [*self.values, *self.functions] if everything else [each.text]:
                    self.values.pop(key, None)
                    self.functions.pop(key, None)
            return tree.made("nothing")
        return None

    def _counted(self, ends: list[Node]) -> list[Node]:
        if ends[0].kind == "list":
            return list(ends[0].parts)
        numbers = [self.m.quantities.value(self.m.value(x, self.m.top)) for x in ends]
        first, last, step = [1, *numbers, 1] if len(numbers) == 1 else [*numbers, 1][:3]
        count = (last - first) / step + 1 + 1e-9 if step else 0
        if not 0 <= count < 30:
            raise Unknown("This table is too long to follow. Write out what it gives.")
        return [ends[0].made("number", text=repr(first + k * step)) for k in range(int(count))]

    def _applied(self, tree: Node) -> Node:
        head, given = head_of(tree), tree.parts[1:]
        if head in self.functions and len(self.functions[head][0]) == len(given):
            self._used(head)
            names, body = self.functions[head]
            values = [
                _labelled(x.made("name", text=k), x) if x.kind == "number" else x
                for k, x in zip(names, given, strict=True)
            ]
            return self.rewritten(self.replaced(body, dict(zip(names, values, strict=True))))
        if head in SOLVERS:
            self.calls.append((tree, self.m.statement))
            return tree.made("opaque", text="This comes from solving the model. Give its value.")
        if (
            head in ("Evaluate", "N", "Simplify", "Rationalize")
            and len(given) == 1
            and not (head == "N" and given[0].kind == "name")
        ):
            return given[0]
        if head in ("Join", "Flatten", "Append", "And"):
            return tree.made("list", *(y for x in given for y in flat(x)))
        if head == "Thread" and len(given) == 1 and len(given[0].parts) == 2:
            left, right = given[0].parts
            if left.kind == right.kind == "list" and len(left.parts) == len(right.parts):
                pairs = zip(left.parts, right.parts, strict=True)
                return tree.made(
                    "list", *(tree.made(given[0].kind, *x, text=given[0].text) for x in pairs)
                )
            return given[0]
        return tree

    def _with_rules(self, tree: Node) -> Node:
        rules: dict[str, Node] = {}
        for each in flat(self.rewritten(tree.parts[1])):
            if each.kind != "rule" or each.parts[0].kind != "name":
                cause = (
                    "Only rules such as a -> 2, for names with no value yet, are read. Check it."
                )
                self.rewritten(tree.parts[0])
                return each if each.kind == "opaque" else each.made("opaque", text=cause)
            rules.setdefault(each.parts[0].text, _labelled(*each.parts))
        count = len(self.calls)
        result = self.rewritten(self.replaced(self.rewritten(tree.parts[0]), rules))
        self.calls[count:] = [(self.replaced(x, rules), y) for x, y in self.calls[count:]]
        return result

    def _rewritten(self, tree: Node) -> Node:
        match tree.kind:
            case "name" if tree.text in self.values:
                self._used(tree.text)
                value = self.values.pop(tree.text)  # so that a = a + 1 ends
                try:
                    return self.rewritten(value)
                finally:
                    self.values[tree.text] = value
            case "assign" | "delayed":
                return self._define(tree)
            case "block":
                return [self.rewritten(each) for each in tree.parts][-1]
            case "replace":
                return self._with_rules(tree)
            case "opaque":
                return tree
            case "call" if special := self._special(tree):
                return special
        result = tree.made(tree.kind, *map(self.rewritten, tree.parts), text=tree.text)
        return self._applied(result) if tree.kind == "call" else result

    def rewritten(self, tree: Node) -> Node:
        self.m.spend(1)
        self.depth += 1
        try:
            if self.depth > _DEEPEST:
                raise Unknown("This is nested too deeply, or defined by itself. Simplify it.")
            return self._rewritten(tree)
        except Unknown as failure:
            return tree.made("opaque", text=str(failure))
        finally:
            self.depth -= 1
