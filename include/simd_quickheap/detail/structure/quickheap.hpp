// The algorithm: a quicksort that runs only as far as the next pop needs.
//
//     layer 0     pivot | block -> block -> block -> block      pops last
//     layer 1     pivot | block -> block
//     layer 2     pivot | block
//     front       a short sorted array                          pops first
//
// A layer is a pivot and a bucket of the elements that pop between it and the pivot above. A push
// goes to its layer or, below every pivot, into the front. A crowded front spills into a new layer.
// A pop takes the front's first element. Before it takes the last, it splits the lowest bucket
// until that is short, and sorts it into the front. A small queue is flat, and has only a front.
//
// Invariant: the front pops before the layers, and is empty only when the queue is. Equivalent
// elements lie in pop order: front before layers, lower layer before upper, pivot before bucket,
// and left to right. That is why ties pop in push order.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#include "../kernel/select.hpp"
#include "front.hpp"
#include "layers.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Holds no comparator and no sieve: each call that needs them is handed them. T may be incomplete
// where this class is named, so only the bodies of members look into the kernel.
template <class T, class Compare, class Allocator, class Traits, class Sieve = no_sieve>
class quickheap {
public:
    using kernel_type = kernel_for<T, Compare, Traits>;
    using memory_type = element_memory<T, Allocator>;

    explicit quickheap(const Allocator& allocator) noexcept : front_(allocator) {}

    memory_type& memory() noexcept { return front_.memory(); }
    Allocator& allocator() noexcept { return front_.memory().allocator(); }
    const Allocator& allocator() const noexcept { return front_.memory().allocator(); }

    bool empty() const noexcept { return front_.empty(); }
    std::size_t size() const noexcept { return front_.size() + layers_.size(); }
    // Halved, to leave room for the headers and gaps of the blocks.
    std::size_t max_size() const noexcept { return front_.memory().max_bytes() / sizeof(T) / 2; }

    T& top() const noexcept {
        SIMD_QUICKHEAP_ASSERT(!empty());
        return *front_.begin();
    }

    // How many elements from top() on lie in pop order.
    std::size_t sorted_size() const noexcept { return front_.sorted_size(); }

    const_iterator<T> begin() const noexcept {
        return empty() ? const_iterator<T>() : layers_.begin_after(front_.begin(), front_.end());
    }

    // Whether the element is one of the queue's. Takes O(log n) time.
    bool owns(const T* element) const noexcept {
        return detail::lies_within(element, front_.begin(), front_.size() * sizeof(T)) ||
               layers_.owns(element);
    }

    // Pushing.

    // Moves from the element, which must not be the queue's own. Only the commonest cases are
    // written here: g++ inlines a push only while it stays this small, which is worth a sixth.
    SIMD_QUICKHEAP_INLINE void push(Compare& compare, T& element, Sieve sieve = {}) {
        static_assert(
            kernel<kernel_type, T, Compare, memory_type, typename kernel_type::rank_type>);
        static_assert(sieve_for<Sieve, T>);
        if (layers_.try_push(compare, sieve, element)) return;
        if constexpr (kernel_type::geometry::inserts_from_back) {
            if (front_.is_appending() && layers_.empty() &&
                front_.try_insert_from_back(compare, element, max_buffer()))
                return;
        }
        if (!kernel_type::geometry::has_long_comparison && front_.try_push_top(compare, element))
            return;
        insert_or_append<passed<T>>(compare, detail::pass(element), sieve);
    }

    // Copies plain elements, as many at a time as the inbox takes. Only reads them.
    void push_through_inbox(Compare& compare, T* first, std::size_t count) {
        for (T* const last = first + count; first != last;) {
            first += layers_.try_push_range(compare, first, detail::length(first, last));
            if (first == last) return;
            T element(std::as_const(*first++));
            push(compare, element);
        }
    }

    // Fills an empty queue with copies, and orders little more than the first pops need. False, and
    // no change, if pushes would be faster. After a throw the queue is still empty.
    bool try_build(Compare& compare, const T* first, std::size_t count) {
        using geometry = typename kernel_type::geometry;
        constexpr std::size_t least_built = 4;  // fewer elements are inserted faster than sorted
        if (!empty() || count < least_built) return false;
        // Once there are layers, a reserve lies in them, and the buffer must not grow.
        if (count <= geometry::flat_capacity &&
            (!layers_.is_allocated() || count <= front_.capacity())) {
            detail::on_failure([&] { build_flat(compare, first, count); }, [&] { clear(); });
            return true;
        }
        // Finding the top takes as many comparisons as pushing would, so they must be cheap.
        if constexpr (cheap_to_compare<T, Compare> && geometry::keys::ranks_all &&
                      !memory_type::constructs) {
            detail::on_failure([&] { build_layer(compare, const_cast<T*>(first), count); },
                               [&] { clear(); });
            return true;
        }
        return false;
    }

