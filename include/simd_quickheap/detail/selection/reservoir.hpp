// The best k elements of a stream, in one of two forms.
//
// While nobody asks for the worst of them, they lie unsorted in an array of about 2k *candidates*.
// A full array is cut back to k or a few more. The worst survivor is then the bound, and only an
// element that pops before the bound enters. So the bound lags, but an element costs an append and
// a few partitions.
//
// Asking for the worst moves exactly k to the ladder, which keeps the bound exact. They return to
// the array when an array's worth have entered without anybody asking again. With a tiny k, they go
// to the ladder unasked, and stay there.
//
// Invariant: the array is empty and has no room while the ladder is in use. Equivalent elements lie
// in push order. Whatever has been dropped or refused pops after k elements that are here.
#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "../kernel/select.hpp"
#include "ladder.hpp"
#include "selector.hpp"
#include "threshold.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Holds no comparator: each call that needs it is handed it. T may be incomplete where this class
// is named, so only the bodies of members look into the kernel.
template <class T, class Compare, class Allocator, class Traits>
class reservoir {
public:
    using kernel_type = kernel_for<T, Compare, Traits>;
    using memory_type = element_memory<T, Allocator>;

    explicit reservoir(const Allocator& allocator) noexcept : space_(allocator) {}
    reservoir(const reservoir&) = delete;
    reservoir& operator=(const reservoir&) = delete;
    ~reservoir() { destroy_elements(); }

    memory_type& memory() noexcept { return space_.memory(); }
    Allocator& allocator() noexcept { return space_.memory().allocator(); }
    const Allocator& allocator() const noexcept { return space_.memory().allocator(); }

    std::size_t k() const noexcept { return k_; }
    void set_k(std::size_t k) noexcept { k_ = k; }
    std::size_t size() const noexcept {
        // The same test as in worst(), so that a caller who asks for both pays for it once.
        if (ladder_.has_worst()) [[likely]] {
            return k_;
        }
        return ladder_.is_in_use() ? k_ : smaller(candidates_.size(), k_);
    }

    // Pushing: show an element to refuses(), and if that says no, to admit().

    SIMD_QUICKHEAP_INLINE bool refuses(Compare& compare, T& element) const {
        if (threshold_.refuses(element)) [[likely]] {
            return true;
        }
        if (threshold_.is_tight() && !key_traits<T, Compare>::has_nan_key(element)) return false;
        return bound_ != nullptr && !detail::before(compare, element, *bound_);
    }

    // Copies a plain element, if the array has room.
    SIMD_QUICKHEAP_INLINE bool try_copy([[maybe_unused]] const T& element) noexcept {
        if constexpr (plain<T> && !memory_type::constructs) {
            T* const at = candidates_.last;
            if (at == candidates_.limit) return false;
            detail::put(at, element);
            candidates_.last = at + 1;
            return true;
        } else {
            return false;
        }
    }

    // May move from the element, which must not be one of those here. Does not if it throws.
    SIMD_QUICKHEAP_INLINE void admit(Compare& compare, T& element) {
        if (candidates_.last != candidates_.limit) [[likely]] {
            return append(element);
        }
        admit_without_room<passed<T>>(compare, detail::pass(element));
    }

    // Copies the elements of a range that are not refused, or has `push` do so.
    void filter(Compare& compare, T* next, T* last, auto push) {
        for (std::uint32_t passing;
             (passing = detail::filter<kernel_type>(next, last, threshold_)) != 0;
             next += filter_group) {
            if constexpr (threshold<T, Compare>::is_tight() && plain<T> &&
                          !memory_type::constructs) {
                if (candidates_.room() >= filter_group) {
                    T* to = candidates_.last;
                    for (; passing != 0; passing &= passing - 1)
                        detail::put(to++, next[lowest_bit(passing)]);
                    candidates_.last = to;
                }
            }
            for (; passing != 0; passing &= passing - 1) {
                T& element = next[lowest_bit(passing)];
                if (!refuses(compare, element)) push(element);
            }
        }
        for (; next != last; push(*next++)) {
            // This loop writes nothing, so the bound stays in a register.
            while (refuses(compare, *next)) {
                if (++next == last) return;
            }
        }
    }

    // Looking and taking.

    SIMD_QUICKHEAP_INLINE T& worst(Compare& compare) {
        SIMD_QUICKHEAP_ASSERT(size() != 0);
        unasked_ = 0;
        if (ladder_.has_worst()) [[likely]] {
            return ladder_.worst();
        }
        return find_worst(compare);
    }

    // Drops all but the best k, and returns those, sorted. They stay here.
    run<T> sort(Compare& compare) {
        const std::size_t sorted = ladder_.is_in_use() ? leave_ladder() : 0;
        const std::size_t overshoot = k_ / overshoot_share;
        if (candidates_.size() - size() > overshoot &&
            candidates_.size() > kernel_type::max_sorted())
            cut(compare, overshoot);
        rearranging(compare).sort(candidates_.first, candidates_.last - sorted,
                                  candidates_.first + (size() - sorted));
        truncate(size());
        return candidates_;
    }

