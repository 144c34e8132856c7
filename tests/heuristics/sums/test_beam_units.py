import pytest
from rich_shops import best_value, tiny_rich_shop, value_of

from jsbound import Instance, heuristic

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("features", [["capacity"], ["setups"], ["capacity", "setups", "start"]])
def test_the_beam_gives_most_tiny_shops_their_optimum(features):
    tried = reached = 0
    for seed in range(25):
        shop = tiny_rich_shop(seed, features, 5) | {"objective": "completion"}
        if (best := best_value(shop)) is not None:
            instance = Instance.from_jobs(**shop)
            result = heuristic(instance, method="beam", workers=1, iterations=3)
            tried += 1
            if result.schedule:
                reached += value_of(shop, instance, result.starts, result.machines) == best
    assert reached >= 0.8 * tried > 10