    // Popping: prepare_pop() does all that can throw, and drop_top() removes the top.

    // Makes sure that the front holds the next top, if there is one. Never compares the present
    // top, whose pointee may be gone by now.
    SIMD_QUICKHEAP_INLINE void prepare_pop(Compare& compare, Sieve sieve = {}) {
        SIMD_QUICKHEAP_ASSERT(!empty());
        if constexpr (sifts<Sieve>) {
            if (!has_live_second(sieve)) find_live_second(compare, sieve, true);
        } else if (front_.begin() + 1 == front_.sorted_end() && has_unsorted()) [[unlikely]] {
            refill(compare, sieve);
        }
    }

    // If so, prepare_pop() has nothing to do.
    SIMD_QUICKHEAP_INLINE bool has_live_second(Sieve sieve) const noexcept {
        return front_.begin() + 1 != front_.sorted_end() && !sieve(front_.begin()[1]);
    }

    // The rest of prepare_pop() with a sieve. Of its refills, only the first may take a slice.
    SIMD_QUICKHEAP_NOINLINE void find_live_second(Compare& compare, Sieve sieve,
                                                  bool expects_stale) {
        for (bool is_first = true; !has_live_second(sieve);) {
            if (sorted_size() != 1) {
                front_.drop_second();
            } else if (!has_unsorted()) {
                return;
            } else if (!refill(compare, sieve, std::exchange(is_first, false)) && expects_stale) {
                // One pass costs less than a mispredicted branch for each stale element.
                front_.erase_sorted_if(sieve);
            }
        }
    }

    // How often drop_top() may be called after prepare_pop(), without a sieve.
    std::size_t prepared() const noexcept { return sorted_size() - (has_unsorted() ? 1 : 0); }

    SIMD_QUICKHEAP_INLINE void drop_top() noexcept {
        SIMD_QUICKHEAP_ASSERT(prepared() != 0);
        front_.drop_top();
    }

    // Pops, then pushes. After a throw the old top is back in its place.
    SIMD_QUICKHEAP_INLINE T replace_top(Compare& compare, T& element, Sieve sieve = {}) {
        prepare_pop(compare, sieve);
        if (layers_.empty() && front_.is_cramped()) [[unlikely]] {
            if (!front_.try_grow(true, max_buffer())) move_to_layers(compare, sieve);
            prepare_pop(compare, sieve);
        }
        const bool placed = layers_.try_push(compare, sieve, element);
        T departing(std::move(top()));
        front_.drop_top();
        if (!placed) {
            detail::on_failure(
                [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
                    front_.insert(compare, element, layers_.empty());
                },
                [&] {
                    // The slot is still free, unless a move has thrown.
                    if (front_.has_room_before()) front_.push_top(departing);
                });
        }
        return departing;
    }

    // Erasing.

    // Asks once about each element, and never compares one that is condemned. The top goes last, so
    // that a throw always leaves a top.
    void erase_if(Compare& compare, auto& condemns, Sieve sieve = {}) {
        if (empty()) return;
        front_.erase_if(condemns);
        if (!layers_.empty()) {
            layers_.erase_if(condemns);
            // The front's last element can stand in for the lowest pivot. If there is only the top,
            // a refill brings that pivot into the front.
            if (sorted_size() == 1) {
                refill(compare, sieve);
                if (condemns(front_.begin()[1])) front_.drop_second();
            } else if (layers_.erase_lowest_pivot_if(condemns, front_.sorted_end()[-1])) {
                front_.keep_first(sorted_size() - 1);
            }
            layers_.catch_up(compare, sieve);
        }
        prepare_pop(compare, sieve);
        if (condemns(top())) drop_top();
    }

    // Reports that about `weight` elements have gone stale since the last report, and one of
    // them that was picked at random, if any. Takes a slice if one is due.
    void note_stale(Compare& compare, Sieve sieve, T* sample, std::size_t weight) {
        if (layers_.empty()) return;
        if (sample != nullptr) layers_.suspect(compare, *sample, weight);
        layers_.work_ahead(compare, sieve, layers_.is_behind() ? unlimited : weight);
    }

    // Has every element that is stale now dropped or buried over the next slices.
    void start_full_sweep(Compare& compare, Sieve sieve) {
        front_.erase_if(sieve);
        if (layers_.empty()) return;
        layers_.suspect_all(compare, sieve);
        layers_.work_ahead(compare, sieve, unlimited);
    }

    bool has_slices_due() const noexcept { return !layers_.empty() && layers_.is_behind(); }

    // Memory and copies. queue_state.hpp says what the last five must do.

    void clear() noexcept {
        front_.clear();
        layers_.clear();
    }

