import shutil
import sys

import executor_tasks as tasks
import numpy as np
import pytest
from dask_cluster import closed_address, dask_cluster, eventually

from spatialcore.errors import Cancelled, DataError
from spatialcore.execution import Threads
from spatialcore.execution.cluster import connect
from spatialcore.execution.tiles import tile_side, tiles_of_cells, tiles_of_points
from spatialcore.execution.worker import fingerprint
from spatialcore.grid import Grid
from spatialcore.parallel import using_threads
from spatialcore.progress import Listener, Progress


class Heard(Listener):
    def __init__(self, cancelled=lambda: False):
        self.cancelled, self.said, self.fractions = cancelled, [], []

    def advanced(self, fraction):
        self.fractions.append(fraction)

    def noted(self, text, warning):
        self.said.append((text, warning))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    fingerprint()
    with dask_cluster(tmp_path_factory.mktemp("cluster"), workers=2) as processes:
        yield processes


@pytest.fixture(params=["one thread", "two threads", "dask"])
def executor(request):
    if request.param == "dask":
        with connect(request.getfixturevalue("cluster").address) as connected:
            yield connected
    else:
        with using_threads(1 if request.param == "one thread" else 2):
            yield Threads()


def test_results_and_notes_come_in_order_and_few_tasks_are_drawn_ahead(executor):
    heard, drawn = Heard(), []
    lazy = (drawn.append(task) or task for task in range(12))
    for task, result in enumerate(executor.map(tasks.talk, None, lazy, Progress(heard), count=12)):
        assert result == task**2
        assert len(drawn) <= task + 5
    assert heard.said == [said for n in range(12) for said in ((f"note {n}", False), (f"north: warning {n}", True))]
    assert heard.fractions == sorted(heard.fractions)
    assert heard.fractions[-1] == 1
    assert list(executor.map(tasks.talk, None, [])) == []


def test_errors_keep_their_type_and_words(executor):
    heard = Heard()
    with pytest.raises(DataError, match=r"^field 3: It is bad\. Mend it\.$"):
        list(executor.map(tasks.talk, 3, range(9), Progress(heard)))
    assert heard.said[-1] == ("north: warning 3", True)
    with pytest.raises(ZeroDivisionError):
        list(executor.map(tasks.divide, 1, [1, 0]))


def test_cancelling_stops_tasks_that_are_running(executor, tmp_path):
    progress = Progress(Heard(lambda: any(tmp_path.glob("started*"))))
    with pytest.raises(Cancelled):
        list(executor.map(tasks.until_stopped, tmp_path, range(50), progress))
    eventually(lambda: len(list(tmp_path.glob("stopped*"))) == len(list(tmp_path.glob("started*"))) > 0)


def test_each_worker_gets_the_model_once_even_one_that_joins_midway(cluster, tmp_path):
    with connect(cluster.address) as executor:
        results = executor.map(tasks.whose, tasks.Arrivals(tmp_path / "arrivals"), range(40))
        first = next(results)
        late = cluster.start_worker()
        workers = {first, *results}
    cluster.stop(late)
    assert workers == {worker.pid for worker in (*cluster.workers, late)}
    assert sorted(map(int, (tmp_path / "arrivals").read_text().split())) == sorted(workers)


def test_a_cluster_that_is_unfit_or_falls_apart_is_explained(tmp_path):
    def refused(words):
        with pytest.raises(DataError, match=words), connect(cluster.address, patience=1):
            pass

    with dask_cluster(tmp_path, workers=0) as cluster:
        refused("has no workers")
        worker = cluster.start_worker(library=tmp_path / "other")
        refused("cannot import spatialcore")
        cluster.stop(worker)
        shutil.copytree(cluster.library, tmp_path / "other")
        (tmp_path / "other/spatialcore/newer.py").write_text("NEW = 1\n")
        worker = cluster.start_worker(library=tmp_path / "other")
        refused("another version of spatialcore")
        cluster.stop(worker)
        for words in ("has no workers", "was lost"):
            worker = cluster.start_worker()
            with connect(cluster.address, patience=1) as executor:
                results = executor.map(tasks.whose, None, range(99))
                next(results)
                cluster.stop(worker if words == "has no workers" else cluster.scheduler)
                with pytest.raises(DataError, match=words):
                    list(results)


def test_an_unreachable_scheduler_is_explained_and_waiting_for_it_can_be_cancelled():
    pytest.importorskip("distributed")
    with pytest.raises(DataError, match="No Dask scheduler could be reached"), connect(closed_address(), patience=0.5):
        pass
    with pytest.raises(Cancelled), connect(closed_address(), Progress(Heard(lambda: True))):
        pass


@pytest.mark.parametrize("address", ["127.0.0.1", "http://127.0.0.1:8787", "127.0.0.1:99999", "my cluster"])
def test_what_is_no_address_is_refused(address):
    with pytest.raises(DataError, match="is not the address"), connect(address):
        pass


def test_a_missing_dask_is_explained(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(DataError, match="needs the Python library distributed"), connect(closed_address()):
        pass


def test_tiles_hold_each_target_once_and_an_ordinary_map_makes_several():
    grid, mask = Grid(0, 0, 1, 1, 90, 130), np.random.default_rng(0).random((90, 130)) < 0.8
    xy, side = grid.centres(mask), tile_side(mask.size)
    cells = tiles_of_cells(grid, mask, side)
    assert all(np.ptp(xy[rows], axis=0).max() < side for rows in cells)
    for tiles in (cells, tiles_of_points(xy)):
        assert len(tiles) >= 3
        assert np.array_equal(np.sort(np.concatenate(tiles)), np.arange(len(xy)))
