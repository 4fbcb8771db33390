import pytest
from qgis_runs import start_qgis


@pytest.fixture(scope="session", autouse=True)
def qgis():
    start_qgis()
