"""Three ways to look at a figure: its pixels, its texts, and the data that gnuplot was given."""
import dataclasses
import os
import re
from xml.etree import ElementTree

import numpy as np
from PIL import Image

YES, NO, BLEW_UP, FAILED = (0, 114, 178), (243, 221, 168), (213, 94, 0), (255, 138, 216)
LOWEST, HIGHEST, EMPTY = (68, 1, 84), (253, 231, 37), (232, 232, 232)


@dataclasses.dataclass
class Mark:
    style: str
    data: np.ndarray  # Points, with a row of NaN at a break; or an image's rows of colours, from the lowest y.


@dataclasses.dataclass
class Panel:
    box: list  # Left, right, top and bottom, as shares of the page.
    x_range: list
    y_range: list
    marks: list

    def data(self, *words):
        """Of the marks whose style has these words."""
        return [mark.data for mark in self.marks if all(word in mark.style for word in words)]


def texts(archipel, *words):
    archipel.call("plot", *words, "-o", "figure.svg", "--force")
    found = ElementTree.parse(archipel.folder / "figure.svg").iter("{http://www.w3.org/2000/svg}text")
    return ["".join(text.itertext()).strip().replace("\u2060", "") for text in found]


def pixels(archipel, *words):
    archipel.call("plot", *words, "-o", "figure.png", "--force")
    return np.asarray(Image.open(archipel.folder / "figure.png").convert("RGB"))


def packed(colour):
    return colour[0] << 16 | colour[1] << 8 | colour[2]


def scale_bar(archipel, *words):
    """Its length in the units of the first panel's x."""
    left, right, *_ = (first := panels(archipel, *words)[0]).box
    with open(archipel.folder / "script.png", "rb") as script:
        row = next(read_panels(script, only_plots=False))
    return np.ptp(row.data("filledcurves")[0][:, 0]) / row.x_range[1] / (right - left) * np.ptp(first.x_range)


def colour_at(image, panel, x, y):
    left, right, top, bottom = panel.box
    across, up = ((value - low) / (high - low) for value, (low, high) in ((x, panel.x_range), (y, panel.y_range)))
    return tuple(image[int((1 - bottom - up * (top - bottom)) * len(image)),
                       int((left + across * (right - left)) * image.shape[1])])


def panels(archipel, *words):
    """With colour bars and the legend left out. A stand-in for gnuplot writes its input as the figure."""
    archipel.write("stand-in/gnuplot", "#!/bin/sh\nexec cat\n").chmod(0o755)
    archipel.call("plot", *words, "-o", "script.png", "--force",
                  env={"PATH": f"{archipel.folder / 'stand-in'}:{os.environ['PATH']}"})
    with open(archipel.folder / "script.png", "rb") as script:
        return list(read_panels(script))


def read_panels(script, only_plots=True):
    settings = ""
    while line := script.readline().decode():
        if not line.startswith("plot "):
            settings += line
            continue
        marks = [read_mark(script, style) for style in line.split(", '-' ")[1:]]
        box = [float(re.search(rf"{side}margin at screen (\S+)", settings)[1]) for side in "lrtb"]
        ranges = [list(map(float, re.search(rf"set {axis}range \[(.*):(.*)\]", settings).groups())) for axis in "xy"]
        if not only_plots or ("\nset y2tics" not in settings and box[:2] != [0, 1]):
            yield Panel(box, *ranges, marks)
        settings = ""


def read_mark(script, style):
    if size := re.match(r"binary array=\((\d+),(\d+)\)", style):
        columns, rows = map(int, size.groups())
        return Mark(style, np.frombuffer(script.read(3 * rows * columns), np.uint8).reshape(rows, columns, 3))
    rows = [[float(word) for word in line.split()] for line in iter(script.readline, b"e\n")]
    return Mark(style, np.array([row or [np.nan] * len(rows[0]) for row in rows]))
