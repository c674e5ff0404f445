// Sends many new elements to their layers at once: it splits them by each pivot in turn, from the
// top, where most of them belong.
#pragma once

#include <array>
#include <cstddef>

#include "bucket.hpp"
#include "compiler.hpp"
#include "memory.hpp"
#include "run.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// For plain elements whose comparisons cannot throw.
template <class T, class Kernel>
class batch {
public:
    static constexpr std::size_t capacity = 8192 / sizeof(T);
    // Fewer elements enter faster one by one.
    static constexpr std::size_t min_length = Kernel::front_capacity / 4;

    // Appends the elements to their buckets, and leaves those below every pivot in rest(). If they
    // are more than max_rest it returns false; then, and after a throw, the layers are unchanged.
    template <class Compare, class Layers>
    bool distribute(Compare& compare, Layers& all, const T* first, std::size_t count,
                    std::size_t max_rest) {
        // Copied, because kernels load whole vectors past the end.
        T* const start = reinterpret_cast<T*>(storage_.data());
        all.elements().construct_from(start, first, count);
        rest_ = {start, start + count, start + capacity + Kernel::stride + 1};
        return descend(compare, all, 0, max_rest);
    }

    const run<T>& rest() const noexcept { return rest_; }

private:
    // One frame a layer, each able to undo its own appends.
    bool descend(auto& compare, auto& all, std::size_t layer, std::size_t max_rest) {
        if (rest_.empty() || layer == all.count()) return rest_.size() <= max_rest;
        bucket<T>& target = all.bucket_of(layer);
        const bucket<T> earlier = target;
        T* const earlier_last = target.tail()->last;
        const auto undo = [&] { target.roll_back(all.pool(), earlier, earlier_last); };
        bool fits = false;
        detail::on_failure(
            [&] {
                split_off(compare, all.pool(), all.pivots()[layer], target);
                fits = descend(compare, all, layer + 1, max_rest);
            },
            undo);
        if (!fits) undo();
        return fits;
    }

    // In place: the writing never overtakes the reading.
    void split_off(auto& compare, auto& pool, T& pivot, bucket<T>& target) {
        T* next = rest_.first;
        T* const last = rest_.last;
        rest_.last = rest_.first;
        while (next != last) {
            if (target.tail()->room() <= Kernel::stride) target.extend(pool);
            Kernel::template split<ties::up>(compare, pool.elements(), pivot, next, last, rest_,
                                             *target.tail(), 0);
        }
    }

    alignas(line_bytes) std::array<std::byte, (capacity + Kernel::stride + 1) * sizeof(T)> storage_;
    run<T> rest_{};
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
