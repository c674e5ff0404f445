// One queue for each way through a kernel's intrinsics, for builds that cannot afford them all.
#include "support/queue_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
    add_subject<std::int32_t, sqh::smallest_first<>, first::smallest, usual>("int32",
                                                                             makeup::key_in_place);
    add_keyed_subject<record<float, 1, 0>, first::largest, shrunken>("float at 4 of 8, largest");
    add_keyed_subject<record<std::uint64_t, 0, 2>, first::smallest, usual>("uint64 at 0 of 16");
    add_keyed_subject<record<std::array<std::int32_t, 2>, 1, 1>, first::largest, shrunken>(
        "two int32 at 4 of 16, largest");
#ifdef __AVX512F__
    add_subject<std::tuple<std::uint32_t, float, std::int32_t>, std::less<>, first::largest, usual>(
        "tuple<uint32, float, int32>, std::less", makeup::key_in_words);
#endif
});

}  // namespace
