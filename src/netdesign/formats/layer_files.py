"""Gets Shapefiles, GeoPackages and FlatGeobuf ready for GDAL, which needs them whole and under their own names."""

import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from netdesign.formats.detection import LAYER_FORMATS, layer_format, zipped_layers
from netdesign.formats.limits import MOST_BYTES, check_bytes
from netdesign.formats.source import Source
from netdesign.model.errors import InputError, quoted

_NEEDED = {".shp": "the geometries", ".shx": "the index of the geometries", ".dbf": "the columns"}
_SIDE_FILES = (*_NEEDED, ".prj", ".cpg")


@contextmanager
def layer_files(source: Source) -> Iterator[dict[str, Path]]:
    """The file, or those in an archive, each under its name without the extension."""
    with tempfile.TemporaryDirectory() as folder, source.binary() as stream:
        start = stream.read(128)
        stream.seek(0)
        format = layer_format(start)
        if format is None and start.startswith(b"PK"):
            yield _unpacked(source, Path(folder))
            return
        if format is None:
            raise InputError("this is not a Shapefile, a GeoPackage or FlatGeobuf")
        path, copy = Path(source.path or "layer"), Path(folder, f"layer{LAYER_FORMATS[format]}")
        is_plain = source.path and not re.search("[!;?]", source.path)  # pyogrio would read these marks as in a URL.
        if format == "shapefile":
            if not source.path:
                raise InputError("a Shapefile is several files; give its path, or zip them")
            alike = (each for each in path.parent.iterdir() if each.stem.lower() == path.stem.lower())
            sides = {each.suffix.lower(): each for each in sorted(alike, key=lambda each: each.stem == path.stem)}
            _check_whole(path.name, sides)
            is_plain = is_plain and all(path.with_suffix(kind) == sides[kind] for kind in _SIDE_FILES if kind in sides)
            for kind in () if is_plain else sides.keys() & _SIDE_FILES:
                shutil.copyfile(sides[kind], copy.with_suffix(kind))
            copy = sides[".shp"] if is_plain else copy
        elif is_plain and path.suffix == copy.suffix:
            copy = path
        else:
            with open(copy, "wb") as file:
                shutil.copyfileobj(stream, file)
        yield {path.stem: copy}


def _check_whole(name: str, sides: dict[str, Path]) -> None:
    """GDAL would read on without the columns, or with those of other features."""
    for kind, holds in _NEEDED.items():
        if kind not in sides:
            missing = quoted(Path(name).with_suffix(kind).name)
            raise InputError(f"{missing}, which holds {holds}, is missing; keep a Shapefile's files together")
        check_bytes(sides[kind].stat().st_size)
    with open(sides[".dbf"], "rb") as file:
        rows, shapes = int.from_bytes(file.read(8)[4:], "little"), (sides[".shx"].stat().st_size - 100) // 8
    if rows != shapes:
        raise InputError(f"the .dbf has {rows:,} rows and the .shx {max(shapes, 0):,} geometries; save the layer again")
    with open(sides[".shp"], "rb") as file:
        start = file.read(128)
    if layer_format(start) != "shapefile" or 2 * int.from_bytes(start[24:28], "big") > sides[".shp"].stat().st_size:
        raise InputError(f"{quoted(name)} is damaged or cut short")


def _unpacked(source: Source, folder: Path) -> dict[str, Path]:
    """Under names of our own, so that no member decides where it is written."""
    found = {}
    try:
        with source.binary() as stream, zipfile.ZipFile(stream) as archive:
            if sum(member.file_size for member in archive.infolist()) > MOST_BYTES:
                raise InputError(f"the archive unpacks to more than the limit of {MOST_BYTES:,} bytes")
            members = {PurePosixPath(name.lower()): name for name in archive.namelist()}
            layers = list(map(PurePosixPath, zipped_layers(list(members.values()))))
            for number, layer in enumerate(layers):
                kind, sides = layer.suffix.lower(), {}
                for side in _SIDE_FILES if kind == ".shp" else (kind,):
                    if name := members.get(PurePosixPath(str(layer).lower()).with_suffix(side)):
                        sides[side] = folder / f"{number}{side}"
                        with archive.open(name) as packed, open(sides[side], "wb") as file:
                            shutil.copyfileobj(packed, file)
                if kind == ".shp":
                    _check_whole(layer.name, sides)
                else:
                    with open(sides.get(kind, ""), "rb") as file:
                        if layer_format(file.read(128)) is None:
                            raise InputError(f"{quoted(layer.name)} is not what its name says")
                is_unique = sum(other.stem == layer.stem for other in layers) == 1
                found[layer.stem if is_unique else layer.as_posix()] = sides[kind]
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(f"the archive cannot be unpacked ({error})") from None
    return found
