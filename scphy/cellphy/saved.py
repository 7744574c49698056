"""Picking up a CellPhy result again, also one reopened from a file."""

from scphy.cellphy.model import Model
from scphy.cellphy.tips import Tips
from scphy.errors import InputError
from scphy.result import Result


def model_and_tips(result: Result) -> tuple[Model, Tips]:
    if result.summary["method"] != "cellphy":
        raise InputError(f"this needs a CellPhy result, not one of {result.summary['method']}")
    model = Model.from_json(result.summary["model"])
    calls = result.summary["options"]["calls"]
    return model, Tips.of(result.data, calls=calls, phases=model.name != "GT10")
