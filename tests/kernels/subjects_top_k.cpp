// A top_k for each kind of threshold: a number in place, the first of two, one that may throw, and
// none.
#include <functional>
#include <string>
#include <utility>

#include "support/top_k_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
#ifdef SIMD_QUICKHEAP_SCALAR
    add_top_k_subject<record<double, 0, 2>, throwing_later, first::smallest, usual>(
        "cheap comparator");
    add_top_k_subject<std::string, sqh::smallest_first<>, first::smallest, usual>("string");
#else
    add_top_k_subject<std::int32_t, sqh::smallest_first<>, first::smallest, usual>("int32");
    add_top_k_subject<std::pair<double, int>, std::less<>, first::largest, usual>(
        "pair<double, int>, std::less");
    add_top_k_subject<tracked<int, true>, sqh::smallest_first<throwing_key>, first::smallest,
                      shrunken>("tracked, throwing key");
#endif
});

}  // namespace
