"""GDAL is loaded only when it is needed, and no file can make it reach the network."""
import http.server
import json
import sqlite3
import threading

import numpy as np
import pytest
from osgeo import gdal, ogr

from spatial.gis import WITHOUT_GDAL, box, save_features, save_raster, still


@pytest.fixture
def server():
    """A server on the loopback address, with its `url` and the `requests` that it has had."""
    class Handler(http.server.BaseHTTPRequestHandler):
        def log_message(self, *_):
            self.server.requests.append(self.requestline)

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as listener:
        listener.requests = []
        listener.url = f"http://127.0.0.1:{listener.server_port}"
        threading.Thread(target=listener.serve_forever, args=(0.01,)).start()
        yield listener
        listener.shutdown()


def check(archipel, scenario, **env):
    archipel.write("scenario.yaml", scenario)
    return archipel.call("check", "scenario.yaml", status=None, env={"no_proxy": "127.0.0.1", **env})


def test_gdal_is_loaded_only_when_it_is_needed(archipel):
    save_raster(archipel.folder / "map.tif", np.ones((2, 2)))
    save_features(archipel.folder / "map.geojson", [box(0, 0, 1, 1)])
    assert "libgdal" not in check(archipel, still("{raster: map.tif}", "{raster: map.tif}"), LD_DEBUG="files").stderr
    assert "libgdal" in check(archipel, still("{features: map.geojson}"), LD_DEBUG="files").stderr
    done = check(archipel, still("{features: map.geojson}"), **WITHOUT_GDAL)
    assert done.returncode == 1 and "map.geojson needs GDAL" in done.stderr and "apt-get install" in done.stderr


def test_a_link_to_a_coordinate_system_is_not_followed(archipel, server, monkeypatch):
    path = archipel.folder / "map.geojson"
    save_features(path, [box(0, 0, 1, 1)])
    linked = {"type": "link", "properties": {"href": f"{server.url}/crs", "type": "proj4"}}
    path.write_text(json.dumps({**json.loads(path.read_text()), "crs": linked}))
    assert "downloads nothing" in check(archipel, still("{features: map.geojson}")).stderr
    assert check(archipel, still("{features: map.geojson, crs: EPSG:4326}")).returncode == 0
    assert server.requests == []
    # Left to itself, GDAL does follow it.
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        ogr.Open(str(path))
    except RuntimeError:
        pass
    gdal.PopErrorHandler()
    assert server.requests != []


@pytest.mark.parametrize("prefix", ["", "/vsicurl/", "/vsicurl_streaming/"])
def test_addresses_are_not_opened(archipel, server, prefix):
    address = f"{prefix}{server.url}/map"
    save_features(archipel.folder / "named.geojson", [box(0, 0, 1, 1)], address)
    check(archipel, still("{features: named.geojson}"))
    assert check(archipel, still(f'{{features: "{address}.geojson"}}')).returncode == 2
    assert check(archipel, still(f'{{features: named.geojson, crs: "{address}"}}')).returncode == 2
    assert server.requests == []


@pytest.mark.parametrize("text", [
    '<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>/vsicurl/URL/a.shp</SrcDataSource></OGRVRTLayer>'
    '</OGRVRTDataSource>',
    '<VRTDataset rasterXSize="1" rasterYSize="1"><VRTRasterBand dataType="Byte" band="1"><SimpleSource>'
    '<SourceFilename>/vsicurl/URL/a.tif</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>',
    "<OGRWFSDataSource><URL>URL/wfs</URL></OGRWFSDataSource>",
    '<GDAL_WMS><Service name="TMS"><ServerUrl>URL/wms</ServerUrl></Service></GDAL_WMS>'], ids=lambda text: text[1:9])
def test_files_that_name_other_files_are_refused(archipel, server, text):
    archipel.write("map.gpkg", text.replace("URL/", f"{server.url}/"))
    assert "neither GeoJSON" in check(archipel, still("{features: map.gpkg}")).stderr
    assert "neither a GeoTIFF" in check(archipel, still("{raster: map.gpkg}")).stderr
    assert server.requests == []


def test_a_view_in_a_geopackage_cannot_download(archipel, server):
    path = archipel.folder / "map.gpkg"
    save_features(path, [box(0, 0, 1, 1)], options=["-nln", "a", "-lco", "SPATIAL_INDEX=NO"])
    file = sqlite3.connect(path)
    file.executescript(f"""
        ALTER TABLE a RENAME TO b;
        CREATE VIEW a AS SELECT fid, geom, XB_Create(CAST('<a/>' AS BLOB), 1, '{server.url}/a.xsd') AS v FROM b;""")
    file.close()
    assert check(archipel, still("{features: map.gpkg}")).returncode == 2
    assert server.requests == []


def test_no_grid_is_downloaded_for_a_transformation(archipel, server):
    save_raster(archipel.folder / "map.tif", np.ones((2, 2)), "EPSG:4326", (-10, 10, 0, 60, 0, -10))
    archipel.write("sites.csv", "a,b\n400000,300000\n")
    network = {"PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": server.url,
               "PROJ_USER_WRITABLE_DIRECTORY": str(archipel.folder)}
    for system, status in [("EPSG:27700", 0), (f"+proj=tmerc +ellps=airy +lat_0=49 +nadgrids={server.url}/a.tif", 2)]:
        patches = f'{{table: sites.csv, position: {{x: a, y: b, crs: "{system}"}}}}'
        assert check(archipel, still(patches, "{raster: map.tif}"), **network).returncode == status
    assert server.requests == []
