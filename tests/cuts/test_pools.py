import pytest

from jsbound import InputError
from jsbound.cuts import pool_of


def separated(pool):
    """Each family, with > if it is separated in the shop and < if in its mirror image."""
    return " ".join(
        family.name
        + ">" * (not pool.skips(family.name, False))
        + "<" * (not pool.skips(family.name, True))
        for family in pool.families
    )


@pytest.mark.parametrize(
    ("wanted", "families"),
    [
        ("none", ""),
        ("cuts2-two-job", "basic>< clique>< two-machine><"),
        ("cuts3-cuts2-late-job-half", "triangle>< epsilon><"),
        (" Cuts2 - two-machine - clique5 + half", "basic>< two-job>< half><"),
        (["cuts2", "-basic", "-two-job-clique"], "two-machine><"),
        ("basic-basic+basic", "basic><"),
        ("late-job:forward+basic:reverse", "late-job> basic<"),
        ("cuts2:forward-clique-two-job+basic", "basic>< two-machine>"),
        ("basic+half-half:reverse", "basic>< half>"),
    ],
)
def test_terms_add_and_subtract_from_left_to_right(wanted, families):
    pool = pool_of(wanted)
    assert separated(pool) == families
    assert pool_of(pool.name) == pool


def test_the_pools_of_an_ablation_go_by_names_that_mean_them():
    for pool in map(pool_of, ("cuts3", "windows-half", "basic:reverse+clique6")):
        for family in pool.families:
            for part in pool.alone(family), pool.without(family), pool.emptied():
                assert pool_of(part.name) == part


@pytest.mark.parametrize(
    ("wanted", "cause"),
    [
        ("cuts1-half", "no cut family of 'half' to take away"),
        ("cuts3-late", "'late' in 'cuts3-late'"),
        ("two-jobs", "'two' in 'two-jobs'"),
        ("basic:backward", "no direction ':backward'"),
        ("basic-", "family ''"),
    ],
)
def test_a_mistake_is_named(wanted, cause):
    with pytest.raises(InputError, match=cause):
        pool_of(wanted)
