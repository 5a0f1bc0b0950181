import pytest

from tests.signals import planted_rowing


@pytest.fixture
def columns():
    return planted_rowing()[0]
