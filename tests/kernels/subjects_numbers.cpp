// Queues of bare numbers.
#include <functional>

#include "support/queue_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
    add_subject<std::int64_t, std::less<>, first::largest, usual>("int64, std::less",
                                                                  makeup::key_in_place);
    add_subject<std::uint32_t, std::ranges::less, first::largest, shrunken>("uint32, ranges::less",
                                                                            makeup::key_in_place);
    add_subject<std::uint64_t, std::greater<>, first::smallest, shrunken>("uint64, std::greater",
                                                                          makeup::key_in_place);
    add_subject<float, sqh::largest_first<>, first::largest, shrunken>("float, largest",
                                                                       makeup::key_in_place);
    add_subject<double, sqh::smallest_first<>, first::smallest, usual>("double",
                                                                       makeup::key_in_place);
    add_subject<std::int8_t, sqh::smallest_first<>, first::smallest, usual>("int8",
                                                                            makeup::keyed_plain);
});

}  // namespace
