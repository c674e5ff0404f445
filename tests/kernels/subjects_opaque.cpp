// Queues whose order only the comparator knows. They take the scalar kernel under any flags.
#include <memory>
#include <string>

#include "support/queue_subject.hpp"

using namespace support;

namespace {

struct later {
    bool operator()(std::int16_t a, std::int16_t b) const { return b < a; }
};

struct later_text {
    bool operator()(const std::string& a, const std::string& b) const { return b < a; }
};

struct pointee_later {
    bool operator()(const auto& a, const auto& b) const { return throwing_later()(*a, *b); }
};

const at_start add_all([] {
    using event = record<double, 0, 2>;
    add_subject<event, throwing_later, first::smallest, usual>("cheap comparator", makeup::cheap);
    add_subject<event, throwing_later, first::smallest, shrunken>("cheap comparator",
                                                                  makeup::cheap);
    // Has the shortest layers, whose fixed costs weigh most on the least elements.
    add_subject<std::int16_t, later, first::smallest, usual>("int16, cheap comparator",
                                                             makeup::cheap);
    add_subject<over_aligned, counting_later, first::smallest, usual>("over-aligned",
                                                                      makeup::costly_plain);
    add_subject<std::shared_ptr<event>, pointee_later, first::smallest, shrunken>(
        "pointer, compared through", makeup::object);
    add_subject<std::string, later_text, first::smallest, usual>("string, own comparator",
                                                                 makeup::object);
});

}  // namespace
