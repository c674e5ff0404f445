"""Teaches gdb to print the queues of simd_quickheap.

Load it with `source simd_quickheap_gdb.py`, in gdb or in ~/.gdbinit.
"""

import re
from typing import Iterator, Tuple

import gdb
import gdb.types

CLASS_NAME = re.compile(r"sqh::(?:(?!detail::)\w+::)?(\w+)<.*>$")


def between(first: gdb.Value, last: gdb.Value) -> Iterator[gdb.Value]:
    for index in range(int(last - first)):
        yield (first + index).dereference()


def items_of(array: gdb.Value) -> gdb.Value:
    """A pointer into a std::array, whose member each standard library names differently."""
    return array.address.cast(array.type.strip_typedefs().template_argument(0).pointer())


def numbered(values: Iterator[gdb.Value]) -> Iterator[Tuple[str, gdb.Value]]:
    for index, value in enumerate(values):
        yield f"[{index}]", value


def heap_elements(heap: gdb.Value, tail_size: int = 0) -> Iterator[gdb.Value]:
    """Of a quickheap, in the order of the queue's iterators."""
    yield from between(heap["front_"]["top_"], heap["front_"]["end_"] + tail_size)
    if int(heap["layers_"]["size_"]) == 0:
        return
    parts = heap["layers_"]["parts_"].dereference()
    table, buffered = parts["table"], parts["buffer"]["run_"]
    for layer in reversed(range(int(table["count_"]))):
        yield table["pivots_"][layer]
        block = table["buckets_"][layer]["list_"]["head_"]
        while int(block) != 0:
            yield from between(block["first"], block["last"])
            block = block["next"]
    yield from between(buffered["first"], buffered["last"])


def elements(queue: gdb.Value) -> Iterator[gdb.Value]:
    """Of a small_queue, which holds a quickheap."""
    return heap_elements(queue["heap_"], int(queue["tail_size_"]))


def top_id(heap: gdb.Value) -> int:
    """Of a changing queue that is not empty, in any of its forms."""
    if gdb.types.has_field(heap.type, "root_"):
        return int(heap["nodes_"]["first_"][heap["root_"]]["id"])
    if any(True for _ in heap_elements(heap["large_"]["heap_"])):
        return int(heap["large_"]["heap_"]["front_"]["top_"]["id"])
    return int(heap["small_"]["leaves_"]["first_"][heap["small_"]["top_"]]["id"])


def queued_count(keys: gdb.Value) -> int:
    return int(keys["heap_"]["table"]["queued_"]["count"]) if int(keys["heap_"]) != 0 else 0


def queued_ids(keys: gdb.Value) -> Iterator[int]:
    """The top first, and then the others by id."""
    if queued_count(keys) == 0:
        return
    top = top_id(keys["heap_"].dereference())
    yield top
    for slot in range(int(keys["ids_"])):
        if slot != top and int(keys["heap_"]["table"]["queued_"]["tags"][slot]) > 0:
            yield slot


