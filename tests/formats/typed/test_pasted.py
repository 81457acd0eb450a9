"""Equations as they come out of PDFs, web pages and LaTeX sources."""

import json

import pytest

import refugia
from pasting import check
from refugia.errors import TextError
from refugia.formats.typed.reading import read_typed
from support import ROOT

CASES = json.loads((ROOT / "tests" / "cases" / "typed.json").read_text("utf-8"))
LV = {"x": "r*x - a*x*y", "y": "b*x*y - m*y"}
GREEK = {"x": "alpha*x - beta*x*y", "y": "delta*x*y - gamma*y"}
HOLLING = {"N": "r*N*(1 - N/K) - a*N*P/(1 + a*h*N)", "P": "e*a*N*P/(1 + a*h*N) - m*P"}
PAIR = "dx/dt = r x - a x y\ndy/dt = b x y - m y\n"


@pytest.mark.parametrize("case", CASES, ids=[case["name"] for case in CASES])
def test_texts_that_people_brought(case):
    check(**{key: value for key, value in case.items() if key != "name"})


@pytest.mark.parametrize(
    "text",
    [
        "dx/dt = rx − axy (3)\ndy/dt = bxy − my (4)",
        "dx/dt = rx − axy, (2.1a)\ndy/dt = bxy − my. (2.1b)",
        "dx/dt = rx − axy ...... (1)\ndy/dt = bxy − my ...... (2)",
        "dx/dt = rx − axy [1]\ndy/dt = bxy − my [2]",
        "dx/dt = rx − axy,\n(1)\ndy/dt = bxy − my.",
        "dx/dt = rx − axy   Eq. 1\ndy/dt = bxy − my   Eq. 2",
        "dx/dt = rx − axy (Equation 1)\ndy/dt = bxy − my (Equation 2)",
        "dx/dt = rx − axy\t(A.1)\ndy/dt = bxy − my\t(A.2)",
        "dx/dt = rx − axy (1)\ndy/dt = bxy − my (2)\r\n",
        "(1) dx/dt = rx − axy\n(2) dy/dt = bxy − my",
        "1. dx/dt = rx − axy\n2. dy/dt = bxy − my",
        "a) dx/dt = rx − axy\nb) dy/dt = bxy − my",
        "• dx/dt = rx − axy\n• dy/dt = bxy − my",
        "- dx/dt = rx − axy\n- dy/dt = bxy − my",
        "* dx/dt = r*x − a*x*y\n* dy/dt = b*x*y − m*y",
        "Prey: dx/dt = rx − axy\nPredator: dy/dt = bxy − my",
        "• Prey (hares): dx/dt = rx − axy\n• Predators (lynx): dy/dt = bxy − my",
        "Prey  dx/dt = rx − axy\nPredator  dy/dt = bxy − my",
        "dx/dt = rx − axy (prey)\ndy/dt = bxy − my (predator)",
        "dx/dt = rx − axy   prey equation\ndy/dt = bxy − my   predator equation",
        "dx/dt = rx − axy  // prey\ndy/dt = bxy − my  % predator",
        "dx/dt = rx − axy and dy/dt = bxy − my",
        "dx/dt = rx − axy, dy/dt = bxy − my,",
        "dx/dt = rx − axy dy/dt = bxy − my",
        "x′ = rx − axy; y′ = bxy − my",
        "x’(t) = r x(t) – a x(t) y(t)\ny’(t) = b x(t) y(t) – m y(t)",
        "x′(t) = rx(t) − ax(t)y(t)\ny′(t) = bx(t)y(t) − my(t)",
        "ẋ = rx − axy\nẏ = bxy − my",
        "˙x = rx − axy\n˙y = bxy − my",
        "x ̇ = rx − axy\ny ̇ = bxy − my",
        "∂x/∂t = r·x − a·x·y\n∂y/∂t = b·x·y − m·y",
        "dx/dt = r × x − a × x × y\ndy/dt = b × x × y − m × y",
        "xdot = r*x - a*x*y\nydot = b*x*y - m*y",
        "dx_dt = r*x - a*x*y\ndy_dt = b*x*y - m*y",
        "dx = r*x - a*x*y\ndy = b*x*y - m*y",
        "dx\ndt = rx − axy\ndy\ndt = bxy − my",
        "dx\ndt\n= rx − axy, (1)\ndy\ndt\n= bxy − my, (2)",
        "d x d t = r x − a x y d y d t = b x y − m y",
        "⎧ dx/dt = rx − axy\n⎨\n⎩ dy/dt = bxy − my",
        "{ dx/dt = rx − axy\n  dy/dt = bxy − my",
        "dx/dt = f(x, y) = rx − axy\ndy/dt = g(x, y) = bxy − my",
        "dx/dt = rx − axy ≡ F(x,y)\ndy/dt = bxy − my ≡ G(x,y)",
        "dx/dt = x(r − ay)\ndy/dt = y(bx − m)",
        "dx/dt = (r − ay)x\ndy/dt = (−m + bx)y",
        "dx/dt = rx −\naxy\ndy/dt = bxy\n− my",
        "dx/(x dt) = r − ay\nd ln y/dt = bx − m",
        "1/x dx/dt = r − ay\ny'/y = bx − m",
        "dx/dt - r x = -a x y\ndy/dt + m y = b x y",
        "\u00a0dx/dt\u00a0=\u00a0rx\u2009−\u2009axy\u200b\n\ufeffdy/dt = b\u2062x\u2062y − my",
        "The model is\ndx/dt = rx − axy,\ndy/dt = bxy − my,\nwhere x is the prey, y is the "
        "predator, and r, a, b, m > 0.",
        "We consider the following system:\n\ndx/dt = rx − axy\ndy/dt = bxy − my\n\n"
        "with x(0) > 0 and y(0) > 0.",
        "dx/dt = rx − axy\ndy/dt = bxy − my\nx(0) = x₀ > 0, y(0) = y₀ > 0",
        "dx/dt = rx − axy\ndy/dt = bxy − my\nwhere\nx = number of prey\ny = number of predators\n"
        "r = intrinsic growth rate of the prey\na = attack rate",
        "```\ndx/dt = r*x - a*x*y\ndy/dt = b*x*y - m*y\n```",
        r"\dot{x} = rx - axy \\ \dot y = bxy - my",
        r"$\dot x = rx - axy$ and $\dot{y} = bxy - my$.",
        r"\[ \dfrac{\mathrm{d}x}{\mathrm{d}t} = r\,x - a\,x\,y, \qquad \dv{y}{t} = bxy - my \]",
        r"$$\frac{dx}{dt} = rx - axy \tag{1}$$" "\n" r"$$\frac{dy}{dt} = bxy - my \tag{2}$$",
        r"\begin{cases} x' = rx - axy, \\ y' = bxy - my \end{cases}",
        r"\left\{\begin{array}{rcl} x' &=& rx - axy \\[2mm] y' &=& bxy - my \end{array}\right.",
        "\\begin{eqnarray}\n{dx \\over dt} &=& rx - axy \\label{eq:prey} \\\\ % hares\n"
        "{dy \\over dt} &=& bxy \\nonumber \\\\\n&& - my\n\\end{eqnarray}",
        r"\begin{equation}\begin{aligned} \frac{d}{dt}x &= r \cdot x - a \cdot x \cdot y \\"
        r" \frac{d}{dt} y &= b \cdot x \cdot y - m \cdot y \end{aligned}\end{equation}",
        r"\begin{align*} \dot x &= \underbrace{rx}_{\text{births}} - axy && \text{(prey)} \\"
        r" \dot y &= bxy - my && \text{(predator)} \end{align*}",
        r"\frac{1}{x}\frac{dx}{dt} = r - ay \\ \frac{\dot y}{y} = bx - m",
        r"\frac{dx(t)}{dt} = x(t)\big[r - ay(t)\big] \\ \dot y(t) = y(t)\Big\{bx(t) - m\Big\}",
        "\\documentclass[a4paper]{article}\n\\usepackage[margin=2cm]{geometry}\n\\begin{document}\n"
        "\\section{Model} Prey $x$ and predators $y$ obey\n\\begin{subequations}\\begin{align}\n"
        "\\dot x &= rx - axy,\\\\\n\\dot y &= bxy - my,\n\\end{align}\\end{subequations}\n"
        "where $r > 0$.\n\\end{document}",
    ],
)
def test_one_model_in_many_dresses(text):
    check(text, LV)


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("𝑑𝑥/𝑑𝑡 = 𝛼𝑥 − 𝛽𝑥𝑦\n𝑑𝑦/𝑑𝑡 = 𝛿𝑥𝑦 − 𝛾𝑦", GREEK),
        ("dx/dt = alpha x - beta x y\ndy/dt = δxy − γy", GREEK),
        (
            "d x d t = α x − β x y , d y d t = − γ y + δ x y , {\\displaystyle {\\begin{aligned}"
            "{\\frac {dx}{dt}}&=\\alpha x-\\beta xy,\\\\{\\frac {dy}{dt}}&=-\\gamma y+\\delta xy,"
            "\\end{aligned}}}",
            GREEK,
        ),
        ("dN/dt = rN(1 − N/K) − aNP/(1 + ahN)\ndP/dt = eaNP/(1 + ahN) − mP", HOLLING),
        (
            r"\dot N = rN\left(1 - \frac NK\right) - \frac{aNP}{1+ahN} \\"
            r"\dot P = e\frac{aN}{1+ahN}P - mP",
            HOLLING,
        ),
        (
            "dN/dt = rN(1 − N/K) − f(N)P\ndP/dt = ef(N)P − mP, where f(N) = aN/(1 + ahN) is the "
            "functional response",
            HOLLING,
        ),
        (
            "dN₁/dt = r₁N₁(1 − (N₁ + α₁₂N₂)/K₁)\ndN₂/dt = r₂N₂(K₂ − N₂ − α₂₁N₁)/K₂",
            {"N1": "r1*N1*(1 - (N1 + alpha12*N2)/K1)", "N2": "r2*N2*(K2 - N2 - alpha21*N1)/K2"},
        ),
        (
            "dx1/dt = r1x1 − a12x1x2\ndx2/dt = a21x1x2 − d2x2",
            {"x1": "r1*x1 - a12*x1*x2", "x2": "a21*x1*x2 - d2*x2"},
        ),
        (
            r"\dot{x}_1 = r_1x_1 - a_{12}x_1x_2 \\ \dot{x_2} = a_{2,1}x_1x_2^2 - d_2x_{2}",
            {"x1": "r1*x1 - a12*x1*x2", "x2": "a21*x1*x2^2 - d2*x2"},
        ),
        (
            r"\frac{dN}{dt} = r_{\max}N - \frac{aNP}{1 + aT_hN} \\ \dot P = \epsilon N - d_PP",
            {"N": "rmax*N - a*N*P/(1 + a*Th*N)", "P": "epsilon*N - dP*P"},
        ),
        (
            r"\frac{d\,\text{Prey}}{dt} = r\,\text{Prey} - \mu_\text{max}\sqrt{\text{Prey}}",
            {"Prey": "r*Prey - mumax*sqrt(Prey)"},
        ),
        (r"\dot x = rx\ln\frac{K}{x} - e^{-ax}x^{2}", {"x": "r*x*log(K/x) - exp(-a*x)*x^2"}),
        (r"\dot x = x\,\mathrm{e}^{-x/K} - \sin^2(wt)", {"x": "x*exp(-x/K) - sin(w*t)^2"}),
        (r"\dot x = rx[1 - (x/K)^\theta] - \frac12 x", {"x": "r*x*(1 - (x/K)^theta) - x/2"}),
        (r"\varepsilon \dot x = x - y \\ \dot y = x", {"x": "(x - y)/epsilon", "y": "x"}),
        (
            r"\dot x = rx - h(x) \\ h(x) = \begin{cases} 0 & \text{if } x < c \\ qx &"
            r"\text{otherwise}\end{cases}",
            {"x": "r*x - choose(x < c, 0, q*x)"},
        ),
        ("dx/dt = rx(1 − x/K) − βx²/(α² + x²)", {"x": "r*x*(1 - x/K) - beta*x^2/(alpha^2 + x^2)"}),
        ("dx/dt = rx − axⁿ/(hⁿ + xⁿ)", {"x": "r*x - a*x^n/(h^n + x^n)"}),
        ("dx/dt = x(1 − e⁻ᵃˣ) − ½x", {"x": "x*(1 - exp(-a*x)) - x/2"}),
        ("dx/dt = rx(1 + ε sin(2πt))", {"x": "r*x*(1 + epsilon*sin(2*pi*t))"}),
        ("dx/dt = rx(1 + ε cos ωt)", {"x": "r*x*(1 + epsilon*cos(omega*t))"}),
        ("dx/dt = rx − qEx − √x", {"x": "r*x - q*E*x - sqrt(x)"}),
        ("dx/dt = 0.5x − 2e-3x² + 3(1 − x)", {"x": "0.5*x - 0.002*x^2 + 3*(1 - x)"}),
        ("εẋ = x − y\nτ dy/dt = x", {"x": "(x - y)/epsilon", "y": "x/tau"}),
        ("C dV/dt = I − gV", {"V": "(I - g*V)/C"}),
        (
            "dS/dt = −βSI\ndI/dt = βSI − γI\ndR/dt = γI",
            {"S": "-beta*S*I", "I": "beta*S*I - gamma*I", "R": "gamma*I"},
        ),
        ("dH/dt = rH − aHP\ndP/dt = baHP − dP", {"H": "r*H - a*H*P", "P": "b*a*H*P - d*P"}),
        ("dx/dt = ax − bxy\ndy/dt = cxy − dy", {"x": "a*x - b*x*y", "y": "c*x*y - d*y"}),
        ("dx/dt = ax − bxy\ndy/dt = dxy − cy", {"x": "a*x - b*x*y", "y": "d*x*y - c*y"}),
        (
            "dPrey/dt = growth*Prey - attack*Prey*Pred\ndPred/dt = eff*attack*Prey*Pred - d*Pred",
            {"Prey": "growth*Prey - attack*Prey*Pred", "Pred": "eff*attack*Prey*Pred - d*Pred"},
        ),
        (
            "dS/dt = D(S₀ − S) − μₘₐₓ S X/(Kₛ + S)\ndX/dt = X(μ_max S/(K_s + S) − D)",
            {"S": "D*(S0 - S) - mumax*S*X/(Ks + S)", "X": "X*(mumax*S/(Ks + S) - D)"},
        ),
        ("d[A]/dt = −k[A][B]\nd[B]/dt = k[A]", {"A": "-k*A*B", "B": "k*A"}),
        ("dx/dt = r(x* − x)", {"x": "r*(xstar - x)"}),
    ],
)  # fmt: skip
def test_notation(text, right):
    check(text, right)


