"""Prints what astropy reads from the FITS files in a folder, as JSON, for ConformanceTests."""
import json
import pathlib
import sys
import warnings

import numpy as np
from astropy.io import fits


def numbers(array):
    return [repr(x).replace("inf", "Infinity") for x in np.ravel(array).astype(float).tolist()]


def describe(array):
    array = np.asarray(array)
    if array.dtype.kind in "US":
        return {"text": [s.split("\0")[0].rstrip() for s in np.ravel(array).astype(str).tolist()]}
    exact = {"integers": np.ravel(array).tolist()} if array.dtype.kind in "iu" else {}
    return {"numbers": numbers(array), "single": array.dtype.itemsize == 4 and array.dtype.kind == "f", **exact}


def column(hdu, c):
    if set(str(c.format)) & set("XCM") and isinstance(hdu, fits.BinTableHDU):
        return {"refused": True}
    data = hdu.data[c.name]
    if data.dtype.kind != "O":
        return describe(data)
    if "A" in c.format:
        return {"text": ["".join(row).rstrip() for row in np.asarray(data)]}
    # astropy leaves logical values of variable length as their character codes.
    return {"rows": [numbers(row == ord("T") if "L" in c.format else row) for row in data]}


def summary(hdu):
    value = lambda v: None if isinstance(v, fits.card.Undefined) else "complex" if isinstance(v, complex) else v
    out = {"cards": [[c.keyword.upper(), value(c.value)] for c in hdu.header.cards]}
    if isinstance(hdu, fits.GroupsHDU) or hdu.header.get("ZIMAGE"):
        out["refused"] = "random groups" if isinstance(hdu, fits.GroupsHDU) else "tile-compressed"
    elif hdu.is_image:
        out["image"] = {"numbers": [], "shape": []} if hdu.data is None else {**describe(hdu.data), "shape": hdu.data.shape}
    else:
        out["columns"] = [{"name": c.name, **column(hdu, c)} for c in hdu.columns]
    return out


warnings.simplefilter("ignore")
paths = [p for p in pathlib.Path(sys.argv[1]).iterdir() if p.is_file() and p.suffix != ".md"]
json.dump({p.name: [summary(hdu) for hdu in fits.open(p, disable_image_compression=True)] for p in paths}, sys.stdout)
