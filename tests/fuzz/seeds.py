"""Writes inputs for the fuzzers to start from, into a folder for each under the one given."""
import sys
from pathlib import Path

import numpy as np
import tifffile

TEXTS = {
    "expression": ["r*x*(1 - x/K)^2", "if(t >= 5 and not x != 1e−3, min(β, 2), -y**.5)", "patch.'a b' + x[3] or 1"],
    "table": ["# note\nTitle\nsite,area\n\"A \"\"b\"\"\",1.5\nB,NA\n", ";A;B\r\nA;0;0,5\r\nB;2;3\r\n",
              "\"a\" \"b\"\n\"1\" 1 2\n\"2\" 3 4\n",
              "day\tn\n2020-02-28T10:00:01+01:00\t1\n1 Mar 2020 2:30 pm\t2\n13/03/20\t3\n"],
    "raster": ["ncols 2\nnrows 2\nxllcorner 0\nyllcenter 1\ncellsize 0,5\nNODATA_value -1\n1 -1\nnan 4\n"],
}
TAGS = [(33550, "d", 3, (30, 20, 0)), (33922, "d", 6, (0, 0, 0, 1, 5, 0)), (42113, "s", 0, "3"),
        (34735, "H", 8, (1, 1, 0, 1, 1025, 0, 1, 2)), (42112, "s", 0, '<Item role="scale">2</Item>')]
LAYOUTS = [("u1", {"rowsperstrip": 2}), ("?", {}), ("f4", {"tile": (16, 16), "compression": "zlib"}),
           ("i2", {"byteorder": ">", "bigtiff": True})]

root = Path(sys.argv[1])
for name, texts in TEXTS.items():
    (root / name).mkdir(parents=True, exist_ok=True)
    for number, text in enumerate(texts):
        (root / name / f"seed-{number}").write_text(text, encoding="utf-8")
for number, (kind, options) in enumerate(LAYOUTS):
    tifffile.imwrite(root / "raster" / f"seed-{number}.tif", np.arange(25).reshape(5, 5).astype(kind), extratags=TAGS,
                     metadata=None, **options)
