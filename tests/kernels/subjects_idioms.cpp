// Queues of pairs, times, short keys, and keys behind a pointer or a function.
#include <chrono>
#include <functional>

#include "support/queue_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
    using deadline = std::chrono::steady_clock::time_point;
    using node = record<std::int16_t, 0, 1>;
    add_subject<std::pair<float, int>, std::greater<>, first::smallest, usual>(
        "pair<float, int>", makeup::key_in_place);
    add_subject<std::pair<double, int>, std::less<>, first::largest, usual>(
        "pair<double, int>, std::less", makeup::ranked_plain);
    add_keyed_subject<record<std::pair<int, std::uint64_t>, 0, 1>, first::smallest, shrunken>(
        "pair<int, uint64> key", makeup::ranked_plain);
    add_keyed_subject<tracked<deadline, true>, first::smallest, shrunken>("tracked time_point",
                                                                          makeup::ranked_object);
    add_subject<std::shared_ptr<node>, sqh::largest_first<&node::key>, first::largest, shrunken>(
        "pointer to int16", makeup::ranked_object);
    add_subject<record<float, 1, 1>, sqh::smallest_first<throwing_key>, first::smallest, shrunken>(
        "throwing key", makeup::ranked_plain);
});

}  // namespace
