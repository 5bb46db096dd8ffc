"""Times the tool as a process against ../shared/reference/joint.py, and measures its peak memory.

Usage: python3 Tsd.Benchmarks/whole_process.py    (from the checkout, on Linux; needs scipy and astropy)
"""
import os
import statistics
import subprocess
import sys
import tempfile
import time

sys.dont_write_bytecode = True
sys.path.insert(0, "../shared/reference")
import joint

TSD = ["dotnet", "Tsd.Cli/bin/Release/net10.0/tsd.dll"]
BENCHMARKS = ["dotnet", "Tsd.Benchmarks/bin/Release/net10.0/Tsd.Benchmarks.dll"]
KELT9, TWO_NIGHTS = "../shared/data/real/kelt9_halpha.fits", "../shared/data/simulated/two_nights.fits"
SEVEN_NIGHTS_DATA = 386 * 18 * 2048


def run(*arguments):
    """Seconds and peak megabytes of one run of the tool, which must converge."""
    start = time.perf_counter()
    process = subprocess.Popen([*TSD, *arguments], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"tsd {' '.join(arguments)} ended with exit code {os.waitstatus_to_exitcode(status)}.")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def invert(*arguments):
    return statistics.median(run("invert", *arguments)[0] for _ in range(5))


def reference(path, segments, **options):
    """Seconds, without Python's start."""
    start = time.perf_counter()
    for segment in segments:
        joint.invert(joint.load(path, segment), alpha=1e7, ridge=1e5, **options)
    return time.perf_counter() - start


def race(name, theirs, ours, target):
    print(f"| {name} | {theirs:.1f} s / {ours:.2f} s | {theirs / ours:.1f} | {target} |", flush=True)


def main(folder):
    result, cube = ["-o", os.path.join(folder, "result.fits")], os.path.join(folder, "cube.fits")
    for project in ("Tsd.Cli", "Tsd.Benchmarks"):
        subprocess.run(["dotnet", "build", "-c", "Release", project, "--disable-build-servers"], check=True, stdout=subprocess.DEVNULL)
    print("| case | measured | ratio | target |\n" + "| --- " * 4 + "|")

    # Before the reference runs: a child's peak counts from its parent's size.
    run("simulate", "-o", cube, "--nights", "7")
    allowed = 3 * 2 * 8 * SEVEN_NIGHTS_DATA / 1e6 + 150
    for model in ("paper", "auto"):
        peak = run("invert", cube, *result, "--model", model)[1]
        print(f"| peak memory, seven nights × 18 segments, `--model {model}` | {peak:.0f} MB / {allowed:.0f} MB | {peak / allowed:.2f} | at most 1 |", flush=True)

    theirs = reference(KELT9, [0], degree=3)
    race("KELT-9 b, paper's model with a continuum, one thread", theirs, float(subprocess.check_output([*BENCHMARKS, "time", KELT9])), "at least 15")
    fixed = ["--smoothing", "1e7", "--pull", "1e5", "--no-errors"]
    race("the same as a whole process", theirs, invert(KELT9, *result, "--model", "paper", "--continuum", "3", *fixed), "")
    race("`tsd invert two_nights.fits --model paper` as a whole process", reference(TWO_NIGHTS, range(3)), invert(TWO_NIGHTS, *result, "--model", "paper"), "at least 4")


with tempfile.TemporaryDirectory() as scratch:
    main(scratch)
