// Queues with ids and handles, whose keys are odd, or whose comparators may throw.
#include "support/changing_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
    add_changing_subject<indexed_subject, tracked<int, true>, sqh::smallest_first<throwing_key>,
                         first::smallest, shrunken>("indexed tracked, throwing key");
    add_changing_subject<indexed_subject, std::tuple<std::int64_t, double, std::int64_t>,
                         sqh::largest_first<>, first::largest, shrunken>(
        "indexed, three sort keys");
#ifdef SIMD_QUICKHEAP_SCALAR
    add_changing_subject<poisoning_subject, cell*, sqh::smallest_first<&cell::read>,
                         first::smallest, shrunken>("indexed pointer, numeric order");
    add_changing_subject<poisoning_subject, cell*, later_cell, first::smallest, shrunken>(
        "indexed pointer, own comparator");
    add_changing_subject<addressable_subject, record<double, 0, 2>, throwing_later, first::smallest,
                         usual>("addressable, cheap comparator");
#endif
});

}  // namespace
