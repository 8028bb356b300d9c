import pytest

from tests.corpus import CASES
from tests.corpus.case import check


@pytest.mark.parametrize("name", CASES)
def test_a_file_has_its_right_reading(name):
    check(CASES[name])
