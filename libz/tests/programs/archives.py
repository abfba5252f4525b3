"""archives.py write|read FOLDER: stores the same data in each of Python's zlib formats, or checks what was stored."""

import gzip
import io
import random
import sys
import tarfile
import zipfile
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

noise = random.Random(1).randbytes
TEXT = b"".join(path.read_bytes() for path in sorted(Path(gzip.__file__).parent.glob("*.py")))[:600_000]
DATA = TEXT + noise(100_000) + bytes(200_000) + TEXT[::-1]
MESSAGES = [DATA[at:at + at % 3001] for at in range(0, len(DATA), 7919)]
DICTIONARY = TEXT[:20_000]


def write(folder):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda level: (folder / f"{level}.z").write_bytes(zlib.compress(DATA, level)), range(10)))
    with gzip.open(folder / "lines.gz", "wb") as file:
        file.writelines(DATA.splitlines(keepends=True))
    with zipfile.ZipFile(folder / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for index, message in enumerate([DATA, *MESSAGES]):
            archive.writestr(str(index), message)
    with tarfile.open(folder / "a.tgz", "w:gz") as archive:
        entry = tarfile.TarInfo("data")
        entry.size = len(DATA)
        archive.addfile(entry, io.BytesIO(DATA))
    encoder = zlib.compressobj(wbits=12, memLevel=5, zdict=DICTIONARY)
    with open(folder / "messages", "wb") as file:
        for message in MESSAGES:
            encoder = encoder.copy()
            packed = encoder.compress(message) + encoder.flush(zlib.Z_SYNC_FLUSH)
            file.write(packed.hex().encode() + b"\n")


def read(folder):
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda level: zlib.decompress((folder / f"{level}.z").read_bytes()), range(10))) == [DATA] * 10
    with gzip.open(folder / "lines.gz") as file:
        assert file.read() == DATA
        file.seek(123_456)
        assert file.read(100) == DATA[123_456:][:100]
    with zipfile.ZipFile(folder / "a.zip") as archive:
        assert [archive.read(name) for name in archive.namelist()] == [DATA, *MESSAGES]
    with tarfile.open(folder / "a.tgz") as archive:
        assert archive.extractfile("data").read() == DATA
    decoder = zlib.decompressobj(wbits=12, zdict=DICTIONARY)
    for line, message in zip((folder / "messages").read_text().splitlines(), MESSAGES, strict=True):
        decoder = decoder.copy()
        front = decoder.decompress(bytes.fromhex(line), 100)
        assert front + decoder.decompress(decoder.unconsumed_tail) == message


{"write": write, "read": read}[sys.argv[1]](Path(sys.argv[2]))
