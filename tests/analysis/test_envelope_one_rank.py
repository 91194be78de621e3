"""One rank alone may read an envelope's combinations, however many there are."""

import pytest
from mpi4py import MPI

import rmplate as rm

COMM = MPI.COMM_WORLD


@pytest.mark.parallel
@pytest.mark.allow("inaccurate", "coarse-mesh")
def test_one_rank_reads_any_of_many_plain_combinations():
    plate = rm.Plate(
        rm.rectangle(2, 2, 0.5),
        rm.Isotropic(30e9, 0.2, 0.2),
        [rm.SimplySupported()],
        [rm.Pressure(1000, case="dead"), rm.Pressure(500, case="live")],
    )
    result = rm.solve(plate)
    envelope = result.envelope({f"c{i}": {"dead": 1.0, "live": i / 10} for i in range(22)})

    if COMM.rank == COMM.size - 1:
        assert "c21" in str(envelope)
        for i, one in enumerate(envelope.combinations.values()):
            assert sum(r.force for r in one.reactions) == pytest.approx(4 * (1000 + 50 * i))
            assert [n.code for n in one.warnings] == [n.code for n in result.warnings]
            assert "Extremes" in str(one)
            assert one.error_estimate == pytest.approx(result.error_estimate)

    moments = envelope.combinations["c10"].moments((0.7, 0.9))
    assert moments == pytest.approx(result.moments((0.7, 0.9)))
