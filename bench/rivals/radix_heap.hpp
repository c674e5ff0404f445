// A re-implementation of the radix heap. No key may be below the one that top() last gave.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <type_traits>
#include <vector>

namespace rivals {

// The lowest PayloadBits of a number are not part of its key.
template <class T, unsigned PayloadBits = 0>
class radix_heap {
    using bits = std::make_unsigned_t<T>;

public:
    radix_heap() { least_.fill(std::numeric_limits<bits>::max()); }

    bool empty() const { return size_ == 0; }

    void push(T value) {
        place(value);
        ++size_;
    }

    T top() {
        if (buckets_[0].empty()) {
            std::size_t first = 1;
            while (buckets_[first].empty()) ++first;
            last_ = least_[first];
            for (const T value : buckets_[first]) place(value);
            buckets_[first].clear();
            least_[first] = std::numeric_limits<bits>::max();
        }
        return buckets_[0].back();
    }

    // Precondition: top() came just before.
    void pop() {
        buckets_[0].pop_back();
        --size_;
    }

private:
    // By the highest bit in which its key differs from the last one.
    void place(T value) {
        const bits key =
            (static_cast<bits>(value) ^ static_cast<bits>(std::numeric_limits<T>::min())) >>
            PayloadBits;
        const auto index = static_cast<std::size_t>(std::bit_width(key ^ last_));
        buckets_[index].push_back(value);
        least_[index] = std::min(least_[index], key);
    }

    std::array<std::vector<T>, 8 * sizeof(T) + 1> buckets_;
    std::array<bits, 8 * sizeof(T) + 1> least_{};
    bits last_ = 0;
    std::size_t size_ = 0;
};

}  // namespace rivals
