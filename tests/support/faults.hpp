// A countdown to one injected exception, shared by the allocator, comparators, keys and elements.
#pragma once

#include <cstdint>

namespace support {

struct injected_fault {};

struct faults {
    // The fault points that still pass; negative for all.
    static inline std::int64_t countdown = -1;
    // Off while the test itself makes or copies elements.
    static inline bool armed = false;
    static inline bool moves_throw = false;
    // Whether every point after the first fault throws too, as those of a repair then do.
    static inline bool repeats = false;

    static void point() {
        if (!armed || countdown < 0 || countdown-- != 0) return;
        if (repeats) countdown = 0;
        throw injected_fault{};
    }
};

// Arms the faults for its lifetime.
class armed_faults {
public:
    armed_faults() { faults::armed = true; }
    armed_faults(const armed_faults&) = delete;
    armed_faults& operator=(const armed_faults&) = delete;
    ~armed_faults() { faults::armed = false; }
};

}  // namespace support
