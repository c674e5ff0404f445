#include "bodies.hpp"
#include "support/oracle.hpp"

// The first byte picks the queue, and with it the kernel.
std::string fuzz::drive_queue(std::span<const std::uint8_t> input) {
    if (input.empty()) return {};
    const auto& plain = support::subject_types();
    const auto& changing = support::changing_types();
    const std::size_t pick = input[0] % (plain.size() + changing.size());
    const auto& type = pick < plain.size() ? plain[pick] : changing[pick - plain.size()];
    return support::explain_failure(type, support::from_bytes(type, input.subspan(1)));
}
