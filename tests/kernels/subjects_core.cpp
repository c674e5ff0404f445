// One queue of each class, which every kernel gets in every run of the tests.
#include <functional>

#include "support/changing_subject.hpp"
#include "support/queue_subject.hpp"
#include "support/top_k_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
    add_subject<std::int32_t, sqh::smallest_first<>, first::smallest, usual>("int32",
                                                                             makeup::key_in_place);
    add_keyed_subject<record<float, 1, 0>, first::largest, shrunken>("float at 4 of 8, largest");
    add_changing_subject<indexed_subject, std::uint32_t, sqh::smallest_first<>, first::smallest,
                         usual>("indexed uint32");
    add_changing_subject<addressable_subject, double, std::less<>, first::largest, shrunken>(
        "addressable double, std::less");
    add_top_k_subject<record<float, 1, 0>, sqh::largest_first<&record<float, 1, 0>::key>,
                      first::largest, shrunken>("float at 4 of 8, largest");
#ifdef SIMD_QUICKHEAP_SCALAR
    add_top_k_subject<tracked<int, true>, counting_later, first::smallest, shrunken>(
        "tracked, throwing moves");
    add_subject<tracked<int, true>, counting_later, first::smallest, shrunken>(
        "tracked, throwing moves", makeup::object);
    add_changing_subject<indexed_subject, tracked<int, true>, counting_later, first::smallest,
                         shrunken>("indexed tracked, own comparator");
#endif
});

}  // namespace
