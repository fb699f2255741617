/* Reading an operand a strip at a time, and writing a sum a run at a time. Limbs are little-endian bytes. */

enum { MARGIN = 32 }; /* Bytes after a piece that may be read. So may one before it. */

/* `length` bytes of an operand from `start` on: in place, or else copied into `padded` among zeros. */
INLINE const uint8_t *piece_of(Operand operand, size_t start, size_t length, size_t ahead, uint8_t *padded) {
    const uint8_t *bytes = (const uint8_t *)operand.limbs;
    size_t size = 8 * operand.size, before = start > 0;
    if (before && start + length + MARGIN <= size) {
        for (size_t i = start + ahead; i < smaller(start + ahead + length + 63, size); i += 64)
            __builtin_prefetch(bytes + i);
        return bytes + start;
    }
    memset(padded, 0, 1 + length + MARGIN);
    if (start <= size) memcpy(padded + 1 - before, bytes + start - before, before + smaller(size - start, length));
    return padded + 1;
}

/* Add a signed digit at a bit, write out what is settled, and return the carry. Writes 8 bytes. */
INLINE int64_t put_digit(uint8_t *bytes, size_t bit, size_t width, int64_t digit, int64_t carry) {
    carry += (int64_t)((uint64_t)digit << bit % 8);
    memcpy(bytes + bit / 8, &carry, 8);
    return carry >> ((bit % 8 + width) & ~(size_t)7);
}
