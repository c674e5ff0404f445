// With subjects_core.cpp, one queue for each way through a kernel's intrinsics. For builds that
// cannot afford every subject.
#include <functional>
#include <string>

#include "support/queue_subject.hpp"
#include "support/top_k_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
    add_keyed_subject<record<std::uint64_t, 0, 2>, first::smallest, usual>("uint64 at 0 of 16");
    add_keyed_subject<record<std::array<std::int32_t, 2>, 1, 1>, first::largest, shrunken>(
        "two int32 at 4 of 16, largest");
    add_subject<std::string, std::less<>, first::largest, shrunken>("string, std::less",
                                                                    makeup::keyed_object);
    add_top_k_subject<record<std::uint64_t, 0, 2>,
                      sqh::smallest_first<&record<std::uint64_t, 0, 2>::key>, first::smallest,
                      usual>("uint64 at 0 of 16");
#ifdef SIMD_QUICKHEAP_HAS_AVX512
    add_subject<std::tuple<std::uint32_t, float, std::int32_t>, std::less<>, first::largest, usual>(
        "tuple<uint32, float, int32>, std::less", makeup::key_in_words);
#endif
});

}  // namespace
