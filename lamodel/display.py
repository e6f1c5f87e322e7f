"""How models, results and tables show in a notebook."""

from __future__ import annotations

import lamodel


class Displayed:
    """Shows as a picture and a table. The drawing is reached by its public name, and only when asked for."""

    def _repr_html_(self) -> str:
        return lamodel.as_html(self)