    void keep_outside_object() noexcept { front_.keep_outside_object(); }

    void reserve(std::size_t total) {
        using geometry = typename kernel_type::geometry;
        if (!layers_.is_allocated() && front_.capacity_for(total) <= geometry::flat_capacity) {
            front_.ensure_capacity(front_.capacity_for(total));
        } else {
            front_.ensure_capacity(geometry::front_capacity);
            ensure_layers();
            layers_.reserve(total);
        }
        front_.note_reserve(total);
    }

    void shrink_to_fit() {
        quickheap fitted(allocator());
        fitted.fill_from(*this);
        reset();
        take(fitted);
    }

    template <class Source>
    void fill_from(Source& source) {
        using element = std::conditional_t<std::is_const_v<Source> || plain<T>, const T, T>;
        if (source.front_.stays_outside_object()) keep_outside_object();
        if (source.layers_.empty() || source.size() <= kernel_type::geometry::max_flat_copy ||
            !source.layers_.suits_a_copy_of(source.size())) {
            front_.ensure_capacity(source.size());
            return assign_flat<element>(source);
        }
        front_.ensure_capacity(larger(kernel_type::geometry::front_capacity, source.front_.size()));
        ensure_layers();
        layers_.template fill_from<element>(source.layers_);
        front_.template assign<element>(source.front_, 0);
    }

    bool can_hold(const quickheap& source) const noexcept {
        return plain<T> && !memory_type::constructs && source.size() <= front_.capacity();
    }

    void assign_in_place(const quickheap& source) {
        layers_.clear();
        assign_flat<const T>(source);
    }

    void reset() noexcept {
        front_.reset();
        layers_.reset();
    }

    void take(quickheap& other) noexcept {
        front_.take(other.front_);
        layers_.take(other.layers_);
    }

    // For the tests. `audit.in_order(a, b)` says whether b does not pop before a, and
    // `audit.that(condition, complaint)` reports a fault.
    void check_invariant(const auto& audit) const {
        front_.check_invariant(audit);
        audit.that(
            layers_.empty() || (!empty() && !front_.has_backlog() && !front_.has_room_behind() &&
                                front_.capacity() >= kernel_type::geometry::front_capacity),
            "the front is not ready for a refill from the layers");
        layers_.check_invariant(audit, empty() ? nullptr : front_.sorted_end() - 1);
    }

private:
    friend inspector;

    bool has_unsorted() const noexcept { return !layers_.empty() || front_.has_backlog(); }

    // The rest of a push, for an element that pops before all layers. The three steps are separate
    // calls, so that the common ones need no stack frame.

    // 1. Inserts into a short front, or appends to a flat one, if that needs no further thought.
    template <class Element>
    SIMD_QUICKHEAP_NOINLINE void insert_or_append(Compare& compare, Element element, Sieve sieve) {
        detail::receive<Element>(element);
        if (kernel_type::geometry::has_long_comparison && front_.try_push_top(compare, element))
            return;
        if (!front_.expects_appends()) [[likely]] {
            if (front_.has_room_before()) [[likely]] {
                return front_.insert_behind_top(compare, element);
            }
        } else if (layers_.empty() && !empty() &&
                   (cheap_to_compare<T, Compare> || !front_.is_crowded())) {
            // In a crowded front the next step may repeat this comparison, so it must be cheap.
            if (front_.follows_sorted_part(compare, element)) {
                if (front_.has_room_behind() || front_.try_slide_within_object())
                    return front_.append(element);
            } else if (!front_.is_crowded() && front_.has_room_before()) {
                return insert_behind_top<Element>(compare, detail::pass(element));
            }
        }
        pace_and_insert<Element>(compare, detail::pass(element), sieve);
    }

    // 2. Asks the pacing whether a crowded front should be shortened first.
    template <class Element>
    SIMD_QUICKHEAP_NOINLINE void pace_and_insert(Compare& compare, Element element, Sieve sieve) {
        detail::receive<Element>(element);
        const bool at_back = layers_.empty() && !empty() && front_.goes_to_back(compare, element);
        if (at_back && front_.has_room_behind()) return front_.append(element);
        // One call for all three cases: with two, g++ 12 sends the element through memory.
        if (at_back || !front_.has_room_before() ||
            (!layers_.empty() && front_.should_spill(compare, element))) [[unlikely]] {
            make_room_and_insert<Element>(compare, detail::pass(element), sieve, at_back);
        } else {
            insert_behind_top<Element>(compare, detail::pass(element));
        }
    }

