import math
from types import SimpleNamespace

import pytest

from jsbound import compare_cuts, load
from jsbound.report._cuts import as_text, write_cuts_report
from jsbound.report._cuts_plot import figure_of, performance_ratios


@pytest.mark.slow
def test_pools_with_one_rounded_bound_can_be_told_apart():
    comparison = compare_cuts(load("ft10"), "none,cuts1,basic+two-job", workers=1, time_limit=600)
    none, lower, higher = (entry.lp_value for entry in comparison.entries[2:])
    (axes,) = figure_of(comparison).axes
    low, high = axes.get_ylim()
    assert none < low < lower < higher < high < 830
    assert higher - lower > (high - low) / 10
    assert [text.get_text() for text in axes.texts] == ["655.00", "822.19", f"{higher:.2f}"]
    assert "822.19" in as_text(comparison)


def entry(pool, *nodes):
    """None stands for a run that was stopped."""
    runs = [SimpleNamespace(nodes=count or 0, optimal=count is not None) for count in nodes]
    return SimpleNamespace(method=pool, mip=SimpleNamespace(runs=runs))


def test_a_profile_compares_the_pools_seed_by_seed():
    groups = [
        [entry("a", 10, 40), entry("b", 20, 10)],
        [entry("a", None, None), entry("b", 0, None)],
        [entry("a", 5, 5)],  # Ctrl-C came before the other pool
    ]
    ratios = performance_ratios(groups, "mip", "nodes")
    assert ratios == {"a": [1, 4, math.inf, math.inf], "b": [2, 1, 1, math.inf]}


@pytest.mark.parametrize("kept", [1, 3, None])
@pytest.mark.slow
def test_an_ablation_with_solvers_is_drawn_wherever_it_was_cut_off(kept, tmp_path):
    whole = compare_cuts(load("ft06"), "cuts1", ablate=True, branch_and_cut=True, workers=1)
    comparison = type(whole)(entries=whole.entries[:kept], ablations=whole.ablations)
    write_cuts_report(comparison, tmp_path / "plot.svg")
    assert ("multiple of the best" in (tmp_path / "plot.svg").read_text()) == (kept != 1)
    assert ("left out" in as_text(comparison)) == (kept != 1)
