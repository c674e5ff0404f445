// A re-implementation of the QuickHeap of Navarro and Paredes: one circular array, and a stack of
// the pivots' positions in it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <utility>
#include <vector>

#include "random.hpp"

namespace rivals {

// The randomised form: a push that shifts a stretch of s elements forgets its pivots with chance
// 1/s. Without that, keys that keep arriving near the top take quadratic time.
template <class T, class Less>
class original_quickheap {
public:
    bool empty() const { return first_ == pivots_.front(); }

    const T& top() {
        while (pivots_.back() != first_) pivots_.push_back(partition(pivots_.back()));
        return at(first_);
    }

    // Precondition: top() came just before.
    void pop() {
        pivots_.pop_back();
        ++first_;
    }

    void push(T value) {
        if (pivots_.front() - first_ == ring_.size()) grow();
        std::size_t hole = pivots_.front()++;
        for (std::size_t i = 1; i < pivots_.size() && Less()(value, at(pivots_[i])); ++i) {
            if (random_.below(hole - first_) == 0) {
                pivots_.resize(i);
                break;
            }
            at(hole) = at(pivots_[i] + 1);
            at(pivots_[i] + 1) = at(pivots_[i]);
            hole = pivots_[i]++;
        }
        at(hole) = value;
    }

private:
    T& at(std::size_t position) { return ring_[position & (ring_.size() - 1)]; }

    // Hoare's scheme around a random pivot, which splits equal keys evenly.
    std::size_t partition(std::size_t end) {
        std::swap(at(first_), at(first_ + random_.below(end - first_)));
        const T pivot = at(first_);
        std::size_t low = first_;
        std::size_t high = end;
        for (;; std::swap(at(low), at(high))) {
            while (++low < high && Less()(at(low), pivot)) continue;
            while (--high >= low && Less()(pivot, at(high))) continue;
            if (low >= high) break;
        }
        std::swap(at(first_), at(high));
        return high;
    }

    void grow() {
        std::vector<T> larger(2 * ring_.size());
        for (std::size_t i = first_; i != pivots_.front(); ++i) {
            larger[i & (larger.size() - 1)] = at(i);
        }
        ring_ = std::move(larger);
    }

    std::vector<T> ring_ = std::vector<T>(16);
    // Falling. The first is no pivot but the end of the elements.
    std::vector<std::size_t> pivots_{0};
    std::size_t first_ = 0;
    bench::random random_{1};
};

}  // namespace rivals