    // 3. Spills, slides or grows the front. After a spill, the element may belong to a layer.
    template <class Element>
    SIMD_QUICKHEAP_NOINLINE void make_room_and_insert(Compare& compare, Element element,
                                                      Sieve sieve, bool at_back) {
        if (!layers_.empty()) {
            if (front_.has_room_before()) Traits::took(path::early_spill);
            layers_.work_ahead(compare, sieve, front_.size());
            spill(sieve);
        } else if (!front_.try_make_room(at_back, max_buffer())) {
            move_to_layers(compare, sieve);
        } else if (at_back) {
            return front_.append(element);
        }
        if (layers_.try_push(compare, sieve, element) || front_.try_push_top(compare, element))
            return;
        insert_behind_top<Element>(compare, detail::pass(element));
    }

    template <class Element>
    SIMD_QUICKHEAP_NOINLINE void insert_behind_top(Compare& compare, Element element) {
        detail::receive<Element>(element);
        front_.insert_behind_top(compare, element);
    }

    // Once there are layers, they hold any reserve, so the buffer stays short.
    std::size_t max_buffer() const noexcept {
        using geometry = typename kernel_type::geometry;
        return layers_.is_allocated() ? geometry::front_capacity : geometry::flat_capacity;
    }

    // A reserve that the front alone could serve must hold again when the queue has shrunk.
    void ensure_layers() {
        if (!layers_.is_allocated()) layers_.allocate(memory(), front_.reserved());
    }

    // Moves all but the first few elements of a sorted front to the lowest layer.
    SIMD_QUICKHEAP_NOINLINE void spill(Sieve sieve) {
        SIMD_QUICKHEAP_ASSERT(!front_.has_backlog() && sorted_size() > kept_by_spill);
        layers_.add_sorted(sieve, front_.begin() + kept_by_spill, front_.end());
        front_.keep_first(kept_by_spill);
    }

    // Gives a flat queue its first layer. Never compares the top.
    SIMD_QUICKHEAP_NOINLINE void move_to_layers(Compare& compare, Sieve sieve) {
        ensure_layers();
        if (front_.has_backlog()) {
            Traits::took(path::backlog_to_layers);
            const std::size_t kept = smaller(kept_by_spill, sorted_size());
            T* const first = front_.begin() + kept;
            T* const pivot = first != front_.sorted_end()
                                 ? first
                                 : detail::earliest(compare, first, front_.end());
            layers_.add_layer(sieve, first, pivot, front_.end());
            front_.keep_first(kept);
        } else {
            spill(sieve);
        }
        front_.shorten_buffer();
    }

    // The rest of a pop: sorts more elements in behind the top. Returns whether the layers have
    // sifted them, as far as that pays.
    SIMD_QUICKHEAP_NOINLINE bool refill(Compare& compare, Sieve sieve, bool may_take_slice = true) {
        SIMD_QUICKHEAP_ASSERT(sorted_size() <= 1 && has_unsorted());
        if (layers_.empty()) {
            // Only a copy's backlog can be too long to sort from.
            if (size() - sorted_size() <= kernel_type::geometry::flat_capacity) [[likely]] {
                front_.refill_from_backlog(compare);
                return false;
            }
            move_to_layers(compare, sieve);
        }
        alignas(line_bytes) std::array<std::int32_t, kernel_type::geometry::sort_width> order;
        const auto next = layers_.peek_lowest(compare, sieve, front_.refill_size(layers_.size()),
                                              !sifts<Sieve> || may_take_slice, order.data());
        // Only a move can throw from here on.
        front_.refill(next, order.data(), layers_.size() != next.count + 1);
        layers_.drop_lowest(sieve, next);
        return !next.is_sorted;
    }

    void build_flat(Compare& compare, const T* first, std::size_t count) {
        front_.ensure_capacity(count);
        front_.clear(count);
        front_.append_to_backlog(first, count);
        front_.refill_from_backlog(compare);
    }

    // The elements are plain, so moving from them only reads them.
    void build_layer(Compare& compare, T* first, std::size_t count) {
        Traits::took(path::build_in_layer);
        T* const earliest = detail::earliest(compare, first, first + count);
        clear();
        front_.ensure_capacity(kernel_type::geometry::front_capacity);
        ensure_layers();
        layers_.add_layer({}, first, earliest, first + count);
        // A refill needs a top, so a copy stands in until the refill is done.
        front_.push_top(*earliest);
        refill(compare, {});
        drop_top();
        layers_.catch_up(compare, {});
    }

    // The source's layers become a backlog, in an order that keeps ties.
    template <class Element>
    void assign_flat(const quickheap& source) {
        front_.template assign<Element>(source.front_, source.layers_.size());
        if (source.layers_.empty()) return;
        source.begin().for_each_later_run([&](T* first, std::size_t count) {
            front_.append_to_backlog(static_cast<Element*>(first), count);
        });
    }

    front<T, Compare, Allocator, kernel_type, least_crowded_in(Traits::tuning)> front_;
    layers<T, Compare, Allocator, kernel_type, Sieve> layers_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
