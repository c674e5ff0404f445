#pragma once

#include <cstddef>
#include <cstdint>

namespace bench {

// Knuth's MMIX generator: a few cycles a number, so that it barely shows in a timing. Only the high
// bits are good.
class random {
public:
    explicit random(std::uint64_t seed) : state_(seed) {}

    std::uint64_t next() { return state_ = state_ * 6364136223846793005U + 1442695040888963407U; }

    // Precondition: bound <= 2^32.
    std::size_t below(std::uint64_t bound) {
        return static_cast<std::size_t>((next() >> 32U) * bound >> 32U);
    }

private:
    std::uint64_t state_;
};

}  // namespace bench
