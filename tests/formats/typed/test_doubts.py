import pytest

from refugia.equations.parser import parse
from refugia.errors import TextError
from refugia.formats.typed.doubts import DoubtError, without_doubt
from refugia.formats.typed.sheet import Worksheet


def reader(*questions):
    """Each question chooses the rate of one variable among some texts."""

    def read(doubts):
        rates = {
            f"x{k}": parse(texts[doubts.ask(f"q{k}", f"Which {k}?", texts)])
            for k, texts in enumerate(questions)
        }
        return Worksheet(rates)

    return read


def test_a_doubt_names_the_lines_that_differ():
    with pytest.raises(DoubtError) as caught:
        without_doubt(reader(["1"], ["a*b", "ab"]), {})
    assert str(caught.value) == "Which 1? Either a*b (dx1/dt = a*b), or ab (dx1/dt = ab)."


def test_questions_come_one_at_a_time_and_answers_are_followed():
    read = reader(["a", "b"], ["c", "d"])
    with pytest.raises(DoubtError, match="Which 1"):
        without_doubt(read, {"q0": 1})
    sheet = without_doubt(read, {"q0": 1, "q1": 0, "outdated": 3})
    assert list(sheet.rates.values()) == [parse("b"), parse("c")]
    assert sheet.chosen == {"q0": "b", "q1": "c"}


def test_no_question_is_asked_if_the_answers_agree():
    assert not without_doubt(reader(["a*b", "(a)*b"]), {}).readings


def test_the_only_reading_that_makes_sense_is_taken_and_stated():
    sheet = without_doubt(reader(["a b", "ab"]), {})
    assert sheet.rates["x0"] is parse("ab") and "Only this fits: ab" in sheet.readings[0]


def test_a_mistake_in_every_reading_is_a_mistake():
    with pytest.raises(TextError, match="never closed"):
        without_doubt(reader(["(a", "(b"]), {})
