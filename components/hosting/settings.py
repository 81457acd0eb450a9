"""The host's settings, from the environment. docs/hosting.md describes them."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from refugia.errors import RefugiaError
from refugia.formats.content import own_folder
from refugia.formats.documents import unreadable


@dataclass(frozen=True)
class Settings:
    prefix: str  # starts and ends with a slash
    frame_ancestors: str
    log: bool


def _check_content(folder: Path) -> None:
    try:
        os.listdir(os.path.join(folder, "."))
    except (FileNotFoundError, NotADirectoryError):
        message = f"REFUGIA_CONTENT is {folder}, which is no folder. Check the mount."
        raise RefugiaError(message) from None
    except OSError as error:
        raise RefugiaError(f"REFUGIA_CONTENT: {unreadable(folder, error)}") from None


def read_settings(log: bool) -> Settings:
    prefix = os.environ.get("REFUGIA_PREFIX", "").strip("/")
    if not re.fullmatch(r"[\w./~-]*", prefix, re.ASCII):
        raise RefugiaError("REFUGIA_PREFIX must be a plain path, such as /ecology/refugia.")
    ancestors = os.environ.get("REFUGIA_FRAME_ANCESTORS", "").replace(",", " ").split() or ["*"]
    if not all(re.fullmatch(r"[\w.:/*'-]+", each, re.ASCII) for each in ancestors):
        raise RefugiaError(
            "REFUGIA_FRAME_ANCESTORS must be none, self, or sites such as https://example.edu."
        )
    if folder := own_folder():
        _check_content(folder)
    return Settings(
        f"/{prefix}/" if prefix else "/",
        " ".join(f"'{each}'" if each in ("none", "self") else each for each in ancestors),
        os.environ.get("REFUGIA_LOG", str(int(log))) not in ("", "0"),
    )
