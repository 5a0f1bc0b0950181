"""A CRC is linear, so it tells not only that a bit has flipped, but which."""


def with_one_bit_mended(data: bytes, difference: int) -> bytes | None:
    """`difference` is the stored CRC-32 xor that of a message that ends in `data`. None if no one bit explains it."""
    if difference.bit_count() == 1:
        return data  # The bit is one of the stored CRC's own.
    effect = 1
    for from_end in range(8 * len(data)):
        effect = effect >> 1 ^ (0xEDB88320 if effect & 1 else 0)
        if effect == difference:
            mended = bytearray(data)
            mended[-1 - from_end // 8] ^= 0x80 >> from_end % 8
            return bytes(mended)
    return None
