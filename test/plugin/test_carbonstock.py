import numpy as np
import pytest
from qgis_layers import UTM, load_features, load_raster, polygon_text, save_features, square, transformed
from qgis_runs import run
from surveys import cells_of, save_cells, slope, wave


def test_each_polygon_gets_its_total_interval_and_change(tmp_path):
    random = np.random.default_rng(0)
    earlier = cells_of(slope) + random.normal(0, 1, (40, 1, 1))
    density = 1 + cells_of(wave) / 20
    plots = [polygon_text(transformed(square(*corner), UTM, 4326)) for corner in ((0, 0, 200), (200, 300, 100))]
    finished = run(
        "carbonstock",
        INPUT=save_cells(tmp_path / "2020.tif", earlier),
        LATER=save_cells(tmp_path / "2025.tif", earlier[::-1] + 5),
        DENSITY_RASTER=save_cells(tmp_path / "density.tif", density),
        DEPTH=20,
        COARSE=25,
        BOUNDARY=save_features(tmp_path / "plots.gpkg", plots, {"name": ["big", "small"]}, 4326),
        OUTPUT=tmp_path / "stock.gpkg",
        OUTPUT_RASTER=tmp_path / "map.tif",
        REPORT=tmp_path / "r.html",
    )
    soil_tonnes = 100 * 0.2 * 0.75 * density
    windows = np.s_[20:, :20], np.s_[:10, 20:30]
    totals = np.array([[(cells * soil_tonnes / 1000)[window].sum() for window in windows] for cells in earlier])
    stock = load_features(finished["OUTPUT"])
    assert stock["name"].tolist() == ["big", "small"]
    np.testing.assert_allclose(stock["t_c"], totals.mean(axis=0), rtol=1e-6)
    np.testing.assert_allclose(stock["t_co2e"], totals.mean(axis=0) * 44 / 12, rtol=1e-6)
    np.testing.assert_allclose(stock["change"], [soil_tonnes[window].sum() * 5 / 1000 for window in windows], rtol=1e-6)
    margin = 2.0227 * np.sqrt(1 + 1 / 40) * totals.sum(axis=1).std(ddof=1)
    assert (finished["LOWER95"], finished["UPPER95"]) == pytest.approx(
        totals.sum(axis=1).mean() + np.array([-margin, margin])
    )
    np.testing.assert_allclose(
        load_raster(finished["OUTPUT_RASTER"]).cells, earlier.mean(axis=0) * soil_tonnes / 10, rtol=1e-6
    )


def test_a_single_stock_map_is_added_up_where_it_has_values_and_gets_no_interval(tmp_path):
    cells = np.where(np.eye(40) == 1, np.nan, 5.0)
    finished = run("carbonstock", INPUT=save_cells(tmp_path / "a.tif", cells), UNIT="kg_m2", OUTPUT=tmp_path / "b.gpkg")
    assert (finished["MEAN_STOCK"], finished["TOTAL"]) == pytest.approx((50, 50 * 15.6))
    assert "LOWER95" not in finished.outputs
    assert "has no interval" in "".join(finished.log.warnings)
    assert load_features(finished["OUTPUT"]).geometries[0].IsValid()
