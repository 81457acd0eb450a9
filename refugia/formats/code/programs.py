"""Find the models in a program: by its solvers' calls, its functions, or its bare lines."""

from contextlib import suppress

from ...equations.expression import TIME, Expr, node, substitute, symbol
from .library import apply
from .machine import Machine
from .quantities import is_surely_rate, variable_of
from .solvers import MOST_RUNS, SOLVERS, TIME_NAMES, Run, span_of, state_symbol, work_out
from .syntax.tree import PYTHON, Node, R, Unknown
from .values import Function, Scope, Steps, Value, Vector

_STARTS = "y0 x0 u0 z0 n0 state0 state init inits initial yini ini start ic initial_state".split()
_SPANS = "tspan t_span times time t".split()


def _outside(m: Machine, names: list[str], kinds: tuple[type, ...]) -> tuple[str, Value]:
    found = {name.lower(): name for name, x in m.top.values.items() if isinstance(x, kinds)}
    name = next((found[each.lower()] for each in names if each.lower() in found), "")
    return name, m.look_up(name, m.top) if name else None


def _guess_span(m: Machine, run: Run) -> None:
    name, times = _outside(m, _SPANS, (Vector, Steps))
    span_of(m, run, times)
    run.notes += [f"The time span is taken from {name}."] * bool(run.span)


def _uncalled(m: Machine, function: Function, state_at: int) -> Run:
    """No solver says what the function is given, so names are matched."""
    m.statement = function.tree
    m.needs[m.statement] |= m.top.sources.get(function.name, set())
    names = function.parameters
    title = f"{function.name or 'the function'} with {names[state_at]} as the state"
    run, own = Run(title, function.tree.place, m.statement), names[state_at]
    source, start = _outside(
        m, [f"{own}0", f"{own}_0", *[own] * (m.language == R), *_STARTS], (Vector,)
    )
    leading: list[Value] = [symbol(TIME)] * min(len(names), 2)
    if m.language == R and len(names) > 2 and not m.top.holder(names[2]):
        tables = [k for k, x in m.top.values.items() if isinstance(x, Vector) and x.named]
        if len(tables := [name for name in tables if name != source]) == 1:
            leading.append(m.look_up(tables[0], m.top))
            run.notes.append(f"The values are taken from {tables[0]}.")

    def of_state(state: Value) -> Value:
        given = [state if k == state_at else each for k, each in enumerate(leading)]
        return apply(m, function, Vector(given), run.place)

    work_out(m, run, of_state, start)
    run.notes += [f"The start is taken from {source}."] * bool(source)
    _guess_span(m, run)
    return run


def _functions(m: Machine) -> list[Run]:
    functions = [x for x in dict.fromkeys(m.functions) if x.name and x.parameters][: 5 * MOST_RUNS]
    functions = list({each.tree: each for each in functions}.values())
    timed = [
        x
        for x in functions
        if len(x.parameters) > 1 and {*x.parameters[:2]} & {*TIME_NAMES, "~", "_"}
    ]
    chosen = timed or [x for x in functions if x.parameters != [TIME]]
    called = {
        y.text
        for x in chosen
        for y in x.tree.parts[1].walk()
        if y.kind == "name" and y.text != x.name
    }
    runs = []
    for each in [x for x in chosen if x.name not in called][:MOST_RUNS]:
        names = each.parameters
        if timed:
            time_first = names[0] in (*TIME_NAMES, "~", "_") and names[1] != TIME
            runs.append(_uncalled(m, each, int(time_first)))
            continue
        # With no argument named for time, only a list of rates shows that this is a model.
        places = [0] if len(names) == 1 else [1, 0] if m.language == PYTHON else [1]
        runs += [
            run for k in places if len((run := _uncalled(m, each, k)).rates) > 1 and not run.failure
        ]
    return runs


def _bare_vector(m: Machine, statements: list[Node]) -> Run | None:
    """Lines such as dy(1) = -y(2), as the body of a function."""
    amended = {
        each.parts[0].parts[0].text
        for each in statements
        if each.kind == "assign" and each.parts[0].kind in ("index", "call")
    }
    vectors = (k for k, x in m.top.values.items() if isinstance(x, Vector | Unknown))
    name = next((k for k in vectors if k in amended and is_surely_rate(k)), "")
    if not name:
        return None
    indexed = [y.parts[0].text for x in statements for y in x.walk() if y.kind in ("index", "call")]
    fits = [x for x in (variable_of(name), "y", "x", "u", "state") if x in indexed]
    own = fits[0] if fits else variable_of(name)
    here = Node("block", statements[0].place)
    lines = [x for x in statements if not (x.kind == "assign" and x.parts[0].text == own)]
    body = here.made("block", *lines, here.made("name", text=name))
    parameters = here.made("list", *(here.made("name", text=x) for x in (TIME, own)))
    m.skipped.clear()
    run = _uncalled(m, Function(here.made("function", parameters, body), Scope(), {}, name), 1)
    m.needs[run.statement] |= {x for x in lines if x.kind in ("assign", "update")}
    return run


