#include <vector>

#include "bodies.hpp"
#include "support/oracle.hpp"

// The first byte picks the queue, and with it the kernel.
std::string fuzz::drive_queue(std::span<const std::uint8_t> input) {
    if (input.empty()) return {};
    std::vector<const support::subject_type*> types;
    for (const auto* group :
         {&support::subject_types(), &support::changing_types(), &support::top_k_types()}) {
        for (const auto& each : *group) types.push_back(&each);
    }
    const auto& type = *types[input[0] % types.size()];
    return support::explain_failure(type, support::from_bytes(type, input.subspan(1)));
}
