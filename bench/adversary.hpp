// After McIlroy's adversary ("A Killer Adversary for Quicksort", 1999). Elements are indices whose
// values stay open, and above all fixed ones, until two open ones are compared. It then fixes the
// one with the greater index, as the least value left. So samples become the least of their bucket,
// and the input never looks sorted.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace bench {

class adversary {
public:
    explicit adversary(int count) : open_(count), values_(static_cast<std::size_t>(count), count) {}

    // Whether a pops after b.
    bool later(int a, int b) {
        ++comparisons_;
        if (value(a) == open_ && value(b) == open_) {
            values_[static_cast<std::size_t>(a > b ? a : b)] = fixed_++;
        }
        return value(a) > value(b);
    }

    int value(int element) const { return values_[static_cast<std::size_t>(element)]; }
    const std::vector<int>& values() const { return values_; }
    std::uint64_t comparisons() const { return comparisons_; }

private:
    int open_;
    std::vector<int> values_;
    int fixed_ = 0;
    std::uint64_t comparisons_ = 0;
};

}  // namespace bench
