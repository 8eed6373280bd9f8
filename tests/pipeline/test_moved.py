from importlib import import_module

import pytest

from braketables.moved import MOVED


@pytest.mark.parametrize(("old", "new"), MOVED.items())
def test_an_old_path_gives_the_module_itself(old, new):
    assert import_module(f"braketables.{old}") is import_module(f"braketables.{new}")


def test_the_released_imports_work():
    from braketables.calc.formulas.cylinder import piston_area
    from braketables.extraction import Extracted, extract
    from braketables.status import Status

    import braketables
    from braketables.calc import formulas

    assert formulas.FORMULAS["piston_area"] is piston_area
    assert (braketables.extract, braketables.Status) == (extract, Status)
    assert Extracted().rows == []
