"""GeoTIFF files as another library writes them, and results put back on their cells."""
import numpy as np
import pytest
import tifffile

from command.harness import assert_close, last

CELLS = np.random.default_rng(1).integers(0, 100, (37, 21))
FRAME = [(33550, "d", 3, (30, 20, 0)), (33922, "d", 6, (0, 0, 0, 1000, 5000, 0))]
TRANSFORM = [1000, 30, 0, 5000, 0, -20]


def scenario(more=""):
    return (f"model: {{derivatives: {{x: 0}}, signed: [x]}}\npatches: {{raster: map.tif{more}}}\n"
            "initial: {x: patch.value}\ntime: {end: 1}\nrecord: {at: end}")


def save(archipel, cells, tags=FRAME, **options):
    tifffile.imwrite(archipel.folder / "map.tif", cells, extratags=tags, photometric="minisblack", **options)


def on_the_map(result):
    image = np.full(result.raster_shape, np.nan)
    image[result.patch_row - 1, result.patch_col - 1] = last(result.x)
    return image


def no_data(text):
    return [*FRAME, (42113, "s", 0, text)]


@pytest.mark.parametrize("kind", ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8", "?"])
def test_every_kind_of_number(archipel, kind):
    cells = {"u": CELLS, "i": CELLS - 50, "f": CELLS / 7 - 5, "?": CELLS > 50}[kind[0]].astype(kind)
    save(archipel, cells)
    assert (on_the_map(archipel.run(scenario())) == cells).all()


@pytest.mark.parametrize("options", [{"byteorder": ">"}, {"bigtiff": True}, {"rowsperstrip": 5}, {"tile": (16, 16)},
                                     {"tile": (64, 64), "compression": "zlib", "predictor": True},
                                     {"rowsperstrip": 8, "compression": "zlib", "byteorder": ">"}], ids=str)
def test_every_layout(archipel, options):
    save(archipel, (300 * CELLS).astype("i2"), **options)
    assert (on_the_map(archipel.run(scenario())) == 300 * CELLS).all()


@pytest.mark.parametrize("planes, axis", [("contig", 2), ("separate", 0)])
def test_a_band_must_be_chosen(archipel, planes, axis):
    save(archipel, np.stack([CELLS, CELLS + 1, CELLS + 2], axis).astype("u1"), planarconfig=planes, tile=(16, 16))
    assert "3 bands" in archipel.refusal(scenario())
    assert (on_the_map(archipel.run(scenario(", band: 2"))) == CELLS + 1).all()


@pytest.mark.parametrize("kind, mark, text", [("u1", 255, "255"), ("f4", -9999.9, "-9999.9"), ("f8", np.nan, "nan"),
                                              ("f4", np.finfo("f4").min, "-3.4e+38")])
def test_cells_without_data_or_habitat_are_no_patches(archipel, kind, mark, text):
    save(archipel, np.where(CELLS < 20, mark, CELLS).astype(kind), no_data(text))
    result = archipel.run(scenario(", habitat: patch.value != 50"))
    assert_close(on_the_map(result), np.where((CELLS < 20) | (CELLS == 50), np.nan, CELLS))
    assert (result.patch_value == last(result.x)).all()


@pytest.mark.parametrize("tags", [
    FRAME,
    [FRAME[0], (33922, "d", 6, (2, 1, 0, 1060, 4980, 0))],
    [FRAME[0], (33922, "d", 6, (0, 0, 0, 1015, 4990, 0)), (34735, "H", 8, (1, 1, 0, 1, 1025, 0, 1, 2))],
    [(34264, "d", 16, (30, 0, 0, 1000, 0, -20, 0, 5000, 0, 0, 0, 0, 0, 0, 0, 1))],
    [(33550, "d", 3, (30, -20, 0)), (33922, "d", 6, (2, 1, 0, 1060, 4980, 0))],
], ids=["corner", "inner", "centre", "matrix", "negative"])
def test_positions_are_the_centres_of_cells(archipel, tags):
    save(archipel, CELLS.astype("u1"), tags)
    result = archipel.run(scenario())
    assert_close(result.raster_transform, TRANSFORM)
    assert_close(result.patch_x, 985 + 30 * result.patch_col)
    assert_close(result.patch_y, 5010 - 20 * result.patch_row)
    assert ("is negative" in archipel.done.stderr) == (tags[0][3][1] < 0)


@pytest.mark.parametrize("planes, axis", [("contig", 2), ("separate", 0)])
@pytest.mark.parametrize("colours, kind, more", [(1, "u1", ""), (1, "f4", ", band: 1"), (3, "u2", ", band: 3")])
def test_transparent_cells_have_no_data(archipel, planes, axis, colours, kind, more):
    alpha = np.select([CELLS < 20, CELLS < 30], [0, 1], 255)
    tifffile.imwrite(archipel.folder / "map.tif", np.stack([*[CELLS] * colours, alpha], axis).astype(kind),
                     photometric="rgb" if colours == 3 else "minisblack", extrasamples=["unassalpha"],
                     planarconfig=planes, tile=(16, 16), extratags=no_data("255"))
    assert_close(on_the_map(archipel.run(scenario(more))), np.where(CELLS < 20, np.nan, CELLS))
    assert f"marks {(CELLS < 20).sum()} cells as having no data" in archipel.done.stderr


def test_only_an_alpha_band_hides_cells_and_not_its_own(archipel):
    for extra, band in (("unspecified", 1), ("unassalpha", 2)):
        save(archipel, np.stack([CELLS % 2] * 2, 2).astype("u1"), planarconfig="contig", extrasamples=[extra])
        assert (on_the_map(archipel.run(scenario(f", band: {band}"))) == CELLS % 2).all()


def test_an_internal_mask_hides_cells(archipel):
    with tifffile.TiffWriter(archipel.folder / "map.tif") as file:
        file.write(CELLS.astype("i2"), extratags=FRAME)
        file.write(CELLS[::2, ::2].astype("i2"), subfiletype=1)
        file.write(CELLS >= 20, subfiletype=4, photometric="mask", rowsperstrip=8)
        file.write(CELLS[::2, ::2] >= 50, subfiletype=5, photometric="mask")
    assert_close(on_the_map(archipel.run(scenario())), np.where(CELLS < 20, np.nan, CELLS))


def test_what_is_not_applied_is_said(archipel):
    save(archipel, CELLS.astype("u1"), [(42112, "s", 0, '<Item name="SCALE" sample="0" role="scale">0.1</Item>')])
    archipel.run(scenario())
    assert "1 apart" in archipel.done.stderr and "scale and offset are not applied" in archipel.done.stderr


def test_a_rotated_or_truncated_map_is_refused(archipel):
    save(archipel, CELLS.astype("u1"), [(34264, "d", 16, (30, 1, 0, 0, 1, -20, *[0] * 9, 1))])
    assert "rotated" in archipel.refusal(scenario())
    save(archipel, CELLS.astype("f8"), rowsperstrip=4)
    path = archipel.folder / "map.tif"
    path.write_bytes(path.read_bytes()[:-500])
    assert "map.tif: this TIFF file cannot be read" in archipel.refusal(scenario())
