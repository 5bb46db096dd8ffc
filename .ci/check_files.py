"""Opens a cube and its result in astropy and checks them against the documented layout."""
import sys

import numpy as np
from astropy.io import fits
from astropy.table import Table

with fits.open(sys.argv[1]) as cube, fits.open(sys.argv[2]) as result:
    for hdus in cube, result:
        hdus.verify("exception")
        for hdu in hdus:
            if isinstance(hdu, fits.BinTableHDU):
                Table(hdu.data)

    nights = cube[0].header["NNIGHTS"]
    flux, sigma = (np.concatenate([cube[f"{name}_{n}"].data for n in range(nights)]) for name in ("OBS_SPEC", "SIGMAS"))
    grid = cube["WAVES"].data.shape
    shapes = dict(MODEL_FLUX=grid, MODEL_TRANS=grid, MODEL_TRANS_ERR=grid, MODEL_TAU=(nights, *grid),
                  MODEL_SCALE=flux.shape[:1], MODEL_OFFSET=flux.shape[:1], MODEL_OBS=flux.shape, MODEL_MASK=flux.shape)
    for name, shape in shapes.items():
        assert result[name].data.shape == shape, (name, result[name].data.shape, shape)

    header = result[0].header
    assert header["TSDFMT"] == 1 and header["CONVERGD"] is True and header["NITER"] > 0, repr(header)
    assert np.array_equal(result["WAVES"].data, cube["WAVES"].data, equal_nan=True)

    # The header's chi-square follows from the arrays only if every axis is in its place.
    used = result["MODEL_MASK"].data == 1
    chi2 = np.mean(((flux - result["MODEL_OBS"].data) / sigma)[used] ** 2)
    assert abs(chi2 / header["CHI2RED"] - 1) < 0.02, (chi2, header["CHI2RED"])
    print(f"astropy: the layout is right, and chi-square per point is {chi2:.4f}")
