"""The order of a large search's stages, forced on small fleets."""

import numpy as np
import pytest

from tests.support.fleet import HOURS, UNITS, compiled, fleet, optimum
from zygos_models.solver import SolverOptions, neighbourhoods, search


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("times_the_gap", "neighbourhoods_tried"), [(2, 2), (4, 9)])
def test_after_two_neighbourhoods_in_vain_a_near_proof_is_sought_by_branching(
    monkeypatch, seed, times_the_gap, neighbourhoods_tried
):
    matrix, _ = compiled(model := fleet(seed))
    least, root = optimum(matrix, mip_rel_gap=0.0), optimum(matrix, relaxed=True)
    tried = []

    def nine_that_open_nothing(timelines, *_):
        return [lambda _: tried.append(1) or np.zeros(timelines.shape, bool)] * 9

    monkeypatch.setattr(neighbourhoods, "wider", nine_that_open_nothing)
    for name in ("LARGE", "WORTH_A_HEURISTIC"):
        monkeypatch.setattr(search, name, 0)
    monkeypatch.setattr(search.Search, "_mend", lambda self, timelines, relaxed, enough: relaxed)
    monkeypatch.setattr(search.Search, "_cut_at_the_root", lambda *_, **__: None)
    best = matrix.highs(mip_rel_gap=0.0)
    best.run()
    gap = (least - root) / least / times_the_gap
    timelines = [matrix.columns(model.on[unit, hour] for hour in HOURS) for unit in UNITS]
    report = search.Search(matrix, SolverOptions(gap), np.array(best.getSolution().col_value)).run(timelines)
    assert len(tried) == neighbourhoods_tried
    assert report.status == "optimal" and report.objective == pytest.approx(least)
    assert least * (1 - gap) <= report.bound <= least + 1e-3
