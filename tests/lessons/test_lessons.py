import pytest

from refugia.catalogue import catalogue, model_shelf
from refugia.lessons.library import lesson_shelf, lessons, read_lesson
from support import FIXTURES, SOLUTIONS


def marked(caller, lesson, step, changes="", **body):
    link = lessons()[lesson].link(step)
    link += f"{'&' if '?' in link else '?'}_lesson={lesson}&_step={step}&{changes}"
    kept = caller.fire("answer.data", body, link)["progress"]["data"]
    (merged,) = kept["operations"]
    (tried,) = merged["params"]["value"][lesson]["answers"][str(step)]
    return tried


def test_there_are_nine_and_every_task_has_a_solution():
    assert len(lessons()) == 9 and not lesson_shelf().faults
    tasks = {
        (key, k) for key, each in lessons().items() for k, s in enumerate(each.steps) if s.goal
    }
    assert tasks == set(SOLUTIONS)


@pytest.mark.parametrize(("task", "tries"), SOLUTIONS.items(), ids=str)
def test_tasks_are_marked_by_the_numerics(caller, task, tries):
    right, *wrong = tries
    assert marked(caller, *task, right)["right"]
    for changes in ("", *wrong):
        answer = marked(caller, *task, changes)
        assert not answer["right"] and answer["words"][1]


def test_every_choice_is_marked_and_explained(caller):
    for key, lesson in lessons().items():
        for index, step in enumerate(lesson.steps):
            assert bool(step.hint and step.explanation) == bool(step.choices or step.goal)
            verdicts = [marked(caller, key, index, choice=each)["right"] for each in step.choices]
            assert verdicts.count(True) == bool(step.choices)


def test_a_task_cannot_be_met_by_moving_another_slider(caller):
    assert "Leave K" in marked(caller, "enrichment", 4, "K=6")["words"][1]


def test_format_1_keeps_its_meaning():
    lesson = read_lesson(FIXTURES / "lessons" / "format-1.toml")
    assert [lesson.scene(k).parameters["a"] for k in range(3)] == [9, 9, 12]
    assert lesson.steps[1].answer == "They cycle." and lesson.steps[2].goal.threshold.within == 0.2


def test_a_teachers_folder_loads_around_its_faults(own_content, caller):
    good = (FIXTURES / "lessons" / "format-1.toml").read_text("utf-8")
    bad = good.replace('answer = "They cycle."', 'answer = "Cycles"')
    line = bad.splitlines().index('answer = "Cycles"') + 1
    files = {"lessons/good.toml": good, "lessons/bad.toml": bad, "broken.toml": "\n[equations\n"}
    own_content(files | {"mine.toml": 'equations = { n = "n*(1 - n)" }'})
    assert "good" in lessons() and "bad" not in lessons() and "mine" in catalogue()
    assert lesson_shelf().faults[0].startswith(f"bad.toml, line {line}:")
    assert model_shelf().faults[0].startswith("broken.toml, line 2:")
    assert "bad.toml" in str(caller.fire("lessons.open", True)["lesson-list"])
    assert "broken.toml" in str(caller.fire("picker.open", True)["gallery"])
    opened = caller.fire("address.asked", {"link": "lesson/bad"})
    assert f"line {line}" in opened["stage"]["notice"]["lines"][0]
