// Queues whose order only the comparator knows. They take the scalar kernel under any flags.
#include <string>

#include "support/queue_subject.hpp"

using namespace support;

namespace {

const at_start add_all([] {
    using event = record<double, 0, 2>;
    add_subject<event, throwing_later, usual>("cheap comparator", first::smallest);
    add_subject<event, throwing_later, shrunken>("cheap comparator", first::smallest);
    add_subject<over_aligned, counting_later, shrunken>("over-aligned", first::smallest);
    add_subject<tracked<int, true>, counting_later, shrunken>("tracked, throwing moves",
                                                              first::smallest);
    add_subject<std::string, sqh::smallest_first<>, usual>("string", first::smallest);
});

}  // namespace
