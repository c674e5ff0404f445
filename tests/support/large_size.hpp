#pragma once

#include <cstddef>
#include <cstdlib>
#include <string>

namespace support {

// For the tests that count a call's steps: a million, unless SIMD_QUICKHEAP_LATENCY_SIZE names
// another.
inline std::size_t large_size() {
    const char* const text =
        std::getenv("SIMD_QUICKHEAP_LATENCY_SIZE");  // NOLINT(concurrency-mt-unsafe)
    return text != nullptr ? std::stoul(text) : 1'000'000;
}

}  // namespace support
