#include "bodies.hpp"
#include "support/oracle.hpp"

// The first byte picks the queue, and with it the kernel.
std::string fuzz::drive_queue(std::span<const std::uint8_t> input) {
    if (input.empty()) return {};
    const support::subject_type& type =
        support::subject_types()[input[0] % support::subject_types().size()];
    return support::explain_failure(type, support::from_bytes(type, input.subspan(1)));
}
