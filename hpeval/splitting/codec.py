"""Results as a JSON skeleton and raw buffers, for the wire and the disk.

An integer's buffer is its limbs, least significant first. Decoding builds only numbers, text, bytes, tuples,
lists and hpeval's own dataclasses, and calls no code of theirs, so a file cannot run anything.
"""

import dataclasses
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from flint import fmpq, fmpz
from gmpy2 import mpz

from hpeval.bigint.blocks.space import Space, is_blocked, whole
from hpeval.bigint.limbs import from_limbs, limbs

_LEAST_BUFFER_BITS = 2**12
_LEAST_UNCOPIED_BYTES = 2**20  # Longer text comes back as a view of its buffer.
_SEQUENCES = {"tuple": tuple, "list": list}
_INTEGERS = {"int": int, "mpz": mpz, "fmpz": lambda number: fmpz(int(number))}


def encode(value: Any) -> tuple[Any, list[Any]]:
    """The skeleton and the buffers, which are in blocks where the value is. Any other type raises TypeError."""
    buffers: list[Any] = []

    def kept(buffer: Any) -> int:
        buffers.append(buffer if is_blocked(buffer) else memoryview(buffer).cast("B"))
        return len(buffers) - 1

    def skeleton(item: Any) -> Any:
        kind = type(item)
        if item is None or kind in (bool, float, str):
            return item
        if kind in (int, mpz, fmpz):
            number = item if kind is mpz else mpz(int(item))
            if number.bit_length() < _LEAST_BUFFER_BITS:
                return [kind.__name__, number.digits(16)]
            return [kind.__name__, number < 0, kept(limbs(number))]
        if is_blocked(item):
            return (
                ["mpz", item < 0, kept(_limbs_in_blocks(item))]
                if _is_integer(item)
                else ["bytes", kept(item)]
            )
        if kind in (bytes, bytearray, memoryview):
            return ["bytes", kept(item)]
        if kind is fmpq:
            return ["fmpq", skeleton(item.p), skeleton(item.q)]
        if kind in (tuple, list):
            return [kind.__name__, *map(skeleton, item)]
        if is_record(kind):
            return ["record", kind.__module__, kind.__qualname__, *map(skeleton, field_values(item))]
        raise TypeError(f"a {kind.__name__} cannot be encoded")

    return skeleton(value), buffers


def decode(skeleton: Any, buffers: Sequence[Any]) -> Any:
    """The value. Anything that `encode` did not make raises ValueError."""
    match skeleton:
        case None | bool() | float() | str():
            return skeleton
        case [str(kind), str(digits)] if kind in _INTEGERS:
            return _INTEGERS[kind](mpz(digits, 16))
        case [str(kind), bool(is_negative), int(place)] if kind in _INTEGERS and 0 <= place < len(buffers):
            if is_blocked(buffer := buffers[place]):
                number = buffer.as_integer() if kind == "mpz" else _INTEGERS[kind](from_limbs(buffer.whole()))
            else:
                number = _INTEGERS[kind](from_limbs(memoryview(buffer).cast("B")))
            return -number if is_negative else number
        case ["bytes", int(place)] if 0 <= place < len(buffers) and is_blocked(buffers[place]):
            return buffers[place]
        case ["bytes", int(place)] if 0 <= place < len(buffers):
            view = memoryview(buffers[place])
            return bytes(view) if view.nbytes < _LEAST_UNCOPIED_BYTES else view
        case ["fmpq", ["fmpz", *_] as top, ["fmpz", *_] as bottom] if divisor := decode(bottom, buffers):
            return fmpq(decode(top, buffers), divisor)
        case [str(kind), *items] if kind in _SEQUENCES:
            return _SEQUENCES[kind](decode(item, buffers) for item in items)
        case ["record", str(module), str(name), *items]:
            return record(module, name, [decode(item, buffers) for item in items])
    raise ValueError("not an encoded value")


def size_in_bytes(value: Any) -> int:
    """The memory that a value's numbers and text take, outside blocks."""
    if isinstance(value, int | mpz | fmpz):
        return 32 + value.bit_length() // 8
    if isinstance(value, bytes | bytearray | memoryview | str):
        return 32 + len(value)
    if isinstance(value, tuple | list):
        return 32 + sum(map(size_in_bytes, value))
    if is_record(type(value)):
        return size_in_bytes(field_values(value))
    return sys.getsizeof(value)


def _is_integer(item: Any) -> bool:
    return hasattr(item, "bit_length")


def _limbs_in_blocks(number: Any) -> Any:
    from hpeval.bigint.blocks.text import BlockedText

    return BlockedText.of_integer(number)


def mapped(value: Any, change: Callable[[Any], Any]) -> Any:
    """The value with change(item) for each number or text in it. What holds no change stays the same object."""
    if not (type(value) in (tuple, list) or is_record(kind := type(value))):
        return change(value)
    items = value if isinstance(value, tuple | list) else field_values(value)
    changed = [mapped(item, change) for item in items]
    if all(new is old for new, old in zip(changed, items)):
        return value
    return type(value)(changed) if items is value else record(kind.__module__, kind.__name__, changed)


def gathered(value: Any) -> Any:
    """The value with nothing in blocks."""
    return mapped(value, whole)


def leaves(value: Any) -> list[Any]:
    """The items that `mapped` visits, in its order."""
    items: list[Any] = []

    def note(item: Any) -> Any:
        items.append(item)
        return item

    mapped(value, note)
    return items


def blocked_parts(value: Any) -> list[Any]:
    return list(filter(is_blocked, leaves(value)))


def in_blocks(value: Any, space: Space) -> Any:
    """The value with its long integers and text in this space. They pass from another space in pieces."""
    from hpeval.bigint.blocks.bits import stored, stored_bytes
    from hpeval.bigint.blocks.integer import integer
    from hpeval.bigint.blocks.text import BlockedText

    def moved(item: Any) -> Any:
        if is_blocked(item) and item.space is not space:
            text = BlockedText.of(space, (_limbs_in_blocks(item) if _is_integer(item) else item).chunks())
            return text.as_integer() * (-1 if item < 0 else 1) if _is_integer(item) else text
        if type(item) is mpz and item.bit_length() > space.limits.short_bits:
            return integer(space, stored(space, item))
        if type(item) in (bytes, bytearray, memoryview) and 8 * len(item) > space.limits.short_bits:
            return BlockedText(space, stored_bytes(space, item))
        return item

    return mapped(value, moved)


def is_record(kind: Any) -> bool:
    """Whether it is a dataclass of hpeval's, or a class that says it is like one, as the nodes of trees do."""
    has_fields = dataclasses.is_dataclass(kind) or hasattr(kind, "is_record")
    return has_fields and isinstance(kind, type) and kind.__module__.startswith("hpeval.")


def _field_names(kind: Any) -> Sequence[str]:
    is_dataclass = dataclasses.is_dataclass(kind)
    return [field.name for field in dataclasses.fields(kind)] if is_dataclass else kind.__match_args__


def field_values(item: Any) -> list[Any]:
    return [getattr(item, name) for name in _field_names(item)]


def record(module: str, name: str, values: list[Any]) -> Any:
    try:
        kind: Any = getattr(import_module(module), name) if module.startswith("hpeval.") else None
    except (ImportError, AttributeError):
        kind = None
    if not is_record(kind):
        raise ValueError(f"{module}.{name} is not a record of hpeval's")
    result = object.__new__(kind)
    for field, value in zip(_field_names(kind), values, strict=True):
        object.__setattr__(result, field, value)
    return result
