// The best k elements of a stream, among the *candidates* of one array.
//
// For a small k, the candidates are exactly the best k, sorted. Otherwise up to 2k lie unsorted,
// and a full array is cut back to k or a few more. The worst survivor is then the bound, and only
// an element that pops before the bound enters. So the bound lags, but an element costs an append
// and a few partitions.
//
// Invariant: equivalent elements lie in push order. Whatever has been dropped or refused pops after
// k candidates, and so does every new element that does not pop before the bound.
#pragma once

#include "../base/buffers.hpp"
#include "../structure/quickselect.hpp"
#include "sorted_best.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Finds the worst of the best k in an unsorted array, and moves no element.
//
// It keeps the indices of the best k in a binary heap with the worst on top, and catches up with
// the elements that were appended since the last call. Equivalent elements lie in push order, so
// the index also breaks ties. Its owner assigns a new one whenever the elements have moved.
template <class T, class Compare>
class worst_heap {
public:
    bool is_up_to_date(const run<T>& array) const noexcept { return examined_ == array.size(); }
    T& worst(const run<T>& array) const noexcept { return array.first[worst_]; }

    // Once the array has k elements, `room` must hold k indices, and keep them between calls.
    void update(Compare& compare, const run<T>& array, std::size_t k, void* room) {
        T* const first = array.first;
        if (array.size() < k) {
            for (; examined_ != array.size(); ++examined_) {
                if (!detail::before(compare, first[examined_], first[worst_])) worst_ = examined_;
            }
            return;
        }
        if (array.size() - 1 != static_cast<index_for<T>>(array.size() - 1))
            throw_length_error(
                "top_k: worst() takes k up to 2^31 for elements of under four bytes");
        auto* const heap = static_cast<index_for<T>*>(room);
        // After a throw, the next call starts anew.
        std::size_t next = detail::exchange(examined_, 0);
        worst_ = 0;
        if (next < k) {
            for (next = k; next-- != 0;) sift_down(compare, first, heap, k, next, next);
            next = k;
        }
        for (; next != array.size(); ++next) {
            if (detail::before(compare, first[next], first[heap[0]]))
                sift_down(compare, first, heap, k, 0, next);
        }
        examined_ = next;
        worst_ = to_size(heap[0]);
    }

private:
    SIMD_QUICKHEAP_INLINE static bool is_worse(Compare& compare, T* first, std::size_t a,
                                               std::size_t b) {
        return detail::before(compare, first[larger(a, b)], first[smaller(a, b)]) == (a < b);
    }

    // Puts the index `own` into the subtree whose root is `hole`.
    static void sift_down(Compare& compare, T* first, auto* heap, std::size_t k, std::size_t hole,
                          std::size_t own) {
        for (std::size_t child; (child = 2 * hole + 1) < k; hole = child) {
            if (child + 1 != k)
                child += opaque<std::size_t>(
                    is_worse(compare, first, to_size(heap[child + 1]), to_size(heap[child])));
            if (is_worse(compare, first, own, to_size(heap[child]))) break;
            heap[hole] = heap[child];
        }
        heap[hole] = static_cast<index_for<T>>(own);
    }

    std::size_t examined_ = 0;
    std::size_t worst_ = 0;
};

// Holds no comparator: each call that needs it is handed it. T may be incomplete where this class
// is named, so only the bodies of members look into the kernel.
template <class T, class Compare, class Allocator, class Traits>
class reservoir {
public:
    using kernel_type = kernel_for<T, Compare, Traits>;
    using memory_type = element_memory<T, Allocator>;

    explicit reservoir(const Allocator& allocator) noexcept : buffer_(allocator) {}
    reservoir(const reservoir&) = delete;
    reservoir& operator=(const reservoir&) = delete;
    ~reservoir() { truncate(0); }

    memory_type& memory() noexcept { return buffer_.memory(); }
    Allocator& allocator() noexcept { return memory().allocator(); }
    const Allocator& allocator() const noexcept { return buffer_.memory().allocator(); }

    std::size_t k() const noexcept { return k_; }
    void set_k(std::size_t k) noexcept { k_ = k; }
    std::size_t size() const noexcept { return smaller(candidates_.size(), k_); }
    const T* bound() const noexcept { return bound_; }
    const detail::threshold<T, Compare>& threshold() const noexcept { return threshold_; }

    // Pushing: show an element to refuses(), and if that says no, to admit().

