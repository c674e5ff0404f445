// Queues with ids and handles, whose keys or comparators may throw.
#include "support/changing_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
    add_changing_subject<indexed_subject, tracked<int, true>, sqh::smallest_first<throwing_key>,
                         first::smallest, shrunken>("indexed tracked, throwing key");
#ifdef SIMD_QUICKHEAP_SCALAR
    add_changing_subject<addressable_subject, record<double, 0, 2>, throwing_later, first::smallest,
                         usual>("addressable, cheap comparator");
#endif
});

}  // namespace
