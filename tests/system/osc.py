"""Just enough of OSC 1.0 to talk with the engine."""

import struct

SECONDS_FROM_1900_TO_1970 = 2208988800


def padded(text):
    return text.encode().ljust(len(text.encode()) // 4 * 4 + 4, b"\0")


def message(address, *values):
    tags = "".join({str: "s", float: "f", int: "i"}[type(value)] for value in values)
    data = (
        padded(v) if tag == "s" else struct.pack(">" + tag, v) for tag, v in zip(tags, values, strict=True)
    )
    return padded(address) + padded("," + tags) + b"".join(data)


def bundle(when, *elements):
    """`when` is a time.time(), or None for at once."""
    tag = 1 if when is None else int((when + SECONDS_FROM_1900_TO_1970) * 2**32)
    return b"#bundle\0" + struct.pack(">Q", tag) + b"".join(struct.pack(">i", len(e)) + e for e in elements)


def open_bundle(packet):
    """The time and the bytes of a bundle's one message."""
    word, tag, size = struct.unpack_from(">8sQi", packet)
    assert word == b"#bundle\0" and size == len(packet) - 20
    return (tag - (SECONDS_FROM_1900_TO_1970 << 32)) / 2**32, packet[20:]
