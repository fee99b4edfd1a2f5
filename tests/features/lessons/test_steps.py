import re

import pytest

from apcdash.features.lessons.library import library
from apcdash.features.lessons.panels import STRIPS
from apcdash.web.callback import serialized
from tests.features.pages import props, text, view, walk

STEPS = [
    (name, number)
    for name, lesson in library().lessons.items()
    for number, step in enumerate(lesson.steps, 1)
    if not step.lists
]


def sent(response):
    return serialized([*response.controls, *response.results, *response.messages])


def ids(response):
    return {item.get("id") for item in walk(response.results) if type(item) is dict}


def scales(response):
    """The ends of each plot's upright axes and of its colour key."""
    ends = []
    for item in (item for item in walk(response.results) if type(item) is dict):
        layout, traces = (item.get("figure", {}).get(part, {}) for part in ("layout", "data"))
        ends += [axis["range"] for name, axis in layout.items() if name.startswith("yaxis")]
        ends += [(trace["zmin"], trace["zmax"]) for trace in traces if "zmin" in trace]
    return [end for pair in ends for end in pair]


def test_the_shipped_files_have_no_faults():
    assert library().faults == []


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_a_step_asks_lets_try_and_then_answers(name, number):
    step = library().lessons[name].steps[number - 1]
    asked = view("lessons", lesson=name, step=number)
    assert not asked.messages
    assert "correct" not in props(asked.results, "try-choice")
    assert text(asked.results).count("appears once you have predicted") == len(
        set(step.evidence) - set(STRIPS)
    )
    assert not ids(asked) & {"try", "readouts", "show-answer"}
    replies = [each.reply for n, each in enumerate(step.choices, 1) if n != step.correct]
    assert all(replies)
    assert len(set(replies)) == len(replies)

    asked = view("lessons", lesson=name, step=number, try_choice=1)
    assert not props(asked.results, "answer")["children"]
    assert "appears once you have predicted" not in text(asked.results)
    assert {f"try-{name}" for name in step.controls if name != "play"} <= ids(asked)

    changes = props(asked.results, "show-answer")["changes"]
    given = {key: value for key, value in changes.items() if value is not None}
    answered = view("lessons", lesson=name, step=number, try_choice=step.correct, **given)
    assert not answered.messages
    assert text(props(answered.results, "answer")["children"]).startswith("As you predicted.")
    if (name, number) != ("reporting", 4):  # There the limits widen, and the plot zooms to fit.
        assert scales(answered) == pytest.approx(scales(asked))


def test_the_five_minute_path_is_short_plain_and_ends_on_a_recap():
    steps = library().lessons["start"].steps
    assert len(steps) <= 6
    for number in range(1, len(steps) + 1):
        page = view("lessons", lesson="start", step=number, try_answer=1)
        assert not page.messages
        assert not re.search(r"(?i)deviance|\bq\b", text(page.results))
    assert re.search("What the data fix.*What the analyst chose", text(page.results))
    assert props(page.results, "onward")


@pytest.mark.parametrize(("name", "number"), STEPS)
def test_no_answer_has_a_number_typed_into_it(name, number):
    answer = library().lessons[name].steps[number - 1].answer
    words = "".join(part for part in answer if type(part) is str)
    assert not re.search(r"\d", words.replace("per 100,000", ""))


def test_a_step_ignores_the_visitor_s_own_analysis():
    own = {"data": "lung-dk", "ages": "50,70", "model": "factor", "added_drift": 3, "fan": 1}
    alone = view("lessons", lesson="drift", step=4)
    assert sent(view("lessons", lesson="drift", step=4, **own)) == sent(alone)


def test_other_pages_ignore_a_lesson():
    left = {"lesson": "tabulation", "step": 1, "try_cell_width": 5, "try_added_drift": 3}
    assert sent(view("explore", **left)) == sent(view("explore"))


def test_readouts_follow_the_student_and_the_answer_keeps_to_its_variants():
    start, tried = (
        view("lessons", lesson="trend", step=2, try_answer=1, try_split_parts=parts).results
        for parts in (1, 2)
    )
    assert text(props(start, "now-rows")["children"]) == "Rows220"
    assert text(props(tried, "now-rows")["children"]) == "Rows300"
    assert props(start, "answer") == props(tried, "answer")


@pytest.mark.parametrize(
    ("name", "number", "tried"),
    [("trend", 2, {"try_split_parts": 3}), ("tabulation", 1, {"try_cell_width": 5})],
)
def test_explore_opens_with_the_step_s_data(name, number, tried):
    lesson = view("lessons", lesson=name, step=number, **tried).results
    explore = view("explore", **props(lesson, "to-explore")["changes"])
    assert props(explore.results, "source") == props(lesson, "source")


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"lesson": "none"}, "The lesson cannot be “none”"),
        ({"step": 99}, "The step cannot be “99”"),
        ({"lesson": "trend", "step": 2, "try_split_parts": 5000}, "from 1 to 10"),
    ],
)
def test_a_bad_link_gets_a_message_and_a_working_step(state, message):
    response = view("lessons", **state)
    assert message in text(response.messages)
    assert props(response.results, "lesson-panels")


def test_a_model_that_cannot_be_fitted_gives_its_reason_and_a_way_back():
    response = view("lessons", lesson="trend", try_model="factor", try_skip=1)
    assert "two separate halves" in text(response.results)
    assert props(response.results, "reset")["changes"]["try-model"] is None
