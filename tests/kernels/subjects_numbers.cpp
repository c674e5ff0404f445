// Queues of bare numbers.
#include <functional>

#include "support/queue_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
    add_subject<std::int32_t, sqh::smallest_first<>, usual>("int32", first::smallest);
    add_subject<std::int64_t, std::less<>, usual>("int64, std::less", first::largest);
    add_subject<std::uint32_t, std::ranges::less, shrunken>("uint32, ranges::less", first::largest);
    add_subject<std::uint64_t, std::greater<>, shrunken>("uint64, std::greater", first::smallest);
    add_subject<float, sqh::largest_first<>, shrunken>("float, largest", first::largest);
    add_subject<double, sqh::smallest_first<>, usual>("double", first::smallest);
    add_subject<std::int8_t, sqh::smallest_first<>, usual>("int8", first::smallest);
});

}  // namespace
