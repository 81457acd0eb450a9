"""A worker's memory, over many new models and over many mixed requests."""

import random
import sys
from collections import Counter
from collections.abc import Iterator
from multiprocessing import get_context
from pathlib import Path
from typing import Any

from refugia.catalogue import catalogue
from refugia.scenes.links import FIRST_MODEL, to_link
from refugia.scenes.scene import checked_scene, default_fields
from tests.calling import CALLBACKS, callback_body, decoded, triggered_by

MODELS, REQUESTS = 300, 20_000
Fields = dict[str, Any]


def small_model(k: int) -> str:
    return (
        f"x' = r x (1 - x/{10 + k / 100}) - a x y/(1 + x)\ny' = a x y/(1 + x) - {0.2 + k / 1e5} y"
    )


def large_model(k: int) -> str:
    """Eight competitors, in about 500 operations that no other k shares."""
    lines = []
    for i in range(8):
        rivals = " - ".join(
            f"c{j} x{j}/({2 + i + k / 1000} + x{j} + {0.1 + j + k / 1000} x{i})" for j in range(8)
        )
        lines.append(f"x{i}' = x{i} (r{i} - x{i} - ({rivals})/{9 + k / 1000})")
    return "\n".join(lines)


def megabytes() -> float:
    """The memory of this process that is resident now."""
    status = Path("/proc/self/status").read_text().partition("VmRSS:")[2]
    return int(status.split()[0]) * 1024 / 1e6


class Worker:
    """The whole application, called in this process."""

    def __init__(self) -> None:
        from refugia.components.application import create_server

        self.client = create_server(log=False).test_client()
        self.callbacks = self.client.get("/_dash-dependencies").json
        self.statuses: Counter[int] = Counter()

    def ask(self, name: str, **body: Any) -> Any:
        """A drag's frame, or one step of a job."""
        response = self.client.post(f"/api/{name}", json=body)
        self.statuses[response.status_code] += 1
        return decoded(response.data) if response.status_code == 200 else {}

    def fire(self, props: Fields) -> Any:
        """Run the callback that the first prop sets off. Gives what it sets besides outputs."""
        trigger = next(iter(props))
        (callback,) = triggered_by(self.callbacks, trigger)
        response = self.client.post(CALLBACKS, json=callback_body(callback, trigger, props))
        self.statuses[response.status_code] += 1
        return (response.get_json(silent=True) or {}).get("sideUpdate", {})

    def try_model(self, text: str) -> Fields:
        """Type a model, see it, follow its link and draw a diagram."""
        present = default_fields(catalogue()[FIRST_MODEL])
        edited = self.fire({"draft.edited": 1, "draft.data": {"text": text}, "scene.data": present})
        scene: Fields = edited["scene"]["data"]
        self.fire({"scene.data": scene})
        self.fire({"address.asked": {"link": to_link(checked_scene(scene))}})
        self.ask(
            "jobs/diagram", scene=scene | {"zoom": {next(iter(scene["parameters"])): [0.5, 2]}}
        )
        return scene

    def mixed(self) -> Iterator[None]:
        """What a class does, without end: mostly frames, always at new values."""
        chance, models = random.Random(0), list(catalogue().values())
        while True:
            model = chance.choice(models)
            scene, (one, two) = default_fields(model), chance.sample(list(model.parameters), 2)
            for _ in range(19):
                scene["parameters"][one] = model.parameters[one] * chance.uniform(0.8, 1.2)
                link = self.ask("frame", scene=scene).get("link", "")
            self.fire({"scene.data": scene})
            self.fire({"address.asked": {"link": link}})
            self.fire(
                {"share.open": True, "scene.data": scene, "address.root": "http://localhost/"}
            )
            self.fire({"work.scene": scene | {"opened": 1}})
            self.ask("jobs/diagram", scene=scene | {"across": one})
            self.ask("jobs/map", scene=scene | {"across": one, "up": two})
            self.ask("frame", scene=scene | {"until": -1})
            own = self.try_model(small_model(chance.randrange(10_000)))
            for _ in range(10):
                own["parameters"]["a"] = chance.uniform(0.5, 2)
                self.ask("frame", scene=own)
            yield


def _report(worker: Worker, what: str, before: float) -> None:
    now, statuses = megabytes(), dict(worker.statuses)
    print(f"{what}: {now:.0f} MB, {now - before:+.1f} MB; answers by status {statuses}", flush=True)


def new_models(size: str, count: int = MODELS) -> None:
    worker, before = Worker(), megabytes()
    for k in range(1, count + 1):
        worker.try_model((small_model if size == "small" else large_model)(k))
        if k % (count // 6 or 1) == 0:
            _report(worker, f"{k} {size} models", before)


def mixed_requests(count: int = REQUESTS) -> None:
    worker, before, reported = Worker(), megabytes(), 0
    for _ in worker.mixed():
        if (done := worker.statuses.total()) >= (reported + 1) * count / 10:
            reported += 1
            _report(worker, f"{done:,} mixed requests", before)
        if done >= count:
            return


def run() -> None:
    if sys.platform != "linux":
        print("This benchmark reads memory from /proc, so it needs Linux.")
        return
    for job, args in ((new_models, ["small"]), (new_models, ["large"]), (mixed_requests, [])):
        process = get_context("spawn").Process(target=job, args=args)
        process.start()
        process.join()
        if process.exitcode:
            raise SystemExit(process.exitcode)
