"""Maps that GDAL's Python interface writes and reads."""
import json

import numpy as np
from osgeo import gdal, ogr, osr

gdal.UseExceptions()
ogr.UseExceptions()
osr.UseExceptions()

TRANSFORM = (400000, 30, 0, 6700000, 0, -20)
WITHOUT_GDAL = {"ARCHIPEL_GDAL": "/no/such/libgdal.so"}


def crs(text):
    system = osr.SpatialReference()
    system.SetFromUserInput(text)
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def transformed(points, source, target):
    return np.array(osr.CoordinateTransformation(crs(source), crs(target)).TransformPoints(list(points)))[:, :2]


def box(left, bottom, right, top):
    return f"POLYGON(({left} {bottom},{right} {bottom},{right} {top},{left} {top},{left} {bottom}))"


def save_features(path, shapes, system="EPSG:3067", options=(), **columns):
    """Each shape is WKT. Any format but GeoJSON is converted by GDAL."""
    features = [{"type": "Feature", "properties": {name: values[i] for name, values in columns.items()},
                 "geometry": shape and json.loads(ogr.CreateGeometryFromWkt(shape).ExportToJson())}
                for i, shape in enumerate(shapes)]
    named = {"crs": {"type": "name", "properties": {"name": system}}} if system else {}
    text = json.dumps({"type": "FeatureCollection", **named, "features": features}, ensure_ascii=False)
    if path.suffix == ".geojson":
        path.write_text(text, encoding="utf-8")
    else:
        gdal.VectorTranslate(str(path), gdal.OpenEx(text), options=list(options))


def load_features(path):
    """The coordinate system, and the attributes and geometry of each feature."""
    file = ogr.Open(str(path))
    layer = file.GetLayer(0)
    rows = [(feature.items(), feature.GetGeometryRef().Clone()) for feature in layer]
    return layer.GetSpatialRef().Clone(), [row for row, _ in rows], [shape for _, shape in rows]


def save_raster(path, cells, system="EPSG:3067", transform=TRANSFORM, no_data=None):
    cells = np.asarray(cells, float)
    file = gdal.GetDriverByName("GTiff").Create(str(path), cells.shape[1], cells.shape[0], 1, gdal.GDT_Float64)
    file.SetGeoTransform(transform)
    if system:
        file.SetSpatialRef(crs(system))
    if no_data is not None:
        file.GetRasterBand(1).SetNoDataValue(no_data)
    file.GetRasterBand(1).WriteArray(cells)


def still(patches, start="1", more=""):
    """A scenario in which x keeps its start."""
    return (f"model: {{derivatives: {{x: 0}}, signed: [x]}}\npatches: {patches}\ninitial: {{x: {start}}}\n"
            f"time: {{end: 1}}\nrecord: {{at: end}}\n{more}")


def neighbours(archipel, patches):
    """The matrix of the links between up to 50 patches that touch, from the bits of one sum."""
    result = archipel.run(still(patches, "incoming(2^(patch.index - 1))", "links: {touching: true}"))
    sums = np.rint(result.x.values.ravel()).astype(np.int64)
    return sums[:, None] >> np.arange(len(sums)) & 1
