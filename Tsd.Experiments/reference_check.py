"""Runs an independent solver, ../shared/reference/joint.py, on this simulator's cubes and on another simulator's.

Usage: python3 Tsd.Experiments/reference_check.py [SEEDS]    (from the checkout; needs scipy and astropy)
"""
import os
import subprocess
import sys
import tempfile

import numpy as np
from astropy.io import fits

sys.dont_write_bytecode = True
sys.path.insert(0, "../shared/reference")
import joint

TSD = os.environ.get("TSD", "dotnet run -c Release --project Tsd.Cli --").split()
EDGE = 60

# The name, our settings, the other simulator's cube and segment, and the solver's options.
CASES = [
    ("water forest, 2 nights", "segments 1", "two_nights", 0, {}),
    ("weak lines, 2 nights", "segments 7", "two_nights", 1, {}),
    ("CO, 2 nights", "segments 13", "two_nights", 2, {}),
    ("water forest, 7 nights", "segments 1\nnights 7", "seven_nights", 0, {}),
    ("CO, v sin i = 8 km/s", "segments 13\nvsini 8\nlambda_deg 0", "rotation", 0, {"vsini": 8}),
]


def score(path, segment, options):
    """The truth's scatter, CC, and chi-square per point."""
    planet, state = joint.invert(joint.load(path, segment), alpha=1e7, ridge=1e5, steps=15, **options)
    truth = fits.getdata(path, "COMPONENT_TRANS")[segment][EDGE:-EDGE]
    return truth.std(), np.corrcoef(planet[EDGE:-EDGE], truth)[0, 1], state["chi2"]


def simulate(folder, settings, seed):
    settings_path, cube = os.path.join(folder, "settings.txt"), os.path.join(folder, "cube.fits")
    with open(settings_path, "w") as file:
        file.write(settings)
    subprocess.run([*TSD, "simulate", settings_path, "-o", cube, "--seed", str(seed)], check=True, stdout=subprocess.DEVNULL)
    return cube


def main(seeds):
    print("| case | ours: scatter of P | ours: CC | ours: χ² | theirs: scatter of P | theirs: CC | theirs: χ² |\n" + "| --- " * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name, settings, cube, segment, options in CASES:
            scatter, cc, chi2 = np.transpose([score(simulate(folder, settings, seed), 0, options) for seed in range(1, seeds + 1)])
            theirs = score(f"../shared/data/simulated/{cube}.fits", segment, options)
            print(f"| {name} | {scatter.mean():.5f} | {cc.mean():.2f} ({cc.min():.2f} to {cc.max():.2f}) | {chi2.mean():.2f} "
                  f"| {theirs[0]:.5f} | {theirs[1]:.2f} | {theirs[2]:.2f} |", flush=True)


main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
