from decimal import Decimal

import pytest

from jsbound import InputError
from jsbound.bench import read_reference


def test_bounds_may_be_negative_or_decimal_and_names_take_the_catalogues_spelling(tmp_path):
    path = tmp_path / "bks.json"
    path.write_text('[{"instance": "ta01js", "lower_bound": -2.5, "upper_bound": 0}]')
    assert read_reference(path)["ta01"] == (Decimal("-2.5"), 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "cannot read"),
        ("ft06 55", "is not JSON"),
        ("{}", "is not a JSON list"),
        ('[{"instance": "a", "upper_bound": 3}]', "entry 1"),
        ('[{"instance": "a", "lower_bound": 4, "upper_bound": 3}]', "bounds 4 and 3"),
    ],
)
def test_a_bad_reference_names_the_cause(text, message, tmp_path):
    path = tmp_path / "bks.json"
    if text is not None:
        path.write_text(text)
    with pytest.raises(InputError, match=message):
        read_reference(path)
