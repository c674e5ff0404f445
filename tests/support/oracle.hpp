// Runs a script on a queue and on a std::multimap, which keeps equal keys in the order they came.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "ledger.hpp"
#include "script.hpp"
#include "subject.hpp"

namespace support {

struct conditions {
    guard guard_page = guard::none;
    // Throws at the fault point of this index, counted over the whole script.
    std::int64_t fault_at = -1;
    std::uint64_t litter = usual_litter;
    // Another build of the same queue. After the first call the two take turns of that many calls.
    const subject_type* partner = nullptr;
    std::size_t turn = 1;
};

struct outcome {
    // Empty if the queue kept every promise: its pops, its contents after each throw, its live
    // objects, its reserve, its invariants, and no leak.
    std::string failure;
    std::size_t faults = 0;
};

outcome run(const subject_type& type, const script& calls, conditions setting = {});

// Empty, or the failure with the shortest script found that still shows one.
std::string explain_failure(const subject_type& type, script calls, conditions setting = {});

}  // namespace support
