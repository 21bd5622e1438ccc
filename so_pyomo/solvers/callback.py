"""This module defines a CasADi function that is computed in Python."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import casadi
import numpy as np


class PythonFunction(casadi.Callback):
    """Inputs map names to sparsities. Outputs map names to a sparsity and a function of all the inputs."""

    def __init__(
        self,
        name: str,
        inputs: Mapping[str, Any],
        outputs: Mapping[str, tuple[Any, Callable]],
        forward: "PythonFunction | None" = None,
    ) -> None:
        super().__init__()
        self._inputs, self._outputs, self._forward = list(inputs.items()), list(outputs.items()), forward
        self._zeros = [np.zeros(sparsity.nnz()) for sparsity in inputs.values()]
        self.construct(name, {})

    def get_n_in(self) -> int:
        return len(self._inputs)

    def get_n_out(self) -> int:
        return len(self._outputs)

    def get_name_in(self, index: int) -> str:
        return self._inputs[index][0]

    def get_name_out(self, index: int) -> str:
        return self._outputs[index][0]

    def get_sparsity_in(self, index: int) -> Any:
        return self._inputs[index][1]

    def get_sparsity_out(self, index: int) -> Any:
        return self._outputs[index][1][0]

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Sequence[Any], results: Sequence[Any]) -> int:
        inputs = [np.frombuffer(given) if given else zeros for given, zeros in zip(arguments, self._zeros, strict=True)]
        for result, (_, (_, compute)) in zip(results, self._outputs, strict=True):
            if result:
                np.frombuffer(result)[:] = compute(*inputs)
        return 0

    def has_forward(self, directions: int) -> bool:
        return self._forward is not None and directions == 1

    def get_forward(self, *_: Any) -> Any:
        return self._forward