    // After sort(). Fewer than k elements may remain, so the threshold opens again.
    void drop_first(std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(!ladder_.is_in_use() && count <= candidates_.size() &&
                              bound_ == nullptr);
        if (count == 0) return;
        threshold_.open();
        for (T* at = candidates_.first + count; at != candidates_.last; ++at)
            memory().assign(at - count, *at);
        truncate(candidates_.size() - count);
    }

    // Memory and copies. queue_state.hpp says what these must do.

    void clear() noexcept {
        destroy_elements();
        set_candidates(0);
        forget_places();
        threshold_.open();
    }

    template <class Source>
    void fill_from(Source& source) {
        using element = std::conditional_t<std::is_const_v<Source> || plain<T>, const T, T>;
        k_ = source.k_;
        if (source.size() == 0) return;
        set_capacity(larger(source.size(), source.candidates_.size()));
        const auto append_run = [&](T* first, T* last) {
            memory().construct_from(candidates_.last, static_cast<element*>(first),
                                    detail::length(first, last));
            candidates_.last += last - first;
        };
        append_run(source.candidates_.first, source.candidates_.last);
        source.ladder_.for_each_run(append_run);
        threshold_ = source.threshold_;
    }

    void reset() noexcept {
        clear();
        space_.reset();
        candidates_ = {};
    }

    void take(reservoir& other) noexcept {
        threshold_ = std::exchange(other.threshold_, {});
        bound_ = std::exchange(other.bound_, nullptr);
        candidates_ = std::exchange(other.candidates_, {});
        k_ = other.k_;
        ladder_ = std::exchange(other.ladder_, {});
        unasked_ = other.unasked_;
        max_unasked_ = other.max_unasked_;
        latest_ = other.latest_;
        examined_ = std::exchange(other.examined_, 0);
        space_.take(other.space_);
    }

    void check_invariant(const auditor auto& audit) const {
        audit.that(candidates_.first == space_.begin() && candidates_.last <= candidates_.limit &&
                       candidates_.limit <= space_.end(),
                   "the array overflows");
        if (ladder_.is_in_use()) {
            audit.that(candidates_.limit == candidates_.first && bound_ == ladder_bound(),
                       "the array or the bound does not fit the ladder");
            return ladder_.check_invariant(audit, k_);
        }
        if (bound_ == nullptr) return;
        audit.that(detail::length(candidates_.first, bound_) + 1 >= k_,
                   "the bound has too few before it");
        for (const T* each = candidates_.first; each != bound_; ++each)
            audit.that(audit.in_order(*each, *bound_), "an element pops after the bound");
    }

private:
    using ladder_type = ladder<T, Compare, memory_type, kernel_type>;
    using selector_type = selector<T, Compare, memory_type, kernel_type>;

    // A cut may keep one element in this many beyond k, which usually lets it end after one
    // partition.
    static constexpr std::size_t overshoot_share = 3;
    // The array starts with this many bytes, and then doubles.
    static constexpr std::size_t first_bytes = 2048;
    // A shorter array would be cut too often. The narrowest sorting network takes this many.
    static constexpr std::size_t least_candidates = least_crowded<Traits>;

    // Up to this k, the least array would let in and sort many times as many elements as are kept.
    static constexpr std::size_t tiny_k = least_candidates / 8;
    static constexpr std::size_t tiny_k_if_costly = least_candidates / 2;

    // No memory holds an array for a larger k, so it is never cut.
    std::size_t capped_k() const noexcept { return smaller<std::size_t>(k_, SIZE_MAX / 4); }
    std::size_t most_candidates() const noexcept {
        return prefers_ladder() ? k_ : larger(2 * capped_k(), least_candidates);
    }
    bool prefers_ladder() const noexcept {
        return k_ <= (cheap_to_compare<T, Compare> ? tiny_k : tiny_k_if_costly);
    }
    std::size_t full_capacity() const noexcept {
        return larger(most_candidates(), ladder_type::slots_for(capped_k()));
    }

    void set_candidates(std::size_t count) noexcept {
        candidates_ = {space_.begin(), space_.begin() + count,
                       space_.begin() + smaller(space_.capacity(), most_candidates())};
    }

    SIMD_QUICKHEAP_INLINE void append(T& element) {
        T* const at = candidates_.last;
        memory().construct(at, std::move(element));
        candidates_.last = at + 1;
    }

    template <class Element>
    SIMD_QUICKHEAP_NOINLINE void admit_without_room(Compare& compare, Element element) {
        detail::receive<Element>(element);
        if (!ladder_.is_ready() || unasked_ >= max_unasked_) [[unlikely]] {
            if (k_ == 0) return;
            make_room(compare);
            if (!ladder_.is_in_use()) return append(element);
            if (!detail::before(compare, element, *bound_)) return;
        } else if constexpr (threshold<T, Compare>::is_tight()) {
            if (!detail::before(compare, element, *bound_)) return;
        }
        // Nothing may throw once the element is in. If reading a key can, the threshold lags by
        // one.
        if (!threshold_.narrows_safely()) threshold_.narrow_to(*bound_);
        ladder_.replace_worst(compare, memory(), element);
        ++unasked_;
        bound_ = ladder_bound();
        if (threshold_.narrows_safely() && bound_ != nullptr) threshold_.narrow_to(*bound_);
    }

