"""Opening a DXF file with ezdxf, and finding its unit."""

from __future__ import annotations

import io
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sim.errors import InputError
from sim.inputs import limits

_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m", 9: "thou", 13: "um", 14: "dm"}  # by the value of $INSUNITS
_BINARY = b"AutoCAD Binary DXF"
_SUBCLASSES = {b"LWPOLYLINE": b"AcDbPolyline", b"SPLINE": b"AcDbSpline", b"ELLIPSE": b"AcDbEllipse"}
_VERSION_2000 = b"0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1015\n0\nENDSEC\n"  # in an older one, markers are dropped
_COMMON_CODES = (b"5", b"6", b"8", b"48", b"60", b"62", b"67", b"330", b"370", b"420")


def open_document(path: Path) -> tuple[Any, str | None]:
    """The document, and the unit that the file itself states: ezdxf would supply one."""
    from ezdxf import filemanagement, recover

    with refusing_damage():
        if path.stat().st_size > limits.DRAWING_BYTES:
            raise InputError(f"is larger than the limit of {limits.DRAWING_BYTES / 1e6:g} MB; export the part alone")
        data = path.read_bytes().removeprefix(b"\xef\xbb\xbf")
        if data.startswith(b"AC10"):
            raise InputError("is a DWG file; save it as DXF")
        if data.startswith(_BINARY):
            document = filemanagement.readfile(path)
            return document, _UNITS.get(document.units) if b"$INSUNITS" in data else None
        if b"ENTITIES" not in data or b"EOF" not in data[data.rfind(b"ENDSEC") :]:
            raise InputError("is not a whole DXF file; export it again")
        stated = re.search(rb"\$INSUNITS\s+70\s+(\d+)", data)
        return recover.read(io.BytesIO(_with_subclasses(data)))[0], stated and _UNITS.get(int(stated[1]))


@contextmanager
def refusing_damage() -> Iterator[None]:
    """ezdxf logs each repair that it makes, and passes on whatever a damaged entity raises."""
    logger = logging.getLogger("ezdxf")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        yield
    except (InputError, MemoryError):
        raise
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}); close any program that holds it") from None
    except Exception as error:
        raise InputError(f"is damaged ({str(error)[:80] or type(error).__name__}); export it again") from error
    finally:
        logger.setLevel(level)


def _with_subclasses(data: bytes) -> bytes:
    """Simple generators leave out the subclass markers, without which ezdxf refuses the newer entities."""
    lines = data.splitlines()
    entities: list[list[tuple[bytes, bytes]]] = [[]]
    for code, value in zip(lines[::2], lines[1::2], strict=False):
        if code.strip() == b"0":
            entities.append([])
        entities[-1].append((code.strip(), value))
    header = b""
    for tags in entities[1:]:
        subclass = _SUBCLASSES.get(tags[0][1].strip())
        if subclass and all(code != b"100" for code, _ in tags):
            common = [tag for tag in tags[1:] if tag[0] in _COMMON_CODES]
            own = [tag for tag in tags[1:] if tag[0] not in _COMMON_CODES]
            tags[1:] = [(b"100", b"AcDbEntity"), *common, (b"100", subclass), *own]
            header = _VERSION_2000
    return header + b"".join(b"%b\n%b\n" % tag for tags in entities for tag in tags)
