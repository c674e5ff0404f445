"""Teaches gdb to print the queues of simd_quickheap.

Load it with `source simd_quickheap_gdb.py`, in gdb or in ~/.gdbinit.
"""

import re
from typing import Iterator, Tuple, Union

import gdb

QUEUE_TYPE = re.compile(
    r"sqh::(?:\w+::)?(simd_quickheap|priority_queue|indexed_queue|addressable_queue)<.*>$"
)


def between(first: gdb.Value, last: gdb.Value) -> Iterator[gdb.Value]:
    for index in range(int(last - first)):
        yield (first + index).dereference()


def elements(heap: gdb.Value) -> Iterator[gdb.Value]:
    """In the order of the queue's iterators."""
    yield from between(heap["front_"]["top_"], heap["front_"]["backlog_end_"])
    if int(heap["layers_"]["size_"]) == 0:
        return
    parts = heap["layers_"]["parts_"].dereference()
    table, inbox = parts["table"], parts["waiting"]["run_"]
    for layer in reversed(range(int(table["count_"]))):
        yield table["pivots_"][layer]
        block = table["buckets_"][layer]["chain_"]["head_"]
        while int(block) != 0:
            yield from between(block["first"], block["last"])
            block = block["next"]
    yield from between(inbox["first"], inbox["last"])


def queued_ids(keys: gdb.Value) -> Iterator[int]:
    """Of a changing queue in either form, the top first."""
    small = keys["small_"]
    top = int(small["top_"])
    for row in sorted(range(int(small["size_"])), key=lambda each: each != top):
        yield int(small["ids_"][row])
    for entry in elements(keys["large_"]["heap_"]):
        if keys["table_"]["tags_"][int(entry["id"])] == entry["stamp"]:
            yield int(entry["id"])


def value_at(table: gdb.Value, slot: int) -> gdb.Value:
    """Segment s of an addressable_queue's values has 4 << s slots."""
    segment = (slot // 4 + 1).bit_length() - 1
    return table["segments_"][segment][slot + 4 - (4 << segment)]["room"]["value"]


class QueuePrinter:
    """The size, the top, and the elements."""

    def __init__(self, name: str, value: gdb.Value) -> None:
        self._name = name
        self._heap = (value["c"] if name == "priority_queue" else value)["state_"]["contents"]

    def to_string(self) -> str:
        front = self._heap["front_"]
        size = int(front["backlog_end_"] - front["top_"]) + int(self._heap["layers_"]["size_"])
        summary = f"sqh::{self._name} of size {size}"
        return f"{summary}, top {front['top_'].dereference()}" if size else summary

    def children(self) -> Iterator[Tuple[str, gdb.Value]]:
        for index, element in enumerate(elements(self._heap)):
            yield f"[{index}]", element

    def display_hint(self) -> str:
        return "array"


class ChangingQueuePrinter:
    """The live entries as a map, the top first: from id to key, or from key to value."""

    def __init__(self, name: str, value: gdb.Value) -> None:
        self._name = name
        contents = value["state_"]["contents"]
        self._has_values = name == "addressable_queue"
        self._contents = contents
        self._keys = contents["keys_"] if self._has_values else contents

    def to_string(self) -> str:
        size = int(self._keys["small_"]["size_"]) + int(self._keys["large_"]["live_"])
        return f"sqh::{self._name} of size {size}"

    def children(self) -> Iterator[Tuple[str, gdb.Value]]:
        for slot in queued_ids(self._keys):
            key = self._keys["table_"]["keys_"][slot]
            if self._has_values:
                left, right = key, value_at(self._contents["values_"], slot)
            else:
                left, right = gdb.Value(slot), key
            yield f"from {slot}", left
            yield f"to {slot}", right

    def display_hint(self) -> str:
        return "map"


def find_printer(value: gdb.Value) -> Union[QueuePrinter, ChangingQueuePrinter, None]:
    if value.type.code in (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_RVALUE_REF):
        value = value.referenced_value()
    match = QUEUE_TYPE.match(value.type.strip_typedefs().unqualified().tag or "")
    if not match:
        return None
    name = match.group(1)
    changes = name in ("indexed_queue", "addressable_queue")
    return ChangingQueuePrinter(name, value) if changes else QueuePrinter(name, value)


gdb.pretty_printers.append(find_printer)