    SIMD_QUICKHEAP_NOINLINE void make_room(Compare& compare) {
        if (ladder_.is_in_use() ? unasked_ < max_unasked_ : prefers_ladder() && size() == k_) {
            find_worst(compare);
        } else if (ladder_.is_in_use()) {
            Traits::took(path::leave_ladder);
            if (leave_ladder() != 0) set_bound(candidates_.last - 1);
        } else if (candidates_.size() == most_candidates()) {
            cut(compare, k_ / overshoot_share);
        } else {
            // Grows straight to the full capacity if the step after this one would be a short one.
            // More than tripling would break the bound on memory, as the scratch memory grows too.
            const std::size_t wanted = larger(2 * space_.capacity(), first_bytes / sizeof(T) + 1);
            set_capacity(wanted + wanted / 2 >= full_capacity() ? full_capacity() : wanted);
        }
    }

    SIMD_QUICKHEAP_NOINLINE void set_capacity(std::size_t capacity) {
        // With the scratch memory, each slot takes up to three elements' bytes.
        if (capacity > memory().max_bytes() / sizeof(T) / 3)
            throw_length_error("top_k: more elements are kept than memory can hold");
        const std::size_t count = candidates_.size();
        space_.reallocate(ladder_type::max_rungs(capacity), capacity,
                          selector_type::scratch_for(capacity) * sizeof(T) +
                              kernel_type::geometry::overread_bytes,
                          count);
        set_candidates(count);
        bound_ = nullptr;
    }

    // Keeps the best k, and up to `overshoot` more.
    void cut(Compare& compare, std::size_t overshoot) {
        SIMD_QUICKHEAP_ASSERT(k_ + overshoot <= candidates_.size());
        Traits::took(path::cut_candidates);
        T* const kth = candidates_.first + (k_ - 1);
        T* const worst =
            rearranging(compare).select(candidates_.first, candidates_.last, kth, kth + overshoot);
        truncate(detail::length(candidates_.first, worst + 1));
        set_bound(worst);
    }

    // With k elements, leaves the ladder ready to take another.
    SIMD_QUICKHEAP_NOINLINE T& find_worst(Compare& compare) {
        if (size() < k_) {
            // Nothing has been dropped yet, so the worst changes only for a worse one.
            if (examined_ == 0) latest_ = 0, examined_ = 1;
            for (; examined_ != candidates_.size(); ++examined_) {
                if (!detail::before(compare, candidates_.first[examined_],
                                    candidates_.first[latest_]))
                    latest_ = examined_;
            }
            return candidates_.first[latest_];
        }
        if (!ladder_.is_in_use()) {
            if (space_.capacity() != full_capacity()) set_capacity(full_capacity());
            if (candidates_.size() != k_) cut(compare, 0);
            forget_places();
            max_unasked_ = prefers_ladder() ? SIZE_MAX : most_candidates();
            ladder_.take_over(candidates_, space_.end(), space_.table());
        }
        if (bound_ == nullptr) {
            ladder_.refill(compare, memory(), space_.scratch());
        } else {
            ladder_.slide_tail(memory());
        }
        set_bound(std::addressof(ladder_.worst()));
        return *bound_;
    }

    // Returns how many elements at the array's end are in their sorted place.
    std::size_t leave_ladder() {
        bound_ = nullptr;
        set_candidates(0);
        return ladder_.hand_back(memory(), candidates_);
    }

    T* ladder_bound() const noexcept {
        return ladder_.has_worst() ? std::addressof(ladder_.worst()) : nullptr;
    }

    void set_bound(T* worst) {
        bound_ = worst;
        threshold_.narrow_to(*worst);
    }

    // A selector for the array, which will move the elements.
    selector_type rearranging(Compare& compare) noexcept {
        forget_places();
        return {compare, memory(), candidates_, space_.scratch()};
    }

    void forget_places() noexcept { bound_ = nullptr, examined_ = 0; }

    void truncate(std::size_t count) noexcept {
        memory().destroy(candidates_.first + count, candidates_.last);
        candidates_.last = candidates_.first + count;
    }

    void destroy_elements() noexcept {
        memory().destroy(candidates_.first, candidates_.last);
        ladder_.clear(memory());
    }

    threshold<T, Compare> threshold_;
    T* bound_ = nullptr;  // null while there is none, or its place is unknown
    run<T> candidates_{};
    std::size_t k_ = 0;
    ladder_type ladder_;
    std::size_t unasked_ = 0;      // elements that have entered the ladder since the last worst()
    std::size_t max_unasked_ = 0;  // after this many, the elements return to the array
    // With fewer than k elements: the index of the worst among the first `examined_`.
    std::size_t latest_ = 0;
    std::size_t examined_ = 0;
    workspace<T, Allocator> space_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
