"""Data files from the problem file to the result."""

import gzip
import io
import struct
import zlib
from pathlib import Path

import numpy as np
import pytest

LINE = """equation.order = 1
space = { x = [0, 1], cells = 6 }
boundary = { x_min.dirichlet = 1, x_max.dirichlet = 0 }
time = { end = 1e6, steps = 4 }
"""
PLANE = """equation.order = 1
space = { x = [0, 4], y = [0, 3], cells = [4, 3] }
boundary.all.neumann = 0
time = { end = 1e6, steps = 4 }
"""


def solve(fracheat, problem, *settings):
    Path("p.toml").write_text(problem)
    words = [word for setting in settings for word in ("--set", setting)]
    report = fracheat.json("solve", "p.toml", "-o", "u.npy", *words)
    return np.load("u.npy"), report["notes"]


def initial(fracheat, name, content):
    """The values at the 5 by 4 nodes that a file gives."""
    Path(name).write_bytes(content)
    return solve(fracheat, PLANE, f"equation.initial.file='{name}'")[0][0]


def png(samples, depth, colour_type, *chunks, size=None):
    """`samples` is indexed by row, column and channel."""
    def chunk(name, data):
        return struct.pack(">I", len(data)) + name + data + struct.pack(
            ">I", zlib.crc32(name + data))

    def packed(row):
        return np.packbits(row.reshape(-1, 1) >> np.arange(depth)[::-1] & 1).tobytes()

    header = struct.pack(">IIBBBBB", *(size or samples.shape[1::-1]), depth, colour_type, 0, 0, 0)
    rows = zlib.compress(b"".join(b"\0" + packed(row) for row in samples))
    chunks = [(b"IHDR", header), *chunks, (b"IDAT", rows), (b"IEND", b"")]
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*parts) for parts in chunks)


@pytest.mark.parametrize("depth, colour_type", [
    (1, 0), (2, 0), (4, 0), (8, 0), (16, 0), (2, 3), (8, 3), (8, 2), (16, 2), (8, 4), (8, 6),
    (16, 6)])
def test_a_png_gives_its_levels_as_they_stand(fracheat, depth, colour_type):
    levels = np.random.default_rng(1).integers(2 ** depth, size=(4, 5))
    levels[0, :2] = 0, 1
    black, opaque = 0 * levels, 0 * levels + 2 ** depth - 1
    channels = {2: [black, black, levels], 4: [levels, levels[::-1]],
                6: [levels, levels // 2, black, opaque]}.get(colour_type, [levels])
    chunks = [(b"gAMA", struct.pack(">I", 70000))]
    if colour_type == 3:
        chunks += [(b"PLTE", bytes(range(255, 255 - 2 ** depth, -1)) * 3), (b"tRNS", b"\0\x80")]
    u = initial(fracheat, "u.png", png(np.dstack(channels), depth, colour_type, *chunks))
    assert all(u[x, 3 - row] == levels[row, x] for row in range(4) for x in range(5))


@pytest.mark.parametrize("content, cause", [
    (png(np.zeros((4, 5), int), 8, 0, size=(10 ** 6, 10 ** 6)), "above the limit"),
    (png(np.zeros((5, 4), int), 8, 0), "has 4 by 5 pixels"),
    (png(np.zeros((4, 5), int), 8, 0)[:-20], "damaged PNG"),
    (png(np.ones((4, 5, 2), int), 16, 4), "transparent pixels")], ids=range(4))
def test_a_bad_png_is_refused(fracheat, content, cause):
    Path("u.png").write_bytes(content)
    Path("p.toml").write_text(PLANE)
    assert cause in fracheat.refusal("solve", "p.toml", "--set", "equation.initial.file='u.png'")


@pytest.mark.parametrize("kind", ["?", "i1", "u1", "<i2", ">u2", "<u4", "<i8", ">u8"])
def test_a_packed_array_of_integers_is_read(fracheat, kind):
    values, stream = (np.arange(20).reshape(5, 4) % 7).astype(kind), io.BytesIO()
    np.save(stream, values)
    assert np.array_equal(initial(fracheat, "u.npy.gz", gzip.compress(stream.getvalue())), values)


def test_a_packed_keyword_file_gives_two_layers(fracheat):
    Path("k.inc.gz").write_bytes(gzip.compress(b"-- sand on clay\r\nPERMX\r\n3*3 1\r\n1 1 /\r\n"))
    u, _ = solve(fracheat, LINE, "equation.diffusivity.file='k.inc.gz'")
    assert u[-1, 3] == pytest.approx(0.75)


def test_a_list_needs_its_order_or_draws_one_note(fracheat):
    Path("k.txt").write_text("1\n1\n100\n100\n" * 3)
    layers = ["equation.diffusivity.file='k.txt'", "boundary.x_min.dirichlet=1",
              "boundary.x_max.dirichlet=0"]
    u, notes = solve(fracheat, PLANE, *layers, "equation.diffusivity.order=x-fastest")
    assert u[-1, 2] == pytest.approx(1 / 101) and not any("k.txt" in note for note in notes)
    _, notes = solve(fracheat, PLANE, *layers, "equation.reaction.file='k.txt'")
    assert sum("k.txt" in note and "x-fastest" in note for note in notes) == 1


def test_a_packed_matrix_and_a_vector_relax(fracheat):
    Path("K.mtx.gz").write_bytes(gzip.compress(
        b"%%MatrixMarket matrix array real symmetric\n2 2\n2\n-1\n2\n"))
    Path("u.mtx").write_text("%%MatrixMarket vector array real general\n2\n3\n3\n")
    u, _ = solve(fracheat, """equation = { order = 1, initial.file = "u.mtx" }
        space.stiffness = "K.mtx.gz"
        time = { end = 1, accuracy = 1e-6 }""")
    assert u[-1] == pytest.approx(3 / np.e, abs=3e-6)


def test_a_logged_jump_is_resolved_to_the_accuracy(fracheat):
    Path("rate.csv").write_text(
        "Datum;Zeit;Akku;Rate\r\n31.05.2024;23:30;12,5;0\r\n01.06.2024;00:00;12,5;\r\n"
        "01.06.2024;00:12;12,4;0\r\nPumpe an\r\n01.06.2024;00:12;12,4;1,5\r\n"
        "01.06.2024;01:30;12,4;1,5\r\n", encoding="utf-16")
    u, notes = solve(fracheat, """equation.order = 0.5
        equation.source = [{ time = { file = "rate.csv", column = "rate", time_unit = "h" } }]
        space = { x = [0, 1], cells = 2 }
        boundary.all.neumann = 0
        time = { end = 2, accuracy = 1e-6 }
        output.times = [0.7, 0.71, 2]""")
    exact = 1.5 * np.sqrt([0, 0.01, 1.3]) * 2 / np.sqrt(np.pi)
    assert u[:, 1] == pytest.approx(exact, abs=2e-6)
    assert len(notes) == 1 and "rate.csv:3: skipped 1 row without a value and 1 remark" in notes[0]
