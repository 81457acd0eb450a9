"""A student's way through a lesson, as their browser keeps it."""

from typing import Any

from pydantic import BaseModel, ValidationError


class Try(BaseModel):
    right: bool
    said: str
    words: list[str] = []


class Progress(BaseModel):
    answers: dict[int, list[Try]] = {}  # by step
    link: str = ""  # where to go on from
    step: int = 0


def progress_of(kept: Any, lesson: str) -> Progress:
    try:
        return Progress.model_validate(kept[lesson])
    except (ValidationError, KeyError, TypeError):
        return Progress()
