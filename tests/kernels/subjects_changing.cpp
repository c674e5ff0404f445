// Queues with ids and handles.
#include <functional>

#include "support/changing_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
    add_changing_subject<indexed_subject, std::uint32_t, sqh::smallest_first<>, first::smallest,
                         usual>("indexed uint32");
    add_changing_subject<addressable_subject, double, std::less<>, first::largest, shrunken>(
        "addressable double, std::less");
    add_changing_subject<indexed_subject, tracked<int, true>, sqh::smallest_first<throwing_key>,
                         first::smallest, shrunken>("indexed tracked, throwing key");
#ifdef SIMD_QUICKHEAP_SCALAR
    add_changing_subject<indexed_subject, tracked<int>, counting_later, first::smallest, shrunken>(
        "indexed tracked, own comparator");
    add_changing_subject<addressable_subject, record<double, 0, 2>, throwing_later, first::smallest,
                         usual>("addressable, cheap comparator");
#endif
});

}  // namespace
