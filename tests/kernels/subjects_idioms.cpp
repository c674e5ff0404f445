// Queues of pairs, tuples, several keys, times, short keys, text, and keys behind a pointer or a
// function.
#include <chrono>
#include <functional>
#include <string>
#include <tuple>

#include "support/queue_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
    using deadline = std::chrono::steady_clock::time_point;
    using node = record<std::int16_t, 0, 1>;
    add_subject<std::pair<float, int>, std::greater<>, first::smallest, usual>(
        "pair<float, int>", makeup::key_in_place);
    add_subject<std::pair<double, int>, std::less<>, first::largest, usual>(
        "pair<double, int>, std::less", makeup::key_in_words);
    add_subject<std::tuple<std::uint8_t, std::int16_t, std::uint64_t>, std::less<>, first::largest,
                shrunken>("tuple<uint8, int16, uint64>, std::less", makeup::keyed_plain);
    add_subject<two_fields,
                sqh::smallest_first<sqh::reversed<&two_fields::leading>, &two_fields::trailing>,
                first::smallest, usual>("pair of fields, one reversed", makeup::key_in_place);
    add_keyed_subject<tracked<deadline, true>, first::smallest, shrunken>("tracked time_point",
                                                                          makeup::keyed_object);
    add_keyed_subject<record<std::string, 0, 1>, first::smallest, usual>("string member",
                                                                         makeup::keyed_object);
    add_subject<std::shared_ptr<node>, sqh::largest_first<&node::key>, first::largest, shrunken>(
        "pointer to int16", makeup::keyed_object);
    add_subject<record<std::pair<float, int>, 1, 1>,
                sqh::smallest_first<throwing_first, throwing_second>, first::smallest, usual>(
        "throwing keys", makeup::keyed_in_part);
});

}  // namespace