    SIMD_QUICKHEAP_INLINE bool refuses(Compare& compare, T& element) const {
        if (threshold_.refuses(element)) [[likely]] {
            return true;
        }
        if (threshold_.is_tight() && !key_traits<T, Compare>::has_nan_key(element)) return false;
        return bound_ != nullptr && !detail::before(compare, element, *bound_);
    }

    // Moves from the element, which must not be a candidate, unless it returns false or throws.
    SIMD_QUICKHEAP_INLINE bool admit(Compare& compare, T& element) {
        if (candidates_.last < candidates_.limit) return append(element), true;
        return admit_without_room<passed<T>>(compare, detail::pass(element));
    }

    // Pushing rows: see filter.hpp.

    // Allocates what that many pushes would.
    void reserve(std::size_t count) {
        const std::size_t needed = smaller(candidates_.size() + count, most_candidates());
        if (is_sorted() ? buffer_.capacity() < k_ : needed > capacity()) grow(needed);
    }

    // Whether admit_batch() takes these elements. After reserve(), only its `make` can throw.
    static constexpr bool takes_batches() noexcept {
        return key_traits<T, Compare>::in_words && sizeof(T) <= 32 && !memory_type::constructs;
    }

    // How many elements should pass before the threshold is read again.
    std::size_t wanted_batch() const noexcept {
        if (!is_sorted()) return smaller(candidates_.room() + 1, max_wanted);
        return takes_batches() ? k_ + k_ / 2 : 1;
    }

    // Admits make(0) to make(count - 1), with no branch on whether each can enter.
    SIMD_QUICKHEAP_INLINE void admit_batch(Compare& compare, std::size_t count, auto make) {
        if (is_sorted()) {
            sorted_batch<T, kernel_type> batch;
            detail::and_finally(
                [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                    for (std::size_t i = 0; i != count; ++i) batch.add(make(i));
                },
                [&] { batch.insert_among(compare, memory(), candidates_, k_), note_inserted(); });
        } else {
            for (std::size_t i = 0; i != count; ++i) {
                T element(make(i));
                admit(compare, element);
            }
        }
    }

    // Gives the bound what has entered since the last cut.
    void tighten(Compare& compare) {
        if (!is_sorted() && size() == k_) cut(compare);
    }

    // Room for a key's first number for each slot of the array, and a group more, until the next
    // call.
    void* borrow_scratch() noexcept {
        heap_ = {};
        return scratch();
    }

    // Looking and taking.

    SIMD_QUICKHEAP_INLINE T& worst(Compare& compare) {
        SIMD_QUICKHEAP_ASSERT(size() != 0);
        if (is_sorted()) return candidates_.last[-1];
        if (!heap_.is_up_to_date(candidates_)) find_worst(compare);
        return heap_.worst(candidates_);
    }

    // Drops all but the best k, and returns those, sorted. They stay here.
    SIMD_QUICKHEAP_INLINE run<T> sort(Compare& compare) {
        if (!is_sorted()) sort_candidates(compare);
        return candidates_;
    }

    // After sort().
    void drop_first(std::size_t count) {
        if (count == 0) return;
        forget_bound();
        for (T* at = candidates_.first + count; at != candidates_.last; ++at)
            memory().assign(at - count, *at);
        truncate(candidates_.size() - count);
    }

    // Memory and copies. queue_state.hpp says what these must do.

    void clear() noexcept {
        truncate(0);
        forget_bound();
    }

    template <class Source>
    void fill_from(Source& source) {
        using element = std::conditional_t<std::is_const_v<Source> || plain<T>, const T, T>;
        k_ = source.k_;
        const std::size_t count = source.candidates_.size();
        if (count > buffer_.capacity() || (count != 0 && !is_sorted())) grow(count);
        memory().construct_from(candidates_.first, static_cast<element*>(source.candidates_.first),
                                count);
        adopt_state(source);
    }

    void reset() noexcept {
        clear();
        buffer_.reset(true);
        candidates_ = {buffer_.begin(), buffer_.begin(), buffer_.begin()};
    }

    void take(reservoir& other) noexcept {
        k_ = other.k_;
        if (other.buffer_.is_local()) {
            if constexpr (plain<T>)
                detail::copy_bytes(candidates_.first, other.candidates_.first, other.size());
        } else {
            buffer_.take_allocation(other.buffer_);
            candidates_ = other.candidates_;
            heap_ = other.heap_;
        }
        adopt_state(other);
        other.candidates_.last = other.candidates_.first;  // the elements are no longer its own
        other.reset();
    }

private:
    friend inspector;
    using selector_type = selector<T, Compare, memory_type, kernel_type>;