@pytest.mark.parametrize(
    ("text", "more"),
    [
        ("where r = 1.5, a = 0.1, b = 0.02 and m = 0.4.", {"values": {"r": 1.5, "m": 0.4}}),
        ("Parameters: r = 1.5; a = 0.1", {"values": {"r": 1.5, "a": 0.1}}),
        ("Parameter values are r = 1.5 and a = 0.1 (Table 1).", {"values": {"r": 1.5, "a": 0.1}}),
        ("r = 1.5 a = 0.1 b=2", {"values": {"r": 1.5, "a": 0.1, "b": 2}}),
        ("a = b = 0.3", {"values": {"a": 0.3, "b": 0.3}}),
        ("(r, a) = (1.5, 0.1)", {"values": {"r": 1.5, "a": 0.1}}),
        ("r = 0.5 day⁻¹\nm = 0.2 yr^-1\na = 3 per year", {"values": {"r": 0.5, "m": 0.2, "a": 3}}),
        ("r = 0.5 d−1\nm = 0.2 [1/h]\na = 3 mg L−1", {"values": {"r": 0.5, "m": 0.2, "a": 3}}),
        ("r = 0.5 (growth rate)\nm = 0.2 is the death rate", {"values": {"r": 0.5, "m": 0.2}}),
        ("• r = 0.5: growth rate\n• m = 0.2 – mortality", {"values": {"r": 0.5, "m": 0.2}}),
        ("growth rate r = 0.5\ndeath rate (m) = 0.2", {"values": {"r": 0.5, "m": 0.2}}),
        ("r: 0.5\nm\t0.2\tper day", {"values": {"r": 0.5, "m": 0.2}}),
        ("a = 4×10⁻²\nb = 1.2 · 10^3\nm = 2E-3", {"values": {"a": 0.04, "b": 1200, "m": 0.002}}),
        ("r = 0,5\na = 25 000\nm = 5%", {"values": {"r": 0.5, "a": 25000, "m": 0.05}}),
        ("r = 1,000,000", {"values": {"r": 1e6}}),
        ("with x(0) = 10, y(0) = 5, 0 ≤ t ≤ 30", {"start": [10, 5], "until": 30}),
        ("Initial conditions: x₀ = 10 and y₀ = 5", {"start": [10, 5]}),
        ("(x(0), y(0)) = (10, 5)\nt ∈ [0, 200]", {"start": [10, 5], "until": 200}),
        ("x(0) = y(0) = 3", {"start": [3, 3]}),
        ("x(0) = 40 hares, y(0) = 9 lynx", {"start": [40, 9]}),
        (r"with $r = 1.5$, $a = 2\times10^{-3}$ and $x(0)=4$.",
         {"values": {"a": 0.002}, "start": [4, 1]}),
        (r"r = 0.5\ \text{day}^{-1}, \quad m = 0{,}25", {"values": {"r": 0.5, "m": 0.25}}),
    ],
)  # fmt: skip
def test_values_starts_and_spans(text, more):
    check(PAIR + text, LV, **more)


