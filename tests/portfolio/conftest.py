import pytest

import gridcop
from gridcop._model import fitting

_COPULAS = {}


@pytest.fixture
def shared_copulas(monkeypatch):
    """Models of the same losses share one recommended copula, whose fit is most of their cost.

    That fit is seeded and its result immutable, so no figure changes.
    """

    def fit_once(table, *family):
        key = table.losses.tobytes(), table.losses.shape, table.labels, table.library, family
        if key not in _COPULAS:
            _COPULAS[key] = gridcop.fit_copula(table, *family)
        return _COPULAS[key]

    monkeypatch.setattr(fitting, "fit_copula", fit_once)
