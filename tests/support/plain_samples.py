"""Random schedules and leaves, true and false, for the checkers of plain proofs."""

from itertools import permutations

from rich_shops import _Case


def schedules(stated, rng, tries):
    """Options and starts, as early as random orders allow, and whether the truth takes them."""
    steps = [step for each in stated["jobs"] for step in each.operations]
    for _ in range(tries):
        picks = [rng.randrange(len(step.options)) for step in steps]
        case = _Case(stated, [step.options[k] for step, k in zip(steps, picks, strict=True)])
        late = {each: rng.random() + each[1] * rng.choice([0, 1]) for each in case.steps}
        arcs = [
            arc
            for name, users in case.users.items()
            if name not in stated.get("capacity", ()) or rng.random() < 0.3
            for arc in case.chain(name, sorted(users, key=late.get))
        ]
        if starts := case.earliest(arcs, None):
            for moved in (None, rng.choice(list(starts))):
                starts = starts | ({moved: starts[moved] + rng.choice([-1, 1, 3])} if moved else {})
                try:
                    case.verify(starts)
                except AssertionError:
                    yield picks, list(starts.values()), False
                else:
                    yield picks, list(starts.values()), True


def leaves(shop, starts, rng):
    size = len(shop.operations)
    for r, users in enumerate(shop.users):
        own = sorted({*users.values()})
        for count in range(1, len(own) + 1):
            yield ["clash", r, *rng.sample(own, count)]
        for _ in range(3):
            a = rng.choice(starts) + rng.randint(0, 1)
            yield ["overload", r, a, a + rng.randint(0, max(starts) + 1)]
    yield from (["cycle", *ring] for ring in permutations(range(size), 2))
    for _ in range(10):
        yield ["cycle", *rng.choices(range(size), k=rng.randint(1, 5))]
