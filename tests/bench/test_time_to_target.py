from math import log

import pytest

from jsbound.bench._time_to_target import distribution, fit, median

# The exact quantiles of an exponential with shift 3 and scale 7.
TIMES = [3 - 7 * log(1 - (index + 0.5) / 40) for index in range(40)]


@pytest.mark.parametrize("missed", [0, 9])
def test_the_fit_recovers_an_exponential_even_if_the_longest_runs_were_cut_off(missed):
    times = [None] * missed + TIMES[: 40 - missed][::-1]
    fitted = fit(times)
    assert (fitted.shift, fitted.scale) == pytest.approx((3, 7))
    assert median(times) == pytest.approx(3 + 7 * log(2), rel=0.001)
    for time, probability in distribution(times):
        assert fitted.probability(time) == pytest.approx(probability)
    assert fitted.probability(2) == 0


def test_too_few_times_give_no_figure():
    assert fit(TIMES[:3]) is fit([1.0] * 8) is fit(TIMES[:6] + [None] * 4) is None
    assert median([1.0, None]) is None and median([1.0, None, 2.0]) == 2
