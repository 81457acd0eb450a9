"""Python, by its own parser."""

import ast
import re
import warnings
from itertools import accumulate

from .tree import PYTHON, Node, unparsed

_FILE = "<pasted>"
warnings.filterwarnings("ignore", module=_FILE)  # such as "\alpha" in a plot's label

_LIBRARIES = "np numpy math sp scipy integrate spi jnp jax torch pylab sympy".split()
_OPERATORS = dict(
    zip(
        "Add Sub Mult Div Pow Mod FloorDiv MatMult USub UAdd Not Invert And Or BitAnd BitOr "
        "Lt LtE Gt GtE Eq NotEq Is IsNot".split(),
        "+ - * / ^ %% %/% %*% - + ! ! and or & | < <= > >= == != == !=".split(),
        strict=True,
    )
)
_PROMPT = re.compile(r"(?:>>>|\.\.\.|In \[\d*\]:| +\.\.\.:)(?: |$)")
_GOES_ON = re.compile(r"[\s)\]}#]|$|(?:else|elif|except|finally)\b")


def _operator(op: ast.AST) -> str:
    return _OPERATORS.get(type(op).__name__, type(op).__name__)


class _Reader:
    def __init__(self, text: str) -> None:
        self.written = text.split("\n")
        self.starts = [0, *accumulate(len(line) + 1 for line in self.written)]
        lines = [x[prompt.end() :] if (prompt := _PROMPT.match(x)) else x for x in self.written]
        first = next((x for x in lines if x.strip() and x.lstrip()[0] != "#"), "")
        indent = first[: len(first) - len(first.lstrip())]
        self.lines = [line.removeprefix(indent) for line in lines]
        self.first = 0  # the line at which the part being parsed starts
        self.libraries = set(_LIBRARIES)
        self.imported: dict[str, str] = {}

    def offset(self, line: int, byte: int) -> int:
        at = min(self.first + line - 1, len(self.lines) - 1)
        kept = self.lines[at]
        if not kept.isascii() or "^" in kept:
            before = kept.replace("^", "^\0").encode(errors="replace")[:byte]
            byte = len(before.decode(errors="ignore").replace("\0", ""))
        return self.starts[at] + len(self.written[at]) - len(kept) + byte

    def part(self, first: int, last: int) -> list[Node]:
        """Where there is a mistake, each statement at the margin is parsed by itself."""
        self.first = first
        try:
            # No model takes an exclusive or, and a power binds more tightly than one.
            source = "\n".join(self.lines[first:last]).replace("^", "**")
            return [self.node(each) for each in ast.parse(source, _FILE).body]
        except (SyntaxError, ValueError, MemoryError) as error:
            line, column = getattr(error, "lineno", 1) or 1, getattr(error, "offset", 1) or 1
        cuts = [k for k in range(first + 1, last) if not _GOES_ON.match(self.lines[k])]
        if cuts:
            pairs = zip([first, *cuts], [*cuts, last], strict=True)
            return [each for pair in pairs for each in self.part(*pair)]
        text = "\n".join(self.written[first:last]).rstrip()
        return [unparsed(text, self.starts[first], self.offset(line, column - 1), PYTHON)]

    def node(self, tree: ast.AST) -> Node:
        start = self.offset(getattr(tree, "lineno", 1), getattr(tree, "col_offset", 0))
        end = self.offset(getattr(tree, "end_lineno", 1), getattr(tree, "end_col_offset", 0))
        here = Node("block", (start, end - start))
        read = self.statement if isinstance(tree, ast.stmt) else self.expression
        if found := read(tree, here):
            return found
        names = [x for x in ast.walk(tree) if isinstance(getattr(x, "ctx", 0), ast.Store)]
        targets = [y.id for x in names for y in ast.walk(x) if isinstance(y, ast.Name)]
        cause = "This part of Python is not read. Write it with plain arithmetic."
        return here.made("opaque", *(here.made("name", text=x) for x in targets), text=cause)

    def block(self, lines: list[ast.stmt], here: Node) -> Node:
        return here.made("block", *map(self.node, lines))

    def function(self, arguments: ast.arguments, body: Node, here: Node) -> Node:
        plain = [*arguments.posonlyargs, *arguments.args]
        defaults = [*[None] * (len(plain) - len(arguments.defaults)), *arguments.defaults]
        pairs = zip(
            [*plain, *arguments.kwonlyargs], [*defaults, *arguments.kw_defaults], strict=True
        )
        names = [
            here.made("named", self.node(x), text=y.arg) if x else here.made("name", text=y.arg)
            for y, x in pairs
        ]
        if arguments.vararg:
            names.insert(len(plain), here.made("spread", text=arguments.vararg.arg))
        if arguments.kwarg:
            names.append(here.made("keywords", text=arguments.kwarg.arg))
        return here.made("function", here.made("list", *names), body)

    def statement(self, tree: ast.AST, here: Node) -> Node | None:
        made, node = here.made, self.node
        match tree:
            case ast.Expr(value):
                return node(value)
            case ast.Assign(targets, value):
                result = node(value)
                for target in targets:
                    result = made("assign", node(target), result)
                return result
            case ast.AnnAssign(target, _, ast.expr() as value):
                return made("assign", node(target), node(value))
            case ast.AugAssign(target, op, value):
                return made("update", node(target), node(value), text=_operator(op))
            case ast.FunctionDef(name=name, args=arguments, body=body):
                lines = made("block", *map(node, body), made("return"))
                return made(
                    "assign", made("name", text=name), self.function(arguments, lines, here)
                )
            case ast.ClassDef(name=name, body=body):
                return made("assign", made("name", text=name), made("class", *map(node, body)))
            case ast.Return(value):
                return made("return", *[node(value)] if value else [])
            case ast.If(test, body, otherwise):
                return made("if", node(test), self.block(body, here), self.block(otherwise, here))
            case ast.For(target, values, body, []):
                return made("for", node(target), node(values), self.block(body, here))
            case ast.While(_, body):
                return made("while", self.block(body, here))
            case ast.With(body=body) | ast.Try(body=body):
                return self.block(body, here)
            case ast.Global(names) | ast.Nonlocal(names):
                return made("global", *(made("name", text=name) for name in names))
            case ast.Break() | ast.Continue():
                return made("break")
            case ast.Import(aliases):
                known = (x for x in aliases if x.name.partition(".")[0] in _LIBRARIES)
                self.libraries |= {x.asname or x.name for x in known}
                return here
            case ast.ImportFrom(module, aliases):
                if (module or "").partition(".")[0] in _LIBRARIES:
                    self.imported |= {x.asname: x.name for x in aliases if x.asname}
                    if any(x.name == "e" for x in aliases):
                        return made("assign", made("name", text="e"), made("builtin", text="e"))
                return here
            case ast.Pass() | ast.AnnAssign():
                return here
        return None

    def expression(self, tree: ast.AST, here: Node) -> Node | None:
        made, node = here.made, self.node
        match tree:
            case ast.Constant(str(text)):
                return made("string", text=text)
            case ast.Constant(None):
                return made("nothing")
            case ast.Constant(int(value) | float(value)) if abs(value) < 1e300:
                return made("number", text=repr(value + 0))
            case ast.Name(name):
                return made("name", text=self.imported.get(name, name))
            case ast.Attribute(subject, name):
                inner = node(subject)
                if inner.kind == "builtin" or (
                    inner.kind == "name" and inner.text in self.libraries
                ):
                    return made(
                        "builtin", text=f"random {name}" if "random" in inner.text else name
                    )
                return made("field", inner, text=name)
            case ast.BinOp(a, op, b) | ast.Compare(a, [op], [b]):
                return made("binary", node(a), node(b), text=_operator(op))
            case ast.Compare(a, [op, other], [b, c]):
                middle = node(b)
                left = made("binary", node(a), middle, text=_operator(op))
                return made(
                    "binary", left, made("binary", middle, node(c), text=_operator(other)), text="&"
                )
            case ast.BoolOp(joint, [first, *rest]):
                result = node(first)
                for each in rest:
                    result = made("binary", result, node(each), text=_operator(joint))
                return result
            case ast.UnaryOp(sign, a):
                return made("unary", node(a), text=_operator(sign))
            case ast.IfExp(test, a, b):
                return made("if", node(test), node(a), node(b))
            case ast.Call(function, arguments, keywords):
                return made("call", node(function), *map(node, [*arguments, *keywords]))
            case ast.keyword(key, given):
                return made("named" if key else "keywords", node(given), text=key or "")
            case ast.Starred(given):
                return made("spread", node(given))
            case ast.List(members) | ast.Tuple(members):
                return made("list", *map(node, members))
            case ast.Dict(keys, entries):
                pairs = zip(keys, map(node, entries), strict=True)
                return made("list", *(self.entry(*pair) for pair in pairs), text="table")
            case ast.Subscript(subject, ast.Tuple(indexes)):
                return made("index", node(subject), *map(node, indexes))
            case ast.Subscript(subject, index):
                return made("index", node(subject), node(index))
            case ast.Slice(low, high, step):
                return made(
                    "slice", *(node(x) if x else made("nothing") for x in (low, high, step))
                )
            case ast.Lambda(parameters, body):
                return self.function(parameters, node(body), here)
            case ast.ListComp(member, [loop]) | ast.GeneratorExp(member, [loop]):
                tests = map(node, loop.ifs)
                return made("each", node(loop.target), node(loop.iter), node(member), *tests)
        return None

    def entry(self, key: ast.expr | None, value: Node) -> Node:
        if key is None:
            return value.made("keywords", value)
        return value.made("named", value, text=str(getattr(key, "value", "?"))[:99])


def read_python(text: str) -> list[Node]:
    reader = _Reader(text)
    return reader.part(0, len(reader.lines))
