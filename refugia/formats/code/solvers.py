"""What a call of a solver says: the rates, the start and the time span."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ...equations.expression import TIME, Expr, symbol
from ...equations.system import MOST_VARIABLES
from ..typed.sheet import Place
from .machine import Machine
from .syntax.tree import MATLAB, PYTHON, Misfit, Node, R, Unknown
from .values import Function, Steps, Value, Vector, joined, known, scalar, vector

MOST_RUNS = 8
TIME_NAMES = ("t", "time", "times", "tt", "tau", "_t", "t_")
Apply = Callable[[Value, Vector, Place], Value]

# Each solver's arguments in order. The first four names below stand for all their spellings.
_SPELLINGS = {
    **dict.fromkeys(("fun", "func", "deriv"), "rates"),
    **dict.fromkeys(("y", "y0"), "start"),
    **dict.fromkeys(("t", "t_span", "times", "time", "tlim"), "span"),
    **dict.fromkeys(("args", "parms", "parm", "parameters"), "values"),
}
SOLVERS = {
    "solve_ivp": "rates span start",
    "odeint": "rates start span values",
    **dict.fromkeys(
        "ode lsoda lsode lsodes lsodar vode radau rk rk4 euler".split(), "start span rates values"
    ),
    **dict.fromkeys(
        "ode45 ode23 ode113 ode15s ode23s ode23t ode23tb ode78 ode89".split(),
        "rates span start options",
    ),
    "trajectory": "rates start n span tstep values",
    "numericalSolution": "rates start type span tstep values",
    "flowField": "rates xlim ylim values",
    "nullclines": "rates xlim ylim values",
}


@dataclass
class Run:
    """One model that the text describes. Variable k is the symbol `@k`."""

    title: str
    place: Place
    statement: Node
    rates: list[Expr] = field(default_factory=list)
    names: list[str] = field(default_factory=list)  # empty where a variable has only an index
    rate_keys: list[str] = field(default_factory=list)
    stem: str = "y"
    start: dict[int, float] = field(default_factory=dict)
    span: tuple[float, float] | None = None
    notes: list[str] = field(default_factory=list)
    failure: Unknown | None = None


def state_symbol(k: int) -> Expr:
    return symbol(f"@{k}")


def _rates(m: Machine, run: Run, of_state: Callable[[Value], Value], keys: list[str]) -> None:
    m.state = state = Vector([state_symbol(k) for k in range(len(keys))], keys=keys)
    symbols = state.items[:]
    m.state_names, m.first_frame = dict.fromkeys(symbols, ""), len(m.frames)
    try:
        result = known(of_state(state))
    finally:
        m.state = None
    if m.language == R and isinstance(result, Vector) and result.kind == "list" and result.items:
        if len(result.items) > 1:
            run.notes.append(
                "The list's members after the first are extra outputs, and are left out."
            )
        result = result.items[0]
    if result is None:
        raise Unknown("The function returns nothing. End it by returning the rates.")
    if vector(result).is_matrix and any(vector(row).items[1:] for row in result.items):
        cause = (
            "The rates come as a matrix, perhaps since a space before a minus parts two members."
        )
        raise Unknown(f"{cause} Give one number for each variable.")
    rates = joined([result])
    run.rates, run.rate_keys = [scalar(each) for each in rates.items], rates.keys
    if len(run.rates) != len(keys):
        counts = f"{len(run.rates)} rates for {len(keys)} variables"
        raise Misfit(f"The function returns {counts}. Give one rate and one start for each.")
    run.names = [m.state_names[x] or key for x, key in zip(symbols, keys, strict=True)]
    run.stem = m.state_stem


def work_out(m: Machine, run: Run, of_state: Callable[[Value], Value], start: Value) -> None:
    """Without a start, the number of variables is the first that the function makes sense of."""
    given = None if isinstance(start, Unknown) or m.quantities.unset(start) else start
    if isinstance(given, Vector) and given.is_matrix and len(given.items[0].items) > 1:
        given = given.items[0]
        run.notes.append("Of several starts, the first is taken.")
    members = joined([given]) if isinstance(given, Vector | Expr) else Vector([])
    for k, each in enumerate(members.items):
        try:
            run.start[k] = m.quantities.value(each)
        except Unknown as failure:
            start = failure
    if start is not None and (not run.start or isinstance(start, Unknown)):
        run.notes.append("The start could not be worked out from the text. Set it on the page.")
    misfits: list[Unknown] = []
    for keys in (
        [members.keys] if members.items else [[""] * k for k in range(1, MOST_VARIABLES + 1)]
    ):
        try:
            return _rates(m, run, of_state, keys)
        except Misfit as misfit:
            misfits.append(misfit)
        except Unknown as failure:
            misfits = [failure]
            break
    run.failure = next((x for x in misfits if x.place is None), misfits[-1])
    return None


def span_of(m: Machine, run: Run, times: Value) -> None:
    try:
        if isinstance(times, Steps):
            run.span = times.first, times.end
        elif times is not None:
            first, *_, last = map(m.quantities.value, vector(times).items)
            run.span = first, last
    except (Unknown, ValueError):
        run.notes.append("The time span could not be worked out from the text. Set it on the page.")


def _refusal(name: str, given: dict[str, Value], function: Value, time_first: bool) -> str:
    options = given.get("options")
    if given.get("method") == "iteration":
        return "This call steps in whole generations, which is not read. Give rates of change."
    if "mass" in given or (isinstance(options, Vector) and "mass" in options.keys):
        return "A mass matrix is not read. Divide each rate by its factor instead."
    names = function.parameters[:2] if isinstance(function, Function) else []
    if (
        len(names) == 2
        and names[time_first] in ("t", "time")
        and names[not time_first] not in TIME_NAMES
    ):
        order = "time, then the state" if time_first else "the state, then time"
        return f"{name} passes {order}, but the function takes ({', '.join(names)}). Swap them."
    return ""


def solve(
    m: Machine, apply: Apply, name: str, values: list[Value], named: dict[str, Value], place: Place
) -> Value:
    result = Unknown("This comes from solving the model, which is not done here. Give its value.")
    octave = name == "lsode" and m.language == MATLAB
    is_r = name not in ("solve_ivp", "odeint") and "options" not in SOLVERS[name]
    if m.state or len(m.runs) > 5 * MOST_RUNS or (is_r and m.language != R and not octave):
        return result
    given = {_SPELLINGS.get(key, key): value for key, value in named.items()}
    slots = [key for key in SOLVERS["odeint" if octave else name].split() if key not in given]
    given |= dict(zip(slots, values, strict=False))
    function = given.get("rates")
    if isinstance(function, str) and m.top.holder(function):
        function = m.look_up(function, m.top)
    title = (
        f"{name} of {function.name}" if isinstance(function, Function) and function.name else name
    )
    m.runs.append(run := Run(title, place, m.statement))
    try:
        time_first = not octave and (
            name != "odeint" or bool(m.quantities.value(given["tfirst"]))
            if "tfirst" in given
            else name != "odeint"
        )
        if cause := _refusal(name, given, known(function), time_first):
            raise Unknown(cause)
        if unset := m.quantities.unset(function):
            raise Unknown(f"The function {unset.name} is not in the text. Paste it too.")
        extra, keywords = values[len(slots) :] if m.language == MATLAB else [], {}
        if m.language == PYTHON and "values" in given and not m.quantities.unset(given["values"]):
            extra = vector(given["values"]).items
        elif m.language == R:
            extra = [given["values"]] if "values" in given else []
            taken = function.parameters[3:] if isinstance(function, Function) else []
            keywords = {key: value for key, value in named.items() if key in taken}
    except Unknown as failure:
        run.failure = failure
        return result

    def of_state(state: Value) -> Value:
        leading = [symbol(TIME), state] if time_first else [state, symbol(TIME)]
        keys = [""] * (2 + len(extra)) + list(keywords)
        return apply(function, Vector([*leading, *extra, *keywords.values()], keys=keys), place)

    start, options = given.get("start"), given.get("options")
    if "state.names" in given:
        start = _named_as_in_phaser(start, given.get("state.names"))
    work_out(m, run, of_state, start)
    span_of(m, run, given.get("span"))
    if {"events", "rootfun", "rootfunc"} & {
        *given,
        *(options.keys if isinstance(options, Vector) else ()),
    }:
        run.notes.append("The call's events are left out, so nothing stops or resets the run.")
    return result


def _named_as_in_phaser(start: Value, names: Value) -> Value:
    if isinstance(start, Vector) and isinstance(names, Vector) and not start.is_matrix:
        return Vector(start.items, keys=list(map(str, names.items))[: len(start.items)])
    return start