def _bare_names(m: Machine) -> Run | None:
    """Lines such as dN <- r*N."""
    table, values = m.quantities.table, m.top.values
    formulas = {k: x for k, x in values.items() if isinstance(x, Expr | Unknown) and variable_of(k)}
    used = {
        table[key].name
        for x in formulas.values()
        if isinstance(x, Expr)
        for key in x.names
        if key in table
    }

    def is_parameter(name: str, value: Value) -> bool:
        """As dP is, in dP*P."""
        found, others = m.quantities.of(value), (y for y in formulas.values() if y is not value)
        is_used = any(isinstance(y, Expr) and found and value.name in y.names for y in others)
        return is_used and found is not None and found.name == name

    rates = [
        name
        for name, x in formulas.items()
        if (variable_of(name) in used or is_surely_rate(name)) and not is_parameter(name, x)
    ]
    if not rates:
        return None
    m.statement = Node("block", (0, 0))
    run = Run("the rates", (0, 0), m.statement, names=[variable_of(name) for name in rates])
    for name in rates:
        if isinstance(rate := m.look_up(name, m.top), Unknown):
            run.failure = rate
            return run
        run.rates.append(rate)
    states = {key: run.names.index(x.name) for key, x in table.items() if x.name in run.names}
    run.rates = rebound(m, run.rates, {key: state_symbol(k) for key, k in states.items()})
    for k, name in enumerate(run.names):
        for each in (name, f"{name}0", f"{name}_0"):
            if (found := m.quantities.of(values.get(each))) and found.value is not None:
                run.start[k] = m.quantities.value(m.look_up(each, m.top))
    _guess_span(m, run)
    return run


def rebound(m: Machine, rates: list[Expr], states: dict[str, Expr]) -> list[Expr]:
    """Some names turn out to be variables. Formulas keep the names that they were given."""
    labels, rate_names = m.quantities.labels, m.quantities.rate_names
    old = [*rates, *labels]
    new = substitute(old, states, node)
    for before, after in zip(old, new, strict=True):
        if before in labels:
            labels[after] = labels[before]
        if before in rate_names:
            rate_names[after] = rate_names[before]
    return new[: len(rates)]


def _name_by_rates(m: Machine, run: Run) -> None:
    """R's `with` takes the variables' names from the start. Without one, dN tells of N."""
    used = {key for rate in run.rates for key in rate.names}
    unset = {x.name: key for key in used if (x := m.quantities.unset(symbol(key)))}
    states: dict[str, Expr] = {}
    for k, (rate, key) in enumerate(zip(run.rates, run.rate_keys, strict=False)):
        name = key if key in unset else variable_of(key or m.quantities.rate_names.get(rate, ""))
        if (
            name
            and not run.names[k]
            and f"@{k}" not in used
            and (name in unset or states or not any(x[0] == "@" for x in used))
        ):
            run.names[k] = name
            states |= {unset[name]: state_symbol(k)} if name in unset else {}
    run.rates = rebound(m, run.rates, states)
    if unset and not states and not any(key[0] == "@" for key in used):
        example = "as in state <- c(N = 10, P = 2)" if m.language == R else "as in x = y[0]"
        run.failure = Unknown(
            f"It is not said which names are the variables. Name them, {example}."
        )


def runs_of(m: Machine, statements: list[Node]) -> list[Run]:
    m.follow(statements)
    for each in [] if m.runs else m.functions[: 5 * MOST_RUNS]:
        # A function that sets the model up, though nothing here calls it.
        if each.name and any(x.text in SOLVERS and x.kind != "string" for x in each.tree.walk()):
            m.statement = each.tree
            m.needs[each.tree] |= m.top.sources.get(each.name, set())
            with suppress(Unknown):
                m.call(each, [], {}, each.tree.place)
    runs: list[Run] = [x for x in m.runs if x.start or x.failure] or m.runs
    runs = runs or _functions(m)
    if not runs and (bare := _bare_vector(m, statements) or _bare_names(m)):
        runs = [bare]
    for run in runs:
        if not run.failure:
            _name_by_rates(m, run)
    return runs