    // A cut may keep one element in this many beyond k, which usually lets it end after one
    // partition.
    static constexpr std::size_t overshoot_share = 3;
    // Beyond this, a partition or two take less time than a sort.
    static constexpr std::size_t most_selected_by_sorting = 32;
    // An unsorted array starts with this many bytes, and then doubles.
    static constexpr std::size_t first_bytes = 2048;

    // A sorted array has no room to append to: its limit is its first slot.
    bool is_sorted() const noexcept { return k_ <= max_sorted_k; }
    std::size_t capacity() const noexcept {
        return detail::length(candidates_.first, candidates_.limit);
    }
    // No memory holds an array for a larger k, so it is never cut. Objects of one byte get less
    // room, since their indices take more memory than they do.
    std::size_t most_candidates() const noexcept {
        const std::size_t k = smaller<std::size_t>(k_, SIZE_MAX / 4);
        return k + (sizeof(T) == 1 && !plain<T> ? k / 2 : k);
    }
    // The selector, the heap and the filter take turns at the memory behind the array.
    T* scratch() const noexcept {
        return reinterpret_cast<T*>(reinterpret_cast<std::byte*>(candidates_.limit) +
                                    (0 - detail::address_of(candidates_.limit)) % line_bytes);
    }

    SIMD_QUICKHEAP_INLINE void append(T& element) {
        T* const at = candidates_.last;
        memory().construct(at, std::move(element));
        candidates_.last = at + 1;
    }

    template <class Element>
    SIMD_QUICKHEAP_NOINLINE bool admit_without_room(Compare& compare, Element element) {
        detail::receive<Element>(element);
        if constexpr (key_traits<T, Compare>::in_words) {
            // The commonest search needs no array, and its next push waits for this threshold.
            if (k_ == 1 && bound_ != nullptr) {
                if (!detail::before(compare, element, *bound_)) return false;
                detail::put(bound_, element);
                return threshold_.narrow_to(element), true;
            }
        }
        if (!is_sorted() || buffer_.capacity() < k_) [[unlikely]] {
            return make_room_and_admit<Element>(compare, detail::pass_on(element));
        }
        // Nothing may throw once the element is in. If reading a key can, the threshold lags by
        // one.
        if (!threshold_.narrows_safely() && bound_ != nullptr) threshold_.narrow_to(*bound_);
        if (!detail::insert_among_best(compare, memory(), candidates_, k_, element)) return false;
        note_inserted();
        return true;
    }

    template <class Element>
    SIMD_QUICKHEAP_NOINLINE bool make_room_and_admit(Compare& compare, Element element) {
        if (!is_sorted() && candidates_.size() == most_candidates()) {
            cut(compare);
        } else {
            grow(candidates_.size() + 1);
        }
        return admit(compare, element);
    }

    SIMD_QUICKHEAP_INLINE void note_inserted() noexcept {
        if (candidates_.size() != k_) return;
        bound_ = candidates_.last - 1;
        if (threshold_.narrows_safely()) threshold_.narrow_to(*bound_);
    }

    // Makes room for at least `count` candidates.
    SIMD_QUICKHEAP_NOINLINE void grow(std::size_t count) {
        const std::size_t size = candidates_.size();
        const std::size_t wanted = is_sorted() ? 0 : capacity_for(count);
        // With the scratch memory, each candidate takes under six slots.
        if (wanted > memory().max_bytes() / sizeof(T) / 6 ||
            (!plain<T> && wanted != static_cast<index_for<T>>(wanted)))
            throw_length_error("top_k: more elements are kept than memory can hold");
        buffer_.reallocate(is_sorted() ? k_ : slots_for(wanted), 0, candidates_.first, size);
        candidates_ = {buffer_.begin(), buffer_.begin() + size, buffer_.begin() + wanted};
    }

    // Doubles, but takes the last size as soon as the bound on memory allows. Only that size has
    // room for the heap, so no other may hold k elements.
    std::size_t capacity_for(std::size_t count) const noexcept {
        const std::size_t doubled =
            larger(larger(count, 2 * capacity()), first_bytes / sizeof(T) + 1);
        const std::size_t last = most_candidates();
        if (doubled < k_) return doubled;
        return count >= k_ || doubled >= last || slots_for(last) <= 8 * count ? last : k_ - 1;
    }

