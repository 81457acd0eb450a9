"""Answers about generated models, each checked by an independent route."""

import argparse
import json
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tests.generated.answers import Answers
from tests.generated.auditing import QUESTIONS, audit, questions_for
from tests.generated.grades import DECLINED, GRADES, RIGHT, WRONG
from tests.generated.recipes import draw

Record = dict[str, Any]
SEEDS = range(2300, 2800)  # those of the table in docs/methods.md


def _record(seed: int, questions: Sequence[str]) -> Record:
    began, answers = time.process_time(), Answers(draw(seed))
    marks = [
        (question, kind, grade, "" if grade == RIGHT else why)
        for question, (kind, grade, why) in audit(answers, questions or questions_for(seed))
    ]
    seconds = time.process_time() - began
    return {"seed": seed, "seconds": seconds, "in Refugia": answers.seconds, "marks": marks}


def _print_table(records: Sequence[Record]) -> None:
    """In Markdown, as docs/methods.md has it."""
    marks = [(kind, grade) for record in records for _, kind, grade, _ in record["marks"]]
    tally, totals = Counter(marks), Counter(grade for _, grade in marks)
    rows = [["Answer", *map(str.capitalize, GRADES)], ["---", *["---:"] * len(GRADES)]]
    for kind in sorted({kind for kind, _ in marks}):
        rows.append([kind.capitalize(), *(f"{tally[kind, grade]:,}" for grade in GRADES)])
    rows.append(["All", *(f"{totals[g]:,} ({totals[g] / (len(marks) or 1):.1%})" for g in GRADES)])
    print("", *(f"| {' | '.join(row)} |" for row in rows), "", sep="\n")
    wrong, declined = (
        sum(any(mark[2] == grade for mark in record["marks"]) for record in records)
        for grade in (WRONG, DECLINED)
    )
    print(f"Of {len(records)} models, {wrong} had a wrong answer and {declined} a declined one.")
    whole, inside = (sum(record[key] for record in records) for key in ("seconds", "in Refugia"))
    print(f"That took {whole:.0f} s of CPU, {inside:.0f} s of it in Refugia.")


def run(seeds: range = SEEDS, questions: Sequence[str] = (), results: Path | None = None) -> None:
    lines = results.read_text("utf-8").splitlines() if results and results.exists() else []
    done = {record["seed"]: record for record in map(json.loads, lines)}
    for seed in seeds:
        if seed not in done:
            done[seed] = _record(seed, questions)
            if results:
                with results.open("a", encoding="utf-8") as file:
                    file.write(json.dumps(done[seed]) + "\n")
        for question, kind, grade, why in done[seed]["marks"]:
            if grade in (WRONG, DECLINED):
                print(f"{seed} {seed} --ask {question}: {kind}, {grade}: {why}", flush=True)
    _print_table([done[seed] for seed in seeds])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m benchmarks.audit", description=__doc__)
    parser.add_argument("first", type=int, nargs="?", default=SEEDS[0], help="the first seed")
    parser.add_argument("last", type=int, nargs="?", default=SEEDS[-1], help="the last seed")
    parser.add_argument("--ask", nargs="+", choices=QUESTIONS, default=(), help="only these")
    parser.add_argument("--results", type=Path, help="a file to add to; its seeds are not rerun")
    parser.add_argument("--model", action="store_true", help="print the first seed's model file")
    asked = parser.parse_args()
    if asked.model:
        print(draw(asked.first).text, end="")
    else:
        run(range(asked.first, asked.last + 1), asked.ask, asked.results)