@pytest.mark.parametrize(
    ("text", "right", "values"),
    [
        ("dx/dt = x/Ky\ny' = 1", {"x": "x/(K*y)", "y": "1"}, {}),
        ("dx/dt = e^-ax", {"x": "exp(-a*x)"}, {}),
        ("dx/dt = x(1 − e−ax)", {"x": "x*(1 - exp(-a*x))"}, {}),
        ("dx/dt = rx − bx2", {"x": "r*x - b*x^2"}, {}),
        ("dx/dt = r*x - axy\ndy/dt = x", {"x": "r*x - a*x*y", "y": "x"}, {}),
        ("dx/dt = rx(2)", {"x": "r*x"}, {}),
        ("dx/dt = r x\nr = 25,000", {"x": "r*x"}, {"r": 25}),
        ("dx/dt = r x\nr = 10−3", {"x": "r*x"}, {"r": 0.001}),
        ("dx\ndt = rx(1 − x\nK )", {"x": "r*x*(1 - x/K)"}, {}),
        ("dx\ndt = rx − ax\n1 + hx", {"x": "r*x - a*x/(1 + h*x)"}, {}),
        ("dx/dt = sin x y\ny' = 1", {"x": "sin(x)*y", "y": "1"}, {}),
    ],
)
def test_two_readings_get_a_question(text, right, values):
    check(text, right, values, asks=True)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("dx/dt = r x - f(x) y\ndy/dt = y", "f is not defined"),
        (r"\dot x = r x - \sum_j a_j x", "sum"),
        (r"\dot x = \rate x", "rate"),
        (r"\dot x = \frac{r}{x", "not balanced"),
        ("d²x/dt² = −x", "two equations"),
        ("dx/dt = r x\ndy/ds = y", "one time"),
        ("dx/dt = r x if x < 2", "choose"),
        ("dx/dt = r x ± y", "±"),
        ("dx/dt = r x, - a x", "comma"),
        ("The prey grow logistically.", "at least one rate"),
    ],
)
def test_what_cannot_be_read_is_refused(text, words):
    with pytest.raises(TextError, match=words):
        refugia.parse(text)


def test_all_that_is_passed_over_is_listed():
    sheet = read_typed("The model is\nPrey: dx/dt = rx   (3)\nwhere x is the prey.\n# a guess")
    assert sheet.passed_over == ["The model is", "Prey:", "(3)", "where x is the prey", "# a guess"]


def test_a_start_that_is_not_given_is_no_equilibrium():
    assert refugia.long_run(refugia.parse(PAIR)).kind == "closed orbit"
