// Exactly k elements, of which the worst is always at hand: a quickheap seen from its far end.
//
//     | rung 0, unsorted       room | rung 1   room | rung 2 | ...   room | tail, sorted |
//       the best elements                                                     the worst ^
//
// A new element replaces the worst. It enters the last rung whose first element it does not
// precede, or is inserted into the tail. When the tail runs out, the worst quarter of the last rung
// becomes a new rung, again and again, until one is short enough to be sorted into the tail.
//
// A rung never needs more room than it had when it was made: for each element that enters it or a
// later rung, one leaves the tail. So all rungs together need less than 3k/2 slots.
//
// Invariant: each rung pops before the next, and the last before the tail. Each but rung 0 starts
// with the element of it that pops first. Equivalent elements lie in pop order. Unless the tail is
// empty, the last rung is: the tail was made of it.
#pragma once

#include <cstddef>
#include <new>
#include <utility>

#include "selector.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Owns its elements but not their memory. Copies share the elements, and the destructor does
// nothing: the owner calls clear().
template <class T, class Compare, class Memory, class Kernel>
class ladder {
public:
    // The slots that k elements need.
    static constexpr std::size_t slots_for(std::size_t k) noexcept {
        return k + k / 2 + tail_slots(k);
    }
    static constexpr std::size_t max_rungs(std::size_t k) noexcept { return binary_digits(k); }

    bool is_in_use() const noexcept { return rungs_ != nullptr; }

    // Takes over an array of k elements, and the slots up to `limit`. The table is raw memory for
    // max_rungs(k).
    void take_over(run<T>& array, T* limit, run<T>* table) noexcept {
        SIMD_QUICKHEAP_ASSERT(!is_in_use() &&
                              slots_for(array.size()) <= detail::length(array.first, limit));
        rungs_ = last_rung_ =
            ::new (static_cast<void*>(table)) run<T>{array.first, array.last, array.last};
        tail_ = {limit, limit, limit};
        tail_start_ = limit - tail_slots(array.size());
        array.last = array.limit = array.first;
    }

    // Gives the elements back to that array. Returns how many elements at its end are in their
    // sorted place.
    std::size_t hand_back(Memory& memory, run<T>& array) {
        SIMD_QUICKHEAP_ASSERT(is_in_use() && array.empty());
        const std::size_t sorted = tail_.size();
        array.last = std::exchange(rungs_->last, rungs_->first);
        for (run<T>* rung = rungs_ + 1; rung <= last_rung_; ++rung)
            move_end(memory, *rung, rung->first, array);
        move_end(memory, tail_, tail_.first, array);
        rungs_ = nullptr;
        return sorted;
    }

    // False while the ladder is not in use, or refill() must come first.
    bool has_worst() const noexcept { return !tail_.empty(); }
    T& worst() const noexcept { return tail_.last[-1]; }

    // Whether replace_worst() may be called. The tail grows at its start and shrinks at its end, so
    // it wanders through its slots, until slide_tail() must come first.
    bool is_ready() const noexcept {
        return has_worst() && detail::length(tail_start_, tail_.first) >= least_room();
    }

    SIMD_QUICKHEAP_NOINLINE void refill(Compare& compare, Memory& memory, T* scratch) {
        SIMD_QUICKHEAP_ASSERT(is_in_use() && tail_.empty());
        if (last_rung_->empty()) --last_rung_;
        for (;;) {
            run<T>& rung = *last_rung_;
            selector<T, Compare, Memory, Kernel> within(compare, memory, rung, scratch);
            if (rung.size() <= longest_tail(detail::length(rungs_->first, rungs_->limit))) {
                within.sort(rung.first, rung.last, rung.last);
                tail_.first = tail_.last = tail_.limit - rung.size();
                return move_end(memory, rung, rung.first, tail_);
            }
            Kernel::traits::took(path::descend_ladder);
            T* const worse = within.select(rung.first, rung.last, rung.last - rung.size() / 3,
                                           rung.last - rung.size() / 6);
            run<T> next{rung.limit, rung.limit, rung.limit + (rung.last - worse)};
            move_end(memory, rung, worse, next);
            ::new (static_cast<void*>(++last_rung_)) run<T>(next);
        }
    }

