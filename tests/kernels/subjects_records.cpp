// Queues of structs, with the key at various offsets.
#include "support/queue_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
    add_keyed_subject<record<float, 0, 1>, first::smallest, usual>("float at 0 of 8");
    add_keyed_subject<record<std::int32_t, 1, 0>, first::largest, shrunken>(
        "int32 at 4 of 8, largest");
    add_keyed_subject<record<std::uint32_t, 2, 1>, first::smallest, shrunken>("uint32 at 8 of 16");
    add_keyed_subject<record<double, 2, 0>, first::largest, usual>("double at 8 of 16, largest");
    add_keyed_subject<record<std::int64_t, 4, 2>, first::smallest, usual>("int64 at 16 of 32");
    add_keyed_subject<record<std::uint64_t, 0, 14>, first::largest, usual>(
        "uint64 at 0 of 64, largest");
    add_keyed_subject<record<float, 1, 1>, first::smallest, shrunken>("float at 4 of 12",
                                                                      makeup::key_in_words);
#ifdef SIMD_QUICKHEAP_HAS_AVX512
    add_subject<std::tuple<std::int32_t, std::uint32_t, float>, std::greater<>, first::smallest,
                usual>("tuple<int32, uint32, float>", makeup::key_in_words);
#endif
});

}  // namespace
