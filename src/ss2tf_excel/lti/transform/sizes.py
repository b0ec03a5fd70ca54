"""The numbers of inputs and outputs that a connection needs its parts to have."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ss2tf_excel.errors import InputError, counted
from ss2tf_excel.lti.models import Form, Model, StateSpace, TransferFunction
from ss2tf_excel.lti.models.realization import as_state_space

_OUTPUTS, _INPUTS = 0, 1  # their places in a shape
_Port = tuple[str, int]  # a part's name, and one of those
Wiring = Callable[[list[str]], list[tuple[_Port, _Port]]]  # the ports that must be of one size


def in_series(names: list[str]) -> list[tuple[_Port, _Port]]:
    """Wire each part's outputs to the next part's inputs."""
    return [((first, _OUTPUTS), (second, _INPUTS)) for first, second in pairwise(names)]


def in_a_loop(names: list[str]) -> list[tuple[_Port, _Port]]:
    """Wire the parts in series, and the last back to the first."""
    return in_series([*names, names[0]])


def in_parallel(names: list[str]) -> list[tuple[_Port, _Port]]:
    """Wire the inputs of all parts together, and their outputs too."""
    return [((a, side), (b, side)) for a, b in pairwise(names) for side in (_INPUTS, _OUTPUTS)]


def with_matching_sizes(parts: dict[str, Form], wiring: Wiring) -> list[Form]:
    """Turn each plain number into that multiple of the identity. Refuses sizes that do not fit."""
    if all(part.shape == (1, 1) for part in parts.values()):
        return list(parts.values())
    size = next(part.shape[_INPUTS] for part in parts.values() if not _is_number(part))
    found = {}
    for name, part in parts.items():
        if _is_number(part):
            gains = as_state_space(part).model.D * np.eye(size)
            name, part = f"{name}, a number,", StateSpace(Model.of_gains(gains), part.dt)
        found[name], size = part, part.shape[_OUTPUTS]

    for ports in wiring(list(found)):
        counts = [found[name].shape[side] for name, side in ports]
        if counts[0] != counts[1]:
            first, second = (
                f"{name} has {counted(count, ('output', 'input')[side])}"
                for (name, side), count in zip(ports, counts, strict=True)
            )
            raise InputError(
                f"{first}, but {second}. Choose channels with SYS.SS, or write a matrix of gains "
                "as SYS.SS(,,,D)"
            )
    return list(found.values())


def _is_number(part: Form) -> bool:
    return isinstance(part, TransferFunction) and part.is_gain and part.shape == (1, 1)
