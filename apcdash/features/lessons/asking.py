"""A step's question, the student's prediction, and the answer to it."""

from apcdash.features.lessons.prose import filled, plain
from apcdash.features.lessons.settings import PREFIX
from apcdash.features.lessons.visit import ANSWERED, SKIPPED, Visit
from apcdash.features.shared import html
from apcdash.features.shared.controls import folded
from apcdash.features.shared.widgets import Node, button, widget


def question(here: Visit) -> Node:
    step, outer = here.step, here.outer
    choice, shown = outer[here.prediction], outer[ANSWERED]
    choices = widget(
        "Prediction",
        id=here.prediction.key,
        place=[here.name, here.number],
        tried={key: value for key, value in outer.values.items() if key.startswith(PREFIX)},
        question=plain(step.question, here.states),
        choices=[each.text for each in step.choices],
        value=choice,
        correct=step.correct if shown else None,
        binding=here.holds_back,
    )
    way = None
    if not here.opened:
        label = "Skip" if step.choices else "I have a prediction"
        look = "link" if step.choices else "button primary"
        way = button(label, {SKIPPED.key: "1"}, id="skip", className=look)
    elif here.holds_back:
        afresh = {key: None for key in outer.values if key.startswith(PREFIX)}
        way = button("Start the step again", afresh, id="again", className="link")
    heading = html.Div([html.H3("Predict"), way], className="card-heading")
    asked = html.P(filled(step.question, here.states), id="question")
    return html.Section([heading, asked, choices, _other_replies(here)], id="predict")


def answer(here: Visit, *, alone: bool) -> Node:
    """A step that is `alone` leads to no other."""
    shown = here.outer[ANSWERED]
    if not here.opened:
        wait = "Make your prediction first. Then you can try it out."
        words, ways = [html.Span(wait, className="waiting")], []
    elif shown:
        words = [*_verdict(here), *filled(here.step.answer, here.states)]
        ways = [
            None if alone else widget("NextStep", id="go-on"),
            button("Hide", {ANSWERED.key: None}, id="show-answer", className="link"),
        ]
    else:
        moves = here.step.answer_shows
        changes = {ANSWERED.key: "1", **({} if moves is None else here.setting(moves))}
        words = []
        ways = [
            None,
            button("Show the answer", changes, id="show-answer", className="button primary"),
        ]
    return html.Section(
        [html.P(words, id="answer", role="status"), html.Div(ways, className="ways")],
        id="answer-card",
        className="shown" if shown else "",
    )


def _verdict(here: Visit) -> list[Node]:
    step, choice = here.step, here.outer[here.prediction]
    if not step.correct:
        return []
    right = _sentence(step.choices[step.correct - 1].text)
    if not choice:
        return [html.B(right)]
    reply = filled(step.choices[choice - 1].reply, here.states)
    if choice == step.correct:
        return [html.B(f"As you predicted. {right}"), *([*reply, " "] if reply else [])]
    chosen = step.choices[choice - 1].text.rstrip(".")
    said = html.Span([html.B(f"You predicted otherwise: “{chosen}”. "), *reply], id="reply")
    return [said, html.B(right)]


def _other_replies(here: Visit) -> Node:
    """For a class, in which every choice has had its votes."""
    told = here.step.correct, here.outer[here.prediction]
    replies = [
        html.P([html.B(_sentence(each.text)), *filled(each.reply, here.states)])
        for number, each in enumerate(here.step.choices, 1)
        if here.outer[ANSWERED] and each.reply and number not in told
    ]
    return folded("Why not the others?", *replies, id="other-replies") if replies else None


def _sentence(choice: str) -> str:
    return f"{choice.rstrip('.')}. "
