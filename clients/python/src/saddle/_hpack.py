"""As much of HTTP/2's header compression (RFC 7541) as a call needs that allows no dynamic table."""

from collections.abc import Iterable, Iterator
from itertools import islice

# Appendix B's code is canonical, so it follows from the symbols of each length. gRPC escapes all longer ones.
_SYMBOLS = {
    5: "012aceiost",
    6: " %-./3456789=A_bdfghlmnpru",
    7: ":BCDEFGHIJKLMNOPQRSTUVWYjkqvwxyz",
    8: "&*,;XZ",
    10: '!"()?',
    11: "'+|",
    12: "#>",
    13: "\0$@[]~",
    14: "^}",
    15: "<`{",
    19: "\\",
}


def _codes() -> dict[str, str]:
    codes, code = {}, 0
    for length in range(1, max(_SYMBOLS) + 1):
        code *= 2
        for symbol in _SYMBOLS.get(length, ""):
            codes[f"{code:0{length}b}"], code = symbol, code + 1
    return codes


_CODES = _codes()


def encode(headers: Iterable[tuple[str, str]]) -> bytes:
    """Spells out each name and value, which must be ASCII and under 127 bytes long."""
    return b"".join(b"\0%c%s%c%s" % (len(name), name.encode(), len(value), value.encode()) for name, value in headers)


def decode(block: bytes) -> dict[str, str]:
    """Returns the headers whose names are spelt out, as all of gRPC's own are."""
    headers, data = {}, iter(block)
    for first in data:
        if first & 0x80:  # a whole header of the static table
            _integer(first, 7, data)
        elif first & 0xE0 == 0x20:  # the size of the dynamic table
            _integer(first, 5, data)
        elif _integer(first, 6 if first & 0x40 else 4, data):  # a name of the static table
            _string(data)
        else:
            name = _string(data)
            headers[name] = _string(data)
    return headers


def _integer(first: int, bits: int, data: Iterator[int]) -> int:
    value = first % (1 << bits)
    if value == (1 << bits) - 1:
        for place, byte in enumerate(data):
            value += (byte & 0x7F) << 7 * place
            if byte < 0x80:
                break
    return value


def _string(data: Iterator[int]) -> str:
    first = next(data, 1)  # if there is none, a byte is missing
    length = _integer(first, 7, data)
    if len(raw := bytes(islice(data, length))) < length:
        raise ValueError("a header breaks off")
    if first < 0x80:
        return raw.decode("latin-1")
    text, code = [], ""
    for bit in "".join(f"{byte:08b}" for byte in raw):
        if (code := code + bit) in _CODES:
            text.append(_CODES[code])
            code = ""
    return "".join(text)
