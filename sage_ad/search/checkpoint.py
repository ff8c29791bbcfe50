"""
The state of a search in a file: JSON with a checksum, never a pickle.
"""

import base64
import dataclasses
import hashlib
import json
import os
import re
import warnings
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from sage_ad.atomic import check_writable, locked, write_atomically
from sage_ad.kernels.cases import Case
from sage_ad.kernels.colourings import ColouringTask, FoundColouring
from sage_ad.kernels.orbits import Space
from sage_ad.kernels.state_trials import DecaySpace, StateOutcome, StateTrial
from sage_ad.kernels.trials import OrbitTrial, Outcome, ProductTrial
from sage_ad.search.case_list import CaseList
from sage_ad.search.colouring_schedule import ColouringSchedule
from sage_ad.search.schedule import Schedule
from sage_ad.search.state_schedule import StateSchedule
from sage_ad.search.word_schedule import WordSchedule

FILE_NAME = "checkpoint.json"
# Format 2 adds the types for several decays and for exact search. Format 3 adds those for
# colourings, and says whether a search for several decays wants a fixed recovery.
_FORMAT_VERSION = 3
# The names in the file, and the only types that it can make.
_TYPES: dict[str, Any] = {
    "schedule": WordSchedule,
    "outcome": Outcome,
    "orbit trial": OrbitTrial,
    "product trial": ProductTrial,
    "state schedule": StateSchedule,
    "state outcome": StateOutcome,
    "state trial": StateTrial,
    "case list": CaseList,
    "case": Case,
    "colouring schedule": ColouringSchedule,
    "found colouring": FoundColouring,
}
_SPACES: dict[str, Any] = {"space": Space, "decay space": DecaySpace, "task": ColouringTask}
# Released checkpoints fix the names of the fields in the file. These differ from the classes'.
_STORED_NAMES = {
    "continuation": "sequel",
    "log_expected_codes": "promise",
    "discount": "softness",
    "anneals_violations": "is_direct",
    "deterministic_seconds": "effort",
    "fixes_light_words": "is_class",
}
_FIELD_NAMES = {stored: name for name, stored in _STORED_NAMES.items()}

_State = TypeVar("_State", Schedule, CaseList, ColouringSchedule)


@contextmanager
def opened_checkpoint(folder: str | os.PathLike[str] | None) -> Iterator["Checkpoint | None"]:
    """Hold the folder for one search, if there is one."""
    with ExitStack() as stack:
        if folder is None:
            yield None
            return
        checkpoint = Checkpoint(folder)
        try:
            stack.enter_context(locked(Path(folder), wait=False))
        except BlockingIOError:
            raise BlockingIOError(
                f"another search is running with the checkpoint {folder}; wait for it to end, or "
                "give another folder"
            ) from None
        yield checkpoint


class Checkpoint:
    def __init__(self, folder: str | os.PathLike[str]) -> None:
        if Path(folder).exists() and not Path(folder).is_dir():
            raise NotADirectoryError(f"the checkpoint must be a folder, but {folder} is a file")
        Path(folder).mkdir(parents=True, exist_ok=True)
        self._path = Path(folder, FILE_NAME)
        check_writable(self._path)
        self._has_warned = False

    def save_or_warn(self, schedule: Schedule | CaseList | ColouringSchedule) -> None:
        state = _encoded(schedule)
        version = {WordSchedule: 1, CaseList: 2}.get(type(schedule), 3)
        content = {"format": version, "sha256": digest(state), "state": state}
        try:
            write_atomically(self._path, json.dumps(content))
            self._has_warned = False
        except OSError as error:
            if not self._has_warned:
                warnings.warn(f"{error}; the search goes on without this checkpoint", stacklevel=2)
            self._has_warned = True

    def resume(self, fresh: _State) -> _State:
        """Return the stored state if there is one, having checked that it continues ``fresh``."""
        if not self._path.exists():
            return fresh
        stored = self._load()
        theirs, ours = _identity(stored), _identity(fresh)
        differing = [key for key in ours if theirs.get(key, ours[key]) != ours[key]]
        if differences := [f"{key} {theirs[key]}, not {ours[key]}" for key in differing]:
            raise ValueError(
                f"the checkpoint {self._path} is from another problem: it has "
                f"{'; '.join(differences)}. Give the same arguments, or another folder"
            )
        return stored

    def _load(self) -> Any:
        try:
            content = json.loads(self._path.read_bytes())
            is_newer = content["format"] > _FORMAT_VERSION
            if not is_newer:
                if content["sha256"] != digest(content["state"]):
                    raise ValueError("its checksum is wrong")
                return _decoded(content["state"])
        except (ValueError, KeyError, TypeError, zlib.error) as error:
            raise ValueError(
                f"the checkpoint {self._path} is damaged or is no checkpoint ({error}); "
                "it was left as it is, so give another folder"
            ) from None
        raise ValueError(f"the checkpoint {self._path} has a newer format; update sage_ad")


def _identity(schedule: Schedule | CaseList | ColouringSchedule) -> dict[str, object]:
    if isinstance(schedule, ColouringSchedule):
        return {"the aim": "colourings", "length": schedule.length, "seed": schedule.seed}
    given = schedule.prescribed
    group = None if given is None else (given[:, :-1] + 1).tolist()
    settings = {"seed": schedule.seed, "breadth": schedule.breadth, "group": group}
    settings["exact"] = isinstance(schedule, CaseList)
    if isinstance(schedule, CaseList):
        # Release 0.2.0 stored a digest here, of the same sequence of rules.
        is_digest = re.fullmatch("[0-9a-f]{12}", schedule.rules)
        settings["the rules"] = "orbital branching 1" if is_digest else schedule.rules
    return {"the aim": "a code", "decays": 1} | schedule.space._asdict() | settings


def digest(state: object) -> str:
    return hashlib.sha256(json.dumps(state, sort_keys=True).encode()).hexdigest()


def _encoded(value: Any) -> object:
    if isinstance(value, np.ndarray):
        packed = base64.b64encode(zlib.compress(value.astype("<u4").tobytes(), 1)).decode()
        return {"type": "array", "shape": list(value.shape), "data": packed}
    for name, space in _SPACES.items():
        if isinstance(value, space):
            return {"type": name, **value._asdict()}
    if isinstance(value, list):
        return [_encoded(item) for item in value]
    for name, kind in _TYPES.items():
        if type(value) is kind:
            record: dict[str, object] = {"type": name}
            for field in dataclasses.fields(kind):
                stored_name = _STORED_NAMES.get(field.name, field.name)
                record[stored_name] = _encoded(getattr(value, field.name))
            return record
    return value


def _decoded(value: Any) -> Any:
    if isinstance(value, list):
        return [_decoded(item) for item in value]
    if not isinstance(value, dict):
        return value
    if value["type"] == "array":
        data = zlib.decompress(base64.b64decode(value["data"]))
        return np.frombuffer(data, "<u4").astype(np.int64).reshape(value["shape"])
    kind = (_TYPES | _SPACES)[value["type"]]
    fields: dict[str, object] = {}
    for stored_name in map(str, value.keys() - {"type"}):
        fields[_FIELD_NAMES.get(stored_name, stored_name)] = _decoded(value[stored_name])
    return kind(**fields)