    std::size_t slots_for(std::size_t candidates) const noexcept {
        const std::size_t for_heap = candidates >= k_ ? k_ * sizeof(index_for<T>) : 0;
        const std::size_t for_filter =
            (candidates + filter_group) * smaller<std::size_t>(sizeof(T), 8);
        const std::size_t scratch_bytes =
            larger(selector_type::scratch_bytes(candidates),
                   larger(for_heap, takes_batches() ? for_filter : 0));
        return candidates + (line_bytes + scratch_bytes) / sizeof(T) + 1;
    }

    // Keeps the best k, and a few more.
    SIMD_QUICKHEAP_NOINLINE void cut(Compare& compare) {
        Traits::took("cut_candidates");
        T* const kth = candidates_.first + (k_ - 1);
        T* const worst = select(compare, candidates_.first, candidates_.last, kth,
                                detail::smaller(kth + k_ / overshoot_share, candidates_.last - 1));
        truncate(detail::length(candidates_.first, worst + 1));
        set_bound(*worst);
    }

    SIMD_QUICKHEAP_NOINLINE void sort_candidates(Compare& compare) {
        if (candidates_.size() - size() > k_ / overshoot_share &&
            candidates_.size() > kernel_type::max_sorted())
            cut(compare);
        forget_bound();  // also if nothing moves: the heap may name elements that are dropped here
        sort_first(compare, candidates_.first, candidates_.last, candidates_.first + size());
        truncate(size());
        if (size() == k_) set_bound(candidates_.last[-1]);
    }

    // Returns a place between `least` and `most`, inclusive. It holds the element that a sort of
    // [first, last) would put there, with all that pop earlier before it.
    SIMD_QUICKHEAP_NOINLINE T* select(Compare& compare, T* first, T* last, T* least, T* most) {
        T* const place = rearranging(compare).select(
            first, last, {least, least + (most - least) / 2, most},
            smaller(most_selected_by_sorting, kernel_type::max_sorted()));
        if (place == nullptr) sort_first(compare, first, last, last);
        return place != nullptr ? place : least;
    }

    // Sorts the elements of [first, last) that pop first into the places before `wanted`.
    SIMD_QUICKHEAP_NOINLINE void sort_first(Compare& compare, T* first, T* last, T* wanted) {
        while (first < wanted && !detail::ascends(compare, first, last)) {
            const std::size_t count = detail::length(first, last);
            if (count <= kernel_type::max_sorted()) return rearranging(compare).sort(first, count);
            // Any place that is not near an end keeps the recursion shallow.
            T* const place = select(compare, first, last, first + count / 8, last - 1 - count / 8);
            sort_first(compare, first, place, detail::smaller(place, wanted));
            first = place + 1;
        }
    }

    SIMD_QUICKHEAP_NOINLINE void find_worst(Compare& compare) {
        heap_.update(compare, candidates_, k_, scratch());
        if (size() == k_) set_bound(heap_.worst(candidates_));
    }

    void set_bound(T& worst) {
        bound_ = std::addressof(worst);
        threshold_.narrow_to(worst);
    }

    // All elements then enter again, so that a cut soon finds a new bound.
    void forget_bound() noexcept {
        bound_ = nullptr;
        threshold_.open();
        heap_ = {};
    }

    // A selector for the array, which will move the elements.
    selector_type rearranging(Compare& compare) noexcept {
        forget_bound();
        return {compare, memory(), scratch()};
    }

    // The array here already holds what the other's does.
    void adopt_state(const reservoir& other) noexcept {
        const run<T>& theirs = other.candidates_;
        candidates_.last = candidates_.first + theirs.size();
        bound_ =
            other.bound_ != nullptr ? candidates_.first + (other.bound_ - theirs.first) : nullptr;
        threshold_ = other.threshold_;
    }

    void truncate(std::size_t count) noexcept {
        memory().destroy(candidates_.first + count, candidates_.last);
        candidates_.last = candidates_.first + count;
    }

    detail::threshold<T, Compare> threshold_;
    T* bound_ = nullptr;
    std::size_t k_ = 0;
    worst_heap<T, Compare> heap_;
    small_buffer<T, Allocator, max_sorted_k> buffer_;
    run<T> candidates_{buffer_.begin(), buffer_.begin(), buffer_.begin()};
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
