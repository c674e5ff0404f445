// A re-implementation of the d-ary heap, which picks the least child without branches.
#pragma once

#include <cstddef>
#include <simd_quickheap/detail/base/arithmetic.hpp>
#include <utility>
#include <vector>

namespace rivals {

// Like every rival here, it takes a Less and pops the least element first.
template <class T, class Less, std::size_t Arity>
class d_ary_heap {
public:
    bool empty() const { return items_.empty(); }
    std::size_t size() const { return items_.size(); }
    const T& top() const { return items_.front(); }

    // Leaves the heap empty.
    std::vector<T> release() { return std::exchange(items_, {}); }

    void push(T value) {
        items_.emplace_back();
        lift(items_.size() - 1, value);
    }

    // Sinks the hole to a leaf and lifts the last element from there, which saves comparisons.
    void pop() {
        T last = std::move(items_.back());
        items_.pop_back();
        const std::size_t size = items_.size();
        if (size == 0) return;
        T* const items = items_.data();
        T* hole = items;
        std::size_t child = 1;
        const auto sink = [&](T* to) {
            *std::exchange(hole, to) = std::move(*to);
            child = Arity * static_cast<std::size_t>(to - items) + 1;
        };
        while (child + Arity <= size) sink(least<Arity>(items + child));
        if (child < size) {
            T* best = items + child;
            for (T* at = best + 1; at != items + size; ++at) best = lesser(best, at);
            sink(best);
        }
        lift(static_cast<std::size_t>(hole - items), last);
    }

private:
    static T* lesser(T* a, T* b) { return sqh::detail::choose(Less()(*b, *a), b, a); }

    template <std::size_t Count>
    static T* least(T* first) {
        if constexpr (Count == 2) {
            return first + sqh::detail::opaque<std::size_t>(Less()(first[1], first[0]));
        } else {
            return lesser(least<Count / 2>(first), least<Count / 2>(first + Count / 2));
        }
    }

    void lift(std::size_t hole, T& value) {
        for (; hole != 0 && Less()(value, items_[(hole - 1) / Arity]); hole = (hole - 1) / Arity) {
            items_[hole] = std::move(items_[(hole - 1) / Arity]);
        }
        items_[hole] = std::move(value);
    }

    std::vector<T> items_;
};

}  // namespace rivals
