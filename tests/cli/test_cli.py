import json
import socket
import urllib.request
from contextlib import suppress

import pytest

from live import serving
from refugia.cli import main


def printed(capsys, command):
    assert main(command.split()) == 0
    return capsys.readouterr().out


def test_tables(capsys):
    assert "reserve-escape" in printed(capsys, "models")
    assert "unstable focus" in printed(capsys, "equilibria holling-ii --set a=7")
    table = printed(capsys, "simulate prey-harvest --set h1=10 --start x=8,y=5 --until 10")
    assert "x emptied at t = 1.1070967" in table and "2.2073544" in table


def test_cycles_and_bifurcations(capsys):
    assert "18.7334" in printed(capsys, "cycles holling-ii --set a=7")
    assert json.loads(printed(capsys, "cycles holling-ii --json"))["cycles"] == []
    assert "supercritical" in printed(capsys, "bifurcations holling-ii a")
    points = json.loads(printed(capsys, "bifurcations holling-ii a 1 100 --json"))["points"]
    assert [point["value"] for point in points] == pytest.approx([8, 80])


def test_json(capsys):
    found = json.loads(printed(capsys, "equilibria logistic-prey --json"))
    assert found["complete"] and found["equilibria"][1]["state"] == {"x": 6, "y": 42}
    assert found["equilibria"][1]["eigenvalues"][1] == pytest.approx([-0.27, 0.5523585792])
    run = json.loads(printed(capsys, "simulate logistic-prey --times 0,5 --json"))
    assert run["states"][1] == pytest.approx([7.79729145, 43.9281622])


@pytest.mark.parametrize(
    "command",
    [
        "simulate nothing",
        "simulate missing.toml",
        "simulate holling-ii --set a",
        "simulate holling-ii --set b=1",
        "simulate holling-ii --set a=x",
        "simulate holling-ii --until -1",
        "equilibria",
        "frobnicate",
        "serve --port 99999",
    ],
)
def test_wrong_input_is_one_message_and_status_2(capsys, command):
    assert main(command.split()) == 2
    out, err = capsys.readouterr()
    assert not out and err.startswith("refugia: ") and err.count("\n") == 1


def test_it_listens_on_loopback_and_steps_past_a_busy_port():
    with socket.socket() as busy:
        with suppress(OSError):  # then it is busy already
            busy.bind(("127.0.0.1", 8050))
            busy.listen()
        with serving(port=None) as address, urllib.request.urlopen(f"{address}healthz") as answer:
            assert answer.status == 200
        assert address.startswith("http://127.0.0.1:") and ":8050" not in address
