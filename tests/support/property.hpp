// The loop of the property tests.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <string>
#include <vector>

#include "catch.hpp"
#include "oracle.hpp"
#include "script.hpp"
#include "subject.hpp"

namespace support {

// Fixed, unless SIMD_QUICKHEAP_SEED names another.
inline std::uint64_t test_seed() {
    const char* const text = std::getenv("SIMD_QUICKHEAP_SEED");  // NOLINT(concurrency-mt-unsafe)
    return text != nullptr ? std::stoull(text) : 1;
}

// Calls body(type, values) for each subject and pattern.
template <class Body>
void for_each_subject_and_pattern(Body body,
                                  const std::vector<subject_type>& types = subject_types()) {
    REQUIRE_FALSE(types.empty());
    std::uint64_t stream = test_seed() << 20U;
    for (const subject_type& type : types) {
        for (const pattern shape : all_patterns) {
            INFO("seed " << test_seed() << ", " << type.name << " on " << type.build << ", pattern "
                         << static_cast<int>(shape));
            values source(type, shape, ++stream);
            body(type, source);
        }
    }
}

inline void require_agreement(const subject_type& type, const script& calls,
                              conditions setting = {}) {
    const std::string failure = explain_failure(type, calls, setting);
    INFO(failure);
    REQUIRE(failure.empty());
}

// Runs the script once for each of its fault points, with a throw there. Returns how many it has.
inline std::int64_t throw_at_every_point(const subject_type& type, const script& calls) {
    for (std::int64_t point = 0;; ++point) {
        const outcome result = run(type, calls, {.fault_at = point});
        if (!result.failure.empty()) require_agreement(type, calls, {.fault_at = point});
        if (result.faults == 0) return point;
    }
}

}  // namespace support
