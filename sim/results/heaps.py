"""Guarding HDF5's global heaps, which hold the text of attributes and are the one structure with no checksum.

A damaged size in a heap sends the library into an endless loop, and a damaged letter is read as it stands.
"""

from __future__ import annotations

import io
import itertools
import os
import struct
import zlib
from collections.abc import Iterator
from typing import Any

import h5py
import numpy as np

_SIGNATURE = b"GCOL\x01"
_HEAP_HEADER = struct.Struct("<8xQ")  # the heap's size, with this header
_OBJECT_HEADER = struct.Struct("<H6xQ")  # an object's index, and its size without this header and its padding
_FREE_SPACE = 0  # the index of the last object, whose size does include its header
_CHECKSUMS = "text_checksums"
_MEMBER_TEXTS = (b"units", b"varied")
"""The text attributes that groups and arrays may have."""
_TEXT = h5py.string_dtype()


class HeapCheckingFile(io.BufferedReader):
    """A file for h5py to read. Each heap is checked before HDF5 sees it, and raises `ValueError` if damaged."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        super().__init__(io.FileIO(path))

    def readinto(self, buffer: Any) -> int:
        start, count = self.tell(), super().readinto(buffer)
        if bytes(memoryview(buffer)[: len(_SIGNATURE)]) == _SIGNATURE:
            self._check_heap(start)
            self.seek(start + count)
        return count

    def _check_heap(self, start: int) -> None:
        """Its objects must fill it exactly, each under an index of its own."""
        end = start + self._unpack(_HEAP_HEADER, start)[0]
        place, seen = start + _HEAP_HEADER.size, set()
        while place + _OBJECT_HEADER.size <= end:
            index, size = self._unpack(_OBJECT_HEADER, place)
            if index in seen or (index == _FREE_SPACE and place + size != end):
                raise ValueError("an object in a heap is damaged")
            seen.add(index)
            place += size if index == _FREE_SPACE else _OBJECT_HEADER.size + size + -size % 8
        if not place <= end <= self.seek(0, os.SEEK_END):
            raise ValueError("a heap's size is damaged")

    def _unpack(self, header: struct.Struct, place: int) -> tuple[int, ...]:
        self.seek(place)
        if len(content := self.read(header.size)) < header.size:
            raise ValueError("a heap runs past the end of the file")
        return header.unpack(content)


def record_texts(file: h5py.File) -> None:
    """Keep a checksum of each text attribute, in the root's header, unless that has been done."""
    if _CHECKSUMS not in file.attrs:
        file.attrs[_CHECKSUMS] = np.array([place << 32 | text for place, text in _checksums(file)], np.uint64)


def check_texts(file: h5py.File) -> None:
    """Raise `ValueError` if a text has changed. In a file of cyclodyn 0.1, which has no checksums: if it is no text."""
    recorded = dict(divmod(both, 1 << 32) for both in map(int, file.attrs.get(_CHECKSUMS, ())))
    if any(recorded.get(place, text) != text for place, text in _checksums(file)):
        raise ValueError("the text of an attribute is damaged")


def _checksums(file: h5py.File) -> Iterator[tuple[int, int]]:
    """The CRC-32 of each text's place and of its content. Bytes that are not UTF-8 raise `ValueError`."""
    # The root's attributes are listed in the order of writing, so this leaves out any that the user has set since.
    places = [(b".", name.encode()) for name in itertools.takewhile(lambda name: name != _CHECKSUMS, file.attrs)]
    root, members = file.id, list[bytes]()
    # In the stored order: to sort a damaged group, HDF5 builds a table, and may crash as it frees the unfilled part.
    h5py.h5o.visit(root, members.append, order=h5py.h5.ITER_NATIVE)
    for member, name in itertools.product(members, _MEMBER_TEXTS):
        if h5py.h5a.exists(root, name, obj_name=member):
            places.append((member, name))
    for member, name in places:
        attribute = h5py.h5a.open(root, name, obj_name=member)
        kind = attribute.get_type()
        if isinstance(kind, h5py.h5t.TypeStringID) and kind.is_variable_str() and attribute.shape == ():
            attribute.read(text := np.empty((), _TEXT))
            text.item().decode("utf-8")
            yield zlib.crc32(member + b"@" + name), zlib.crc32(text.item())
