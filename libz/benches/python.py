"""Times Python's zlib module on several libraries.

usage: python.py FOLDER NAME=DIR... [--each] [--rounds N] [--only WORD]

FOLDER holds the data, and each DIR a libz.so.1. The system's zlib is always run, and the first NAME is the one that
the ratios are for. The libraries take turns on each file, and each file's best round counts.
"""

import argparse
import json
import os
import subprocess
import sys
import time
import zlib
from pathlib import Path


def pieces(data, size):
    return [data[at:at + size] for at in range(0, len(data), size)]


def serve_page(level):
    """nginx's settings, and its 32 KiB of input at a time."""
    def compress(data):
        encoder = zlib.compressobj(level, wbits=31, memLevel=8)
        return b"".join([*map(encoder.compress, pieces(memoryview(data), 32 << 10)), encoder.flush()])
    return compress


def unpack(packed):
    return zlib.decompress(packed, wbits=47)


# Each case has the size of its messages, or None for whole files, and what it does with each.
CASES = {
    "compress": (None, zlib.compress),
    "decompress": (None, zlib.decompress),
    "nginx, level 1": (None, serve_page(1)),
    "nginx, level 6": (None, serve_page(6)),
    "compress 4 KiB": (4096, zlib.compress),
    "decompress 4 KiB": (4096, zlib.decompress),
    "compress 200 B": (200, zlib.compress),
    "decompress 200 B": (200, zlib.decompress),
}


def work():
    """Runs each case that is asked for on the messages that come with it, and reports the time and the size."""
    requests = sys.stdin.buffer
    for line in requests:
        case, sizes, checksum = json.loads(line)
        messages, run = [requests.read(size) for size in sizes], CASES[case][1]
        start = time.perf_counter()
        results = list(map(run, messages))
        seconds = time.perf_counter() - start
        assert zlib.crc32(b"".join(results if run is zlib.decompress else map(unpack, results))) == checksum
        print(json.dumps([seconds, sum(map(len, results))]), flush=True)
        del messages, results


def ask(worker, case, messages, checksum):
    worker.stdin.write(json.dumps([case, list(map(len, messages)), checksum]).encode() + b"\n" + b"".join(messages))
    worker.stdin.flush()
    return json.loads(worker.stdout.readline())


def report(title, length, results, has_sizes):
    first = next(iter(results.values()))[0]
    columns = (f"{name} {length / seconds / 1e6:6.0f} MB/s" + (f" {100 * size / length:6.2f}%" if has_sizes else "")
               + f" {seconds / first:5.2f}x" for name, (seconds, size) in results.items())
    print(f"{title:24}", " | ".join(columns), flush=True)


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("libraries", nargs="+", type=lambda text: text.split("=", 1))
    parser.add_argument("--each", action="store_true")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", default="")
    options = parser.parse_args()
    for _, folder in options.libraries:
        if not Path(folder, "libz.so.1").exists():
            parser.error(f"{folder} has no libz.so.1")
    workers = {name: subprocess.Popen([sys.executable, __file__, "--work"], stdin=subprocess.PIPE,
                                      stdout=subprocess.PIPE, env=os.environ | {"LD_LIBRARY_PATH": folder})
               for name, folder in [*options.libraries, ("zlib", "")]}
    files = {path.name: path.read_bytes() for path in sorted(options.folder.iterdir()) if path.name != "README.md"}
    for case, (size, run) in CASES.items():
        if options.only not in case:
            continue
        total, sums = 0, dict.fromkeys(workers, (0, 0))
        for name, data in files.items():
            messages = pieces(data, size)[:200 if size < 1000 else 50] if size else [data]
            length, checksum = sum(map(len, messages)), zlib.crc32(b"".join(messages))
            if run is zlib.decompress:
                messages = list(map(zlib.compress, messages))
            rounds = [[ask(worker, case, messages, checksum) for worker in workers.values()] for _ in range(options.rounds)]
            best = dict(zip(workers, map(min, zip(*rounds))))
            total, sums = total + length, {key: tuple(map(sum, zip(sums[key], best[key]))) for key in workers}
            if options.each:
                report(f"  {name}", length, best, run is not zlib.decompress)
        report(case, total, sums, run is not zlib.decompress)


if __name__ == "__main__":
    work() if sys.argv[1:] == ["--work"] else main()
