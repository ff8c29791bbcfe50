import inspect
import typing

import numpy as np
import pytest
from test_layout import is_record, public_surface

from sage_ad import best_known_code, search_code


def test_a_number_is_no_flag_and_a_flag_is_no_number():
    with pytest.raises(TypeError, match="ternary must be True or False, not 2"):
        best_known_code(20, 2)
    with pytest.raises(TypeError, match="must be an integer, not True"):
        best_known_code(4).knill_laflamme(True)
    with pytest.raises(TypeError, match="progress must be True or False"):
        search_code(6, steps=10, progress="no")
    assert best_known_code(9, np.True_).dimension() == 24


def test_every_public_flag_is_checked_first():
    checked = 0
    for value in public_surface():
        if is_record(value) or (inspect.isclass(value) and "__init__" not in vars(value)):
            continue
        function = value.__init__ if inspect.isclass(value) else value
        parameters = inspect.signature(function).parameters
        needed = {name: None for name, own in parameters.items() if own.default is own.empty}
        for name, hint in typing.get_type_hints(function).items():
            if hint is bool and name != "return":
                with pytest.raises(TypeError, match=f"{name} must be True or False"):
                    function(**needed, **{name: 2})
                checked += 1
    assert checked > 50