def value_at(contents: gdb.Value, slot: int) -> gdb.Value:
    """Segment s of an addressable_queue's values has 4 << s slots."""
    segment = (slot // 4 + 1).bit_length() - 1
    return items_of(contents["segments_"])[segment][slot + 4 - (4 << segment)]


class QueuePrinter:
    """The size, the top, and the elements."""

    def __init__(self, name: str, value: gdb.Value) -> None:
        self._name = name
        self._heap = (value["c"] if name == "priority_queue" else value)["state_"]["contents"]

    def to_string(self) -> str:
        heap = self._heap["heap_"]
        front = heap["front_"]
        unsorted = int(self._heap["tail_size_"]) + int(heap["layers_"]["size_"])
        size = int(front["end_"] - front["top_"]) + unsorted
        summary = f"sqh::{self._name} of size {size}"
        return f"{summary}, top {front['top_'].dereference()}" if size else summary

    def children(self) -> Iterator[Tuple[str, gdb.Value]]:
        return numbered(elements(self._heap))

    def display_hint(self) -> str:
        return "array"


class ChangingQueuePrinter:
    """The entries as a map, the top first: from id to key, or from key to value."""

    def __init__(self, name: str, value: gdb.Value) -> None:
        self._name = name
        contents = value["state_"]["contents"]
        self._has_values = name == "addressable_queue"
        self._contents = contents
        self._keys = contents["keys_"] if self._has_values else contents

    def to_string(self) -> str:
        return f"sqh::{self._name} of size {queued_count(self._keys)}"

    def children(self) -> Iterator[Tuple[str, gdb.Value]]:
        for slot in queued_ids(self._keys):
            key = self._keys["heap_"]["table"]["slots_"]["first_"][slot]["key"]["value"]
            if self._has_values:
                left, right = key, value_at(self._contents, slot)
            else:
                left, right = gdb.Value(slot), key
            yield f"from {slot}", left
            yield f"to {slot}", right

    def display_hint(self) -> str:
        return "map"


class TopKPrinter:
    """The elements held, sorted only for a small k. The best k are among them."""

    def __init__(self, name: str, value: gdb.Value) -> None:
        self._name = name
        self._contents = value["state_"]["contents"]
        self._run = self._contents["candidates_"]

    def to_string(self) -> str:
        held = int(self._run["last"] - self._run["first"])
        k = int(self._contents["k_"])
        summary = f"sqh::{self._name} of size {min(held, k)}, k {k}"
        return f"{summary}, the best of these {held}" if held > k else summary

    def children(self) -> Iterator[Tuple[str, gdb.Value]]:
        return numbered(between(self._run["first"], self._run["last"]))

    def display_hint(self) -> str:
        return "array"


def unboxed(element: gdb.Value) -> gdb.Value:
    """A parallel_queue keeps an element whose move may throw in a box."""
    is_box = re.match(r"sqh::.*detail::boxed<", element.type.strip_typedefs().tag or "")
    return element["element_"].dereference() if is_box else element


class ParallelQueuePrinter:
    """The busy workers and the elements. Only right while no thread is inside a call."""

    def __init__(self, name: str, value: gdb.Value) -> None:
        self._name = name
        self._value = value

    def _parts(self, array: str) -> Iterator[gdb.Value]:
        parts = self._value["contents_"][array]
        first = parts["room_"]["first_"]
        for part in between(first, first + parts["size_"]):
            yield part["contents_"]

    def _elements(self) -> Iterator[gdb.Value]:
        for buffers in self._parts("buffers_"):
            for buffer in buffers["deletions_"], buffers["insertions_"]:
                start = items_of(buffer["places"])
                for slot in between(start + buffer["first"], start + buffer["last"]):
                    yield slot["value"]
        for shard in self._parts("shards_"):
            yield from elements(shard["heap_"])

    def to_string(self) -> str:
        # Each standard library has its own name for the number inside an atomic.
        atomic = self._value["room_"]["busy_"]
        busy = int(atomic.address.cast(atomic.type.template_argument(0).pointer()).dereference())
        return f"sqh::{self._name} of size {sum(1 for _ in self._elements())}, {busy} busy"

    def children(self) -> Iterator[Tuple[str, gdb.Value]]:
        return numbered(unboxed(each) for each in self._elements())

    def display_hint(self) -> str:
        return "array"


PRINTERS = {
    "simd_quickheap": QueuePrinter,
    "priority_queue": QueuePrinter,
    "indexed_queue": ChangingQueuePrinter,
    "addressable_queue": ChangingQueuePrinter,
    "top_k": TopKPrinter,
    "parallel_queue": ParallelQueuePrinter,
}


def find_printer(value: gdb.Value) -> object:
    if value.type.code in (gdb.TYPE_CODE_REF, gdb.TYPE_CODE_RVALUE_REF):
        value = value.referenced_value()
    match = CLASS_NAME.match(value.type.strip_typedefs().unqualified().tag or "")
    if not match or match.group(1) not in PRINTERS:
        return None
    return PRINTERS[match.group(1)](match.group(1), value)


gdb.pretty_printers.append(find_printer)
