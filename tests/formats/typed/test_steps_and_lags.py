import pytest

import refugia
from refugia.formats.typed.worksheet import worksheet_of

LOGISTIC = {"x": "r*x*(1 - x)"}
LAGGED = {"N": "r*N*(1 - delay(N, tau)/K)"}


@pytest.mark.parametrize(
    ("text", "equations"),
    [
        ("x(t+1) = r*x(t)*(1-x(t))", LOGISTIC),
        ("x (t + 1) = r x (1 - x)", LOGISTIC),
        ("x_{n+1} = rx_n(1-x_n)", LOGISTIC),
        ("xₙ₊₁ = r xₙ (1 − xₙ)", LOGISTIC),
        ("x[k+1] = r*x[k]*(1 - x[k])", LOGISTIC),
        ("xt+1 = r xt (1 - xt)", LOGISTIC),
        ("x_t = r x_{t-1} (1 - x_{t-1})", LOGISTIC),
        ("x_{t+1} = r x_t (1 - x_{t-1})", {"x": "r*x*(1 - x_lag1)", "x_lag1": "x"}),
        ("x_{n+1} = x_ny_n\ny_{n+1} = x_{n+1} + sin(n)", {"x": "x*y", "y": "x*y + sin(t)"}),
        ("N_{1,t+1} = N_{1,t} N_{2,t}\nN_{2,t+1} = s N_{2,t}", {"N1": "N1*N2", "N2": "s*N2"}),
        (
            r"\begin{aligned} H_{t+1} &= \lambda H_t e^{-aP_t} \\"
            r" P_{t+1} &= cH_t\left(1-e^{-aP_t}\right) \end{aligned}",
            {"H": "lambda*H*exp(-a*P)", "P": "c*H*(1 - exp(-a*P))"},
        ),
    ],
)
def test_maps(text, equations):
    model = refugia.parse(text)
    for each in (model, refugia.parse(worksheet_of(model))):
        assert each.system.discrete and each.equations == equations


@pytest.mark.parametrize(
    ("text", "equations"),
    [
        ("dN/dt = rN(t)(1 - N(t-τ)/K)", LAGGED),
        (r"\frac{dN}{dt} = rN(t)\left(1-\frac{N(t-\tau)}{K}\right)", LAGGED),
        ("N' = r*N*(1 - delay(N, tau)/K)", LAGGED),
        ("x'(t) = -x(t - 2 T - 1)^2", {"x": "-delay(x, 2*T + 1)^2"}),
        ("x' = -x/delay", {"x": "-x/delay"}),
        ("x' = delay(1 - x)", {"x": "delay*(1 - x)"}),
    ],
)
def test_delays(text, equations):
    model = refugia.parse(text + "\ndelay = 1" * ("delay(1" in text))
    assert not model.system.discrete and model.equations == equations


def test_starts():
    assert refugia.parse("N' = -N(t - 1)\nN(t) = 2 for t ≤ 0").start == {"N": 2}
    assert refugia.parse("x[n+1] = x[n-1]/2\nx[0] = 3").start == {"x": 3, "x_lag1": 3}


@pytest.mark.parametrize(
    ("text", "words"),
    [("x(t+1) = x\ny' = y", "Line 2: .*all one way"), ("x' = -x(t - x)", "parameter or a number")],
)
def test_refusals(text, words):
    with pytest.raises(refugia.RefugiaError, match=words):
        refugia.parse(text)
