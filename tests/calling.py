"""Ask the server as the page does, with no browser: its Dash callbacks, and its two lanes."""

import json
import struct

import numpy as np

from refugia.scenes.links import whole_scene

CALLBACKS = "/_dash-update-component"


def scene_of(link):
    return whole_scene(link).model_dump(mode="json")


def decoded(raw):
    """An answer of either lane."""
    end = 4 + struct.unpack_from("<I", raw)[0]

    def array(value):
        if "$array" not in value:
            return value
        return np.frombuffer(raw, value["$array"], value["length"], end + value["at"])

    return json.loads(raw[4:end], object_hook=array)


def _name(dependency):
    return f"{dependency['id']}.{dependency['property']}"


def callback_body(callback, trigger, values):
    """`callback` is from /_dash-dependencies, and `values` are by "id.property"."""
    names = [] if callback["no_output"] else callback["output"].strip(".").split("...")
    outputs = [dict(zip(("id", "property"), name.split("."), strict=True)) for name in names]
    is_single = len(outputs) == 1 and not callback["output"].startswith("..")
    return {
        "output": callback["output"],
        "outputs": outputs[0] if is_single else outputs,
        "changedPropIds": [trigger],
        **{
            kind: [each | {"value": values.get(_name(each))} for each in callback[kind]]
            for kind in ("inputs", "state")
        },
    }


def triggered_by(dependencies, trigger):
    return [each for each in dependencies if trigger in map(_name, each["inputs"])]


class Caller:
    def __init__(self, client):
        self.client, self.dependencies = client, client.get("/_dash-dependencies").json

    def fire(self, trigger, value, link=None, values=()):
        """Run the callbacks that a prop sets off. Gives the props that they set, by id."""
        values = {"scene.data": link and scene_of(link), **dict(values), trigger: value}
        callbacks, changed = triggered_by(self.dependencies, trigger), {}
        assert callbacks, trigger
        for callback in callbacks:
            response = self.client.post(CALLBACKS, json=callback_body(callback, trigger, values))
            assert response.status_code in (200, 204), response.data
            answer = response.json if response.data else {}
            for part in ("response", "sideUpdate"):
                for name, props in answer.get(part, {}).items():
                    changed.setdefault(name, {}).update(props)
        return changed

    def drawn(self, link):
        """The first view at rest."""
        return self.fire("scene.data", scene_of(link))

    def panel(self, name, link):
        return self.fire(f"{name}.scene", scene_of(link), link)[name]["children"]

    def lane(self, name, **body):
        response = self.client.post(f"/api/{name}", json=body)
        assert response.status_code == 200, response.data
        return decoded(response.data)

    def job(self, name, **body):
        """Each step of a long job."""
        more = {}
        while more is not None:
            yield (step := self.lane(f"jobs/{name}", **body | more))
            more = step["next"]
