import ezdxf
import pytest

import lamodel as la


@pytest.fixture
def sheet(tmp_path):
    """A model space; `sheet.read()` saves it and reads it back."""
    document = ezdxf.new("R2010")
    space = document.modelspace()

    def read(fmt="asc", **options):
        document.saveas(tmp_path / "a.dxf", fmt=fmt)
        return la.read_dxf(tmp_path / "a.dxf", **options)

    space.read = read
    return space
