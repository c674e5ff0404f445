"""Teaches gdb to print sqh::simd_quickheap and sqh::priority_queue.

Load it with `source simd_quickheap_gdb.py`, in gdb or in ~/.gdbinit.
"""

import re
from typing import Iterator, Optional, Tuple

import gdb  # type: ignore  # exists only inside gdb

QUEUE_TYPE = re.compile(r"sqh::(?:\w+::)?(simd_quickheap|priority_queue)<.*>$")


def between(first: gdb.Value, last: gdb.Value) -> Iterator[gdb.Value]:
    for index in range(int(last - first)):
        yield (first + index).dereference()


class QueuePrinter:
    """The size, the top, and the elements in the order of the queue's iterators."""

    def __init__(self, name: str, value: gdb.Value) -> None:
        self._name = name
        self._heap = (value["queue_"] if name == "priority_queue" else value)["heap_"]
        self._front = self._heap["front_"]

    def to_string(self) -> str:
        size = int(self._front["end_"] - self._front["top_"]) + int(self._heap["in_layers_"])
        summary = f"sqh::{self._name} of size {size}"
        return f"{summary}, top {self._front['top_'].dereference()}" if size else summary

    def children(self) -> Iterator[Tuple[str, gdb.Value]]:
        for index, element in enumerate(self._elements()):
            yield f"[{index}]", element

    def display_hint(self) -> str:
        return "array"

    def _elements(self) -> Iterator[gdb.Value]:
        yield from between(self._front["top_"], self._front["end_"])
        if int(self._heap["in_layers_"]) == 0:
            return
        layers = self._heap["layers_"].dereference()
        for layer in reversed(range(int(layers["count_"]))):
            yield layers["pivots_"][layer]
            block = layers["buckets_"][layer]["head_"]
            while int(block) != 0:
                yield from between(block["first"], block["last"])
                block = block["next"]


def find_printer(value: gdb.Value) -> Optional[QueuePrinter]:
    if value.type.code in (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_RVALUE_REF):
        value = value.referenced_value()
    match = QUEUE_TYPE.match(value.type.strip_typedefs().unqualified().tag or "")
    return QueuePrinter(match.group(1), value) if match else None


gdb.pretty_printers.append(find_printer)
