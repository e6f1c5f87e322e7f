"""The arrays of a VTK XML file: as text, in base64 or appended raw, and packed by zlib, LZMA or LZ4."""

from __future__ import annotations

import base64
import lzma
import re
import zlib
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from lamodel.arrays import Array
from lamodel.errors import ModelError
from lamodel.readers.text import MOST_BYTES, decode, parse_numbers, wide_encoding


def _lz4(block: bytes, size: int) -> bytes:
    from lz4.block import decompress

    return bytes(decompress(block, uncompressed_size=size))


_UNPACKERS = {
    "vtkZLibDataCompressor": lambda block, size: zlib.decompressobj().decompress(block, size),
    "vtkLZMADataCompressor": lambda block, size: lzma.LZMADecompressor().decompress(block, size),
    "vtkLZ4DataCompressor": _lz4,
}


class Document:
    """The XML of a file, and the means to read its arrays one by one."""

    def __init__(self, file: Path, encoding: str | None) -> None:
        data, self.encoding = file.read_bytes(), encoding
        data = decode(data).encode() if wide_encoding(data) else data
        self.appended, self.raw = b"", False
        if opening := re.search(rb"<AppendedData([^>]*)>\s*_", data):
            if b"</VTKFile>" not in data[-4096:]:
                raise ModelError("It is truncated: it does not end with </VTKFile>.")
            self.appended = data[opening.end() : data.rindex(b"</AppendedData")]
            self.raw, data = b"raw" in opening[1], data[: opening.start()] + b"</VTKFile>"
        if b"<!ENTITY" in data:
            raise ModelError("It declares XML entities, which no VTK file does.")
        self.by_meshio = b"created by meshio" in data[:1024]
        self.root = ElementTree.fromstring(re.sub(r"^\s*<\?xml[^>]*>", "", decode(data, encoding)))
        self.order = ">" if self.root.get("byte_order") == "BigEndian" else "<"
        self.word = self._type(self.root.get("header_type", "UInt32"))
        self.compressor = self.root.get("compressor")
        self.starts = sorted({int(e.attrib["offset"]) for e in self.root.iter() if "offset" in e.attrib})

    def values(self, array: Element, count: int | None = None) -> Array:
        """The numbers or strings of an array, in a row. `count` is how many there must be."""
        name, kind = array.get("Name", "Points"), array.get("type", "")
        stored = np.dtype("u1") if kind in ("String", "Bit") else self._type(kind)
        if written := array.get("format", "ascii") == "ascii":
            found = parse_numbers(_text(array).replace(",", "."), f"the array {name!r}")
        else:
            found = np.frombuffer(self._bytes(array), stored)
        if kind == "String":
            words = found.astype(np.int64).astype("u1").tobytes().split(b"\0")[:-1]
            texts = {word: decode(word, self.encoding).strip() for word in set(words)}
            found = np.array([texts[word] for word in words], object)
        elif kind == "Bit" and not written:
            found = np.unpackbits(found)[:count]
        elif kind == "Float32":
            found = found.astype(np.float32)
        if count is not None and len(found) != count:
            raise ModelError(
                f"It is truncated or damaged: the array {name!r} has {len(found):,} of its {count:,} values."
            )
        return found

    def _type(self, name: str) -> np.dtype:
        if not re.fullmatch(r"U?Int(8|16|32|64)|Float(32|64)", name):
            raise ModelError(f"It has an array of the type {name!r}, which is not known.")
        return np.dtype(name.lower()).newbyteorder(">" if self.order == ">" else "<")

    def _bytes(self, array: Element) -> bytes:
        if array.get("format") == "appended":
            start = int(array.attrib["offset"])
            data = self.appended[start : next((later for later in self.starts if later > start), None)]
            data = data if self.raw else _decode_base64(data)
        else:
            data = _decode_base64(_text(array).encode())
        step = self.word.itemsize
        if not self.compressor:
            return data[step : step + int(np.frombuffer(data, self.word, 1)[0])]
        if self.compressor not in _UNPACKERS:
            raise ModelError(f"It is packed by {self.compressor}. Save it with zlib, or with no compression.")
        count, size, last = np.frombuffer(data, self.word, 3).tolist()
        if (count - 1) * size + (last or size) > MOST_BYTES:
            raise ModelError(f"An array in it unpacks to more than the limit of {MOST_BYTES >> 20:,} MiB.")
        blocks, start = [], (3 + count) * step
        for index, length in enumerate(np.frombuffer(data, self.word, count, 3 * step).tolist(), 1):
            whole = last if last and index == count else size
            blocks.append(_UNPACKERS[self.compressor](data[start : start + length], max(whole, 1)))
            start += length
        return b"".join(blocks)


def _text(array: Element) -> str:
    return " ".join([array.text or "", *(child.tail or "" for child in array)])


def _decode_base64(text: bytes) -> bytes:
    """Base64, in which the heading may be encoded apart from the data."""
    return b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", b"".join(text.split()))))
