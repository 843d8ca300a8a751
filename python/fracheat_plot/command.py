"""Draws a result of fracheat: profiles and a space-time map in 1D, snapshots in 2D, slices in 3D,
or the curves of a solve or a fit."""

import argparse
import io
import os
import shutil
import signal
import sys
from pathlib import Path
from typing import Any

import h5py
import matplotlib

from .curve_picture import draw_curves
from .curves import read_csv_curves
from .field_picture import MAX_TIMES, FieldPicture
from .hdf5 import read_hdf5_curves, read_result
from .results import BadInput
from .style import Style, as_text

PICTURE_FORMATS = ("png", "pdf", "svg", "jpg")


def write_whole(path: Path, content: bytes) -> None:
    target = Path(os.path.realpath(path))
    if target.exists() and not (target.is_file() and os.access(target, os.W_OK)):
        raise OSError("it is not a writable file")
    temporary = target.with_name(f".fracheat-{os.urandom(8).hex()}.tmp")
    try:
        with temporary.open("xb") as stream:
            if target.exists():
                shutil.copymode(target, temporary)
            stream.write(content)
        temporary.replace(target)
    finally:
        temporary.unlink(missing_ok=True)


def assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} must start with a name, and then =")
    return name, value


def position(text: str) -> tuple[str, float]:
    if text[:2] not in ("x=", "y=", "z="):
        raise argparse.ArgumentTypeError(f"{text!r} must start with one of x, y, z, and then =")
    return text[0], float(text[2:])


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="fracheat-plot", description=__doc__)
    add = parser.add_argument
    add("result", type=Path, metavar="RESULT", help="an .h5, or the .csv that --curves wrote")
    add("-o", "--output", type=Path, required=True, metavar="PICTURE",
        help=f"ends in one of .{', .'.join(PICTURE_FORMATS)}")
    add("--curves", nargs="*", metavar="NAME", help="draw these curves, or all, in place of u")
    add("--times", type=float, nargs="+", metavar="T", help="show the kept times nearest to these")
    add("--title", help="default: the name of the result")
    add("--label", type=assignment, action="append", default=[], metavar="NAME=TEXT",
        help="label an axis or a curve, as in 'x=depth (m)'; repeatable")
    add("--log-time", action="store_true", help="curves, 1D, or no space: a logarithmic time axis")
    add("--log-values", action="store_true", help="curves: a logarithmic axis for the values")
    add("--after", type=float, metavar="T", help="curves: leave out earlier times")
    add("--own-scales", action="store_true", help="2D, 3D: a colour scale for each panel")
    add("--slice", type=position, action="append", default=[], metavar="AXIS=POSITION",
        help="3D: cut here, as in z=0.5; once for each axis (default: all three, in the middle)")
    options = parser.parse_args()
    if options.output.suffix[1:].lower() not in PICTURE_FORMATS:
        parser.error(f"the name of the picture must end in one of .{', .'.join(PICTURE_FORMATS)}")
    if len(options.times or []) > MAX_TIMES:
        parser.error(f"--times takes at most {MAX_TIMES} times")
    if len(dict(options.slice)) < len(options.slice):
        parser.error("--slice takes one position for each axis")
    if is_csv(options.result) and options.curves is None:
        options.curves = []
    if options.curves is None and (options.log_values or options.after is not None):
        parser.error("--log-values and --after need --curves")
    if options.curves is not None and (options.times or options.slice or options.own_scales):
        parser.error("--times, --slice and --own-scales are for a field, and not for curves")
    return options


def is_csv(path: Path) -> bool:
    return path.suffix.lower() == ".csv"


def draw(options: argparse.Namespace) -> Any:
    style = Style(title=options.result.name if options.title is None else options.title,
                  labels=dict(options.label), log_time=options.log_time, times=options.times or (),
                  slices=dict(options.slice), own_scales=options.own_scales,
                  log_values=options.log_values, after=options.after)
    options.result.open("rb").close()  # for the system's own word on a file that cannot be read
    if is_csv(options.result):
        curves = read_csv_curves(options.result)
    elif not h5py.is_hdf5(options.result):
        raise BadInput("is not an HDF5 file; solve with -o RESULT.h5 or --curves FILE.csv")
    else:
        with h5py.File(options.result) as file:
            if options.curves is None:
                return FieldPicture(read_result(file), style).figure
            curves = read_hdf5_curves(file)
    return draw_curves(curves, options.curves, style)


def render(options: argparse.Namespace) -> bytes:
    picture = io.BytesIO()
    with matplotlib.rc_context({"text.usetex": False}):
        draw(options).savefig(picture, format=options.output.suffix[1:].lower())
    return picture.getvalue()


def fail(status: int, context: str, error: Exception) -> int:
    cause = getattr(error, "strerror", None) or error
    print(as_text(f"fracheat-plot: {context}: {cause}"), file=sys.stderr)
    return status


def main() -> int:
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, lambda received, _: sys.exit(128 + received))
    options = parse_arguments()
    try:
        picture = render(options)
    except (BadInput, OSError, TypeError, ValueError) as error:
        return fail(2, str(options.result), error)
    try:
        write_whole(options.output, picture)
    except OSError as error:
        return fail(1, f"cannot write {options.output}", error)
    return 0