    // Moves from the element, which pops before worst(). If the comparator throws, nothing changes.
    SIMD_QUICKHEAP_INLINE void replace_worst(Compare& compare, Memory& memory, T& element) {
        SIMD_QUICKHEAP_ASSERT(is_ready());
        if (!detail::before(compare, element, *tail_.first)) {
            Kernel::insert(compare, memory, tail_start_, tail_.first, tail_.last, element);
        } else if (last_rung_ == rungs_) {
            memory.construct(tail_.first - 1, std::move(element));
            --tail_.first;
        } else {
            run<T>& rung = rungs_[detail::first_where(
                detail::length(rungs_ + 1, last_rung_), [&](std::size_t i) {
                    return detail::before(compare, element, *rungs_[i + 1].first);
                })];
            SIMD_QUICKHEAP_ASSERT(rung.room() != 0);
            memory.construct(rung.last, std::move(element));
            ++rung.last;
        }
        memory.destroy(--tail_.last);
    }

    SIMD_QUICKHEAP_NOINLINE void slide_tail(Memory& memory) {
        const std::size_t count = tail_.size();
        memory.shift(tail_.limit - count, tail_.first, count);
        tail_ = {tail_.limit - count, tail_.limit, tail_.limit};
    }

    // Calls visit(first, last) for each run of elements, in an order that keeps ties.
    void for_each_run(auto visit) const {
        if (!is_in_use()) return;
        for (const run<T>* rung = rungs_; rung <= last_rung_; ++rung)
            visit(rung->first, rung->last);
        visit(tail_.first, tail_.last);
    }

    void clear(Memory& memory) noexcept {
        for_each_run([&](T* first, T* last) { memory.destroy(first, last); });
        *this = {};
    }

    void check_invariant(const auditor auto& audit, std::size_t k) const {
        std::size_t count = 0;
        const T* latest = nullptr;
        for_each_run([&](T* first, T* last) {
            audit.that(latest == nullptr || first == last || audit.in_order(*latest, *first),
                       "two rungs overlap");
            for (const T* each = first; each != last; ++each, ++count) {
                audit.that(first == rungs_->first || audit.in_order(*first, *each),
                           "a rung does not start with its best");
                if (latest == nullptr || audit.in_order(*latest, *each)) latest = each;
                audit.that(last != tail_.last || latest == each, "the tail is not sorted");
            }
        });
        audit.that(count == k && last_rung_->limit <= tail_start_,
                   "the ladder is miscounted, or runs into its tail");
    }

private:
    // The tail holds up to one element in this many. A longer one saves refills, but takes more of
    // the insertions, which are slower than appends.
    static constexpr std::size_t tail_share = 8;

    static constexpr std::size_t longest_tail(std::size_t k) noexcept {
        return smaller(k, larger(least_crowded<typename Kernel::traits>,
                                 smaller(k / tail_share, Kernel::geometry::max_refill)));
    }

    // An insertion on vectors writes up to half a line before the tail.
    static constexpr std::size_t least_room() noexcept {
        return larger<std::size_t>(1, line_bytes / 2 / sizeof(T));
    }

    // Enough that sliding the tail back is rare.
    static constexpr std::size_t tail_slots(std::size_t k) noexcept {
        return 2 * longest_tail(k) + 8 * least_room();
    }

    // Appends the source's elements from `first` on to the target.
    static void move_end(Memory& memory, run<T>& source, T* first, run<T>& target) {
        memory.move_to(target.last, first, detail::length(first, source.last));
        target.last += std::exchange(source.last, first) - first;
    }

    run<T>* rungs_ = nullptr;
    run<T>* last_rung_ = nullptr;
    run<T> tail_{};
    T* tail_start_ = nullptr;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
