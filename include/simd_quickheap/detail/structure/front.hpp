// The elements that pop first, and the buffer that they lie in.
//
//     | room | sorted part, in pop order | backlog, unsorted | room |
//            ^ top_                      ^ sorted_end_       ^ backlog_end_
//
// A pop moves nothing, and an insertion shifts only the elements that pop earlier. A small queue is
// flat: all its elements are here, and a push that pops after the sorted part is simply appended.
// With layers there is no backlog, and the sorted part lies against the buffer's end.
//
// Invariant: the sorted part pops before the backlog, and is empty only if the backlog is.
// Equivalent elements lie in pop order.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include "../base/erase_from.hpp"
#include "../base/small_buffer.hpp"
#include "../kernel/partial_sort.hpp"
#include "pacing.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Members that take an element move from it. If the comparator throws, no element has moved.
template <class T, class Compare, class Allocator, class Kernel, std::size_t MostLocal>
class front {
public:
    using memory_type = element_memory<T, Allocator>;

    explicit front(const Allocator& allocator) noexcept : buffer_(allocator) {}
    front(const front&) = delete;
    front& operator=(const front&) = delete;
    ~front() { memory().destroy(top_, backlog_end_); }

    memory_type& memory() noexcept { return buffer_.memory(); }
    const memory_type& memory() const noexcept { return buffer_.memory(); }

    T* begin() const noexcept { return top_; }
    T* sorted_end() const noexcept { return sorted_end_; }
    T* end() const noexcept { return backlog_end_; }
    bool empty() const noexcept { return top_ == sorted_end_; }
    bool has_backlog() const noexcept { return sorted_end_ != backlog_end_; }
    std::size_t sorted_size() const noexcept { return detail::length(top_, sorted_end_); }
    std::size_t size() const noexcept { return detail::length(top_, backlog_end_); }
    std::size_t capacity() const noexcept { return buffer_.capacity(); }
    bool has_room_before() const noexcept { return top_ != buffer_.begin(); }
    bool has_room_behind() const noexcept { return backlog_end_ != buffer_.end(); }
    bool is_appending() const noexcept { return pacing_.is_appending(); }

    // Pushing.

    // False if the element would not be the new top, or there is no room before the old one.
    SIMD_QUICKHEAP_INLINE bool try_push_top(Compare& compare, T& element) {
        if (!has_room_before() || !would_lead(compare, element)) return false;
        push_top(element);
        return true;
    }

    SIMD_QUICKHEAP_INLINE void push_top(T& element) {
        SIMD_QUICKHEAP_ASSERT(has_room_before());
        T* const at = top_ - 1;
        memory().construct(at, std::move(element));
        top_ = at;
    }

    SIMD_QUICKHEAP_INLINE bool is_crowded() const noexcept {
        return sorted_size() >= pacing_.crowded();
    }

    // If not, inserting is cheaper than a mispredicted check for a push to the back.
    SIMD_QUICKHEAP_INLINE bool expects_appends() const noexcept {
        return has_backlog() || is_appending() || is_crowded();
    }

    // The element pops after the top, and before the backlog.
    SIMD_QUICKHEAP_INLINE void insert_behind_top(Compare& compare, T& element) {
        SIMD_QUICKHEAP_ASSERT(has_room_before() && !empty());
        // For a numeric key, one more comparison costs less than a stack frame around the kernel.
        constexpr bool asks_first = plain<T> && Kernel::geometry::keys::ranks_all && sizeof(T) <= 8;
        if (asks_first) pacing_.note_landing(follows_sorted_part(compare, element));
        const bool is_near_back =
            Kernel::insert(compare, memory(), buffer_.begin(), top_, sorted_end_, element);
        if (!asks_first) pacing_.note_landing(is_near_back);
    }

    SIMD_QUICKHEAP_INLINE bool follows_sorted_part(Compare& compare, T& element) {
        SIMD_QUICKHEAP_ASSERT(!empty());
        return !detail::before(compare, element, sorted_end_[-1]);
    }

    // In a flat queue: whether to append the element. Shortens a sorted part that is too long to
    // insert into, by moving the border to the backlog.
    SIMD_QUICKHEAP_INLINE bool goes_to_back(Compare& compare, T& element) {
        if (follows_sorted_part(compare, element)) return true;
        // With no free slot before the top, we have not checked for a new top. Keep the sorted part
        // whole, so that falling keys stay sorted.
        if (!is_crowded() || !has_room_before()) return false;
        const std::size_t kept = pacing_.kept_sorted(sorted_size(), size());
        if (kept == sorted_size()) return false;
        sorted_end_ = top_ + kept;
        return follows_sorted_part(compare, element);
    }

    // The element follows the sorted part, and lengthens it if there is no backlog.
    SIMD_QUICKHEAP_INLINE void append(T& element) {
        SIMD_QUICKHEAP_ASSERT(has_room_behind());
        Kernel::traits::took(path::append_to_front);
        T* const at = backlog_end_;
        memory().construct(at, std::move(element));
        backlog_end_ = at + 1;
        if (sorted_end_ == at) sorted_end_ = at + 1;
    }

    // Makes room behind. A call to slide so few elements would take longer than they do.
    SIMD_QUICKHEAP_INLINE bool try_slide_within_object() {
        if (!plain<T> || !buffer_.is_local() || !has_room_before()) return false;
        T* to = buffer_.begin();
        T* from = top_;
        T* const last = backlog_end_;
        // Opaque, or compilers would use wide loads, which must wait for the last slide's stores.
        const auto step = [&]() SIMD_QUICKHEAP_INLINE_LAMBDA {
            memory().assign(to++, *from);
            from = detail::opaque(from) + 1;
        };
        if constexpr (sizeof(T) <= 8) {
            while (last - from >= 4) step(), step(), step(), step();
        }
        while (from != last) step();
        set_top(buffer_.begin());
        return true;
    }

    // For a flat queue, whose buffer may grow to `most`. False unless it lands near the back.
    SIMD_QUICKHEAP_NOINLINE bool try_insert_from_back(Compare& compare, T& element,
                                                      std::size_t most) {
        if (empty() || has_backlog() || !(has_room_behind() || try_make_room(true, most)))
            return false;
        T* const last = sorted_end_;
        detail::and_finally(
            [&] { Kernel::insert_from_back(compare, memory(), top_, sorted_end_, element); },
            [&] { backlog_end_ = sorted_end_; });
        pacing_.note_landing(sorted_end_ != last);
        return sorted_end_ != last;
    }

    // Takes any element that pops before all layers. Allocates nothing.
    SIMD_QUICKHEAP_INLINE void insert(Compare& compare, T& element, bool is_flat) {
        if (would_lead(compare, element)) {
            push_top(element);
        } else if (expects_appends() && is_flat && goes_to_back(compare, element)) {
            if (!has_room_behind()) slide_for(true);
            append(element);
        } else {
            insert_behind_top(compare, element);
        }
    }

    // With layers: whether so many pushes have landed deep in a crowded front that it should spill.
    SIMD_QUICKHEAP_INLINE bool should_spill(Compare& compare, T& element) {
        return sorted_size() >= Kernel::crowded_front &&
               pacing_.note_push(!detail::before(compare, element, top_[pacing<Kernel>::deep()]));
    }

    // Making room in a flat queue. `at_back` says which end needs it.

    // Slides the elements or grows the buffer. False if the buffer would exceed `most` elements.
    bool try_make_room(bool at_back, std::size_t most) {
        if (is_tiny() ? spare() == 0 : least_spare * spare() <= capacity())
            return try_grow(at_back, most);
        slide_for(at_back);
        return true;
    }

    SIMD_QUICKHEAP_NOINLINE bool try_grow(bool at_back, std::size_t most) {
        if (capacity() >= most) return false;
        const std::size_t early =
            smaller(larger(first_capacity, early_growth * capacity()), early_bytes / sizeof(T));
        const std::size_t wanted =
            smaller(larger(larger<std::size_t>(2, 2 * capacity()), early), most);
        set_capacity(wanted, room_behind(wanted - size(), at_back));
        return true;
    }

    // Whether nearly every replace_top would have to slide the backlog.
    SIMD_QUICKHEAP_INLINE bool is_cramped() const noexcept {
        return (has_backlog() || is_appending()) && !has_room_behind() && !is_tiny() &&
               least_spare * spare() < capacity();
    }

    // Popping.

    SIMD_QUICKHEAP_INLINE void drop_top() noexcept {
        SIMD_QUICKHEAP_ASSERT(!empty());
        memory().destroy(top_++);
    }

    // Sorts the backlog's earliest elements into place.
    SIMD_QUICKHEAP_INLINE void refill_from_backlog(Compare& compare) {
        do {
            sorted_end_ += partial_sort<T, Kernel>::sort_first(compare, memory(), sorted_end_,
                                                               size() - sorted_size());
        } while (pacing_.is_steady(size()) && has_backlog());
        pacing_.note_refill(true, size());
    }

    std::size_t refill_size(std::size_t in_layers) const noexcept {
        return pacing_.refill_size(in_layers);
    }

    // Moves what layers::peek_lowest() showed in behind the top.
    SIMD_QUICKHEAP_INLINE void refill(const auto& next, const std::int32_t* order,
                                      bool layers_remain) {
        SIMD_QUICKHEAP_ASSERT(size() == 1 && !has_room_behind() && next.count + 2 <= capacity());
        temporary<T, memory_type> old_top(memory(), std::move(*top_));
        drop_top();
        if (next.is_sorted) {
            Kernel::traits::took(path::refill_sorted);
            memory().construct_from(top_ - next.count, next.first, next.count);
            top_ -= next.count;
        } else if constexpr (plain<T>) {
            detail::gather(top_ -= next.count, next.first, order, next.count);
        } else {
            for (std::size_t i = next.count; i-- != 0;) push_top(next.first[order[i]]);
        }
        push_top(*next.pivot);
        push_top(old_top.get());
        pacing_.note_refill(layers_remain, 0);
    }

    // Erasing. None of these asks about the top.

    SIMD_QUICKHEAP_INLINE void drop_second() {
        SIMD_QUICKHEAP_ASSERT(sorted_size() >= 2);
        memory().assign(top_ + 1, *top_);
        drop_top();
    }

    void erase_sorted_if(auto& condemns) {
        T* const spared = top_;
        auto test = [&](T& element) {
            return std::addressof(element) != spared && condemns(element);
        };
        detail::erase_from<-1>(memory(), sorted_end_, top_, test);
    }

    void erase_if(auto& condemns) {
        erase_sorted_if(condemns);
        detail::erase_from<1>(memory(), sorted_end_, backlog_end_, condemns);
    }

    // After the others have moved to the layers. Leaves the kept ones against the buffer's end.
    void keep_first(std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(count <= sorted_size());
        memory().destroy(top_ + count, backlog_end_);
        sorted_end_ = backlog_end_ = top_ + count;
        slide(spare());
        pacing_.note_spill();
    }

    // Memory and copies.

    // Leaves room for `incoming` elements behind.
    void clear(std::size_t incoming = 0) noexcept {
        SIMD_QUICKHEAP_ASSERT(incoming <= capacity());
        memory().destroy(top_, backlog_end_);
        top_ = sorted_end_ = backlog_end_ = buffer_.end() - incoming;
        pacing_ = {};
    }

    // Copies the elements if they are const, and moves from them otherwise.
    void append_to_backlog(auto* first, std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(count <= detail::length(backlog_end_, buffer_.end()));
        memory().construct_from(backlog_end_, first, count);
        backlog_end_ += count;
    }

    // Copies if Element is const, and moves otherwise. Leaves room for `incoming` elements behind.
    template <class Element>
    void assign(const front& source, std::size_t incoming) {
        clear(source.size() + incoming);
        append_to_backlog(static_cast<Element*>(source.top_), source.size());
        sorted_end_ = top_ + source.sorted_size();
        pacing_ = source.pacing_;
    }

    void ensure_capacity(std::size_t wanted) {
        if (wanted > capacity()) set_capacity(wanted, 0);
    }

    // The capacity with which a flat queue of up to `total` elements never grows.
    std::size_t capacity_for(std::size_t total) const noexcept {
        return buffer_.is_local() && total <= capacity() ? total
                                                         : total + total / (least_spare - 1) + 2;
    }

    // The greatest reserve, as far as a flat queue can serve it.
    std::size_t reserved() const noexcept { return reserved_; }
    void note_reserve(std::size_t total) noexcept {
        reserved_ = static_cast<std::uint16_t>(
            smaller(larger(reserved(), total), Kernel::geometry::flat_capacity));
    }

    // Gives back the backlog's room, once the queue has layers.
    void shorten_buffer() {
        constexpr std::size_t needed = Kernel::geometry::front_capacity;
        if (reserved_ == 0 && capacity() > needed) set_capacity(needed, 0);
    }

    // From now on, elements enter only allocated memory, where a move of the queue leaves them.
    // This passes to every queue that takes or copies them.
    void keep_outside_object() noexcept {
        SIMD_QUICKHEAP_ASSERT(empty());
        stays_outside_ = true;
        reset();
    }
    bool stays_outside_object() const noexcept { return stays_outside_; }

    void take(front& other) noexcept {
        SIMD_QUICKHEAP_ASSERT(empty() && buffer_.is_local());
        stays_outside_ |= other.stays_outside_;
        if (!other.buffer_.is_local()) {
            buffer_.take_allocation(other.buffer_);
            top_ = other.top_;
            sorted_end_ = other.sorted_end_;
            backlog_end_ = other.backlog_end_;
        } else if constexpr (plain<T>) {
            // A move cannot allocate, so elements from within another object lie within this one.
            buffer_.reset(!stays_outside_ || !other.empty());
            assign<T>(other, 0);
        }
        pacing_ = other.pacing_;
        reserved_ = other.reserved_;
        other.top_ = other.backlog_end_;  // the elements are no longer its own
        other.reset();
    }

    void reset() noexcept {
        clear();
        buffer_.reset(!stays_outside_);
        top_ = sorted_end_ = backlog_end_ = buffer_.end();
        reserved_ = 0;
    }

    void check_invariant(const auto& audit) const {
        audit.that(buffer_.begin() <= top_ && top_ <= sorted_end_ && sorted_end_ <= backlog_end_ &&
                       backlog_end_ <= buffer_.end() && (!empty() || !has_backlog()),
                   "the front's borders are out of order");
        for (const T* at = top_; backlog_end_ - at > 1; ++at) {
            audit.that(audit.in_order(at < sorted_end_ ? *at : sorted_end_[-1], at[1]),
                       "the sorted part is not sorted, or the backlog overtakes it");
        }
    }

private:
    // A buffer doubles, but grows faster while that wastes few bytes.
    static constexpr std::size_t first_capacity = 8;
    static constexpr std::size_t early_growth = 4;
    static constexpr std::size_t early_bytes = 512;
    // With less than one slot in this many free, sliding would come too often, so the buffer grows.
    static constexpr std::size_t least_spare = 4;
    // When the back needs room, the other end gets one spare slot in this many.
    static constexpr std::size_t share_before = 4;

    SIMD_QUICKHEAP_INLINE bool would_lead(Compare& compare, T& element) const {
        return empty() || detail::before(compare, element, *top_);
    }

    std::size_t spare() const noexcept { return capacity() - size(); }
    // Such a buffer is used to the last slot.
    bool is_tiny() const noexcept {
        return buffer_.is_local() || capacity() * sizeof(T) <= line_bytes;
    }

    // How many of `free` slots should lie behind the elements.
    std::size_t room_behind(std::size_t free, bool at_back) const noexcept {
        if (!at_back) return has_backlog() ? free / 2 : 0;
        return pacing_.is_appending() && !has_backlog() ? free : free - free / share_before;
    }

    void slide_for(bool at_back) {
        SIMD_QUICKHEAP_ASSERT(spare() != 0);
        slide(spare() - room_behind(spare(), at_back));
    }

    SIMD_QUICKHEAP_NOINLINE void slide(std::size_t room_before) {
        memory().shift(buffer_.begin() + room_before, top_, size());
        set_top(buffer_.begin() + room_before);
    }

    // Moves to another buffer, and leaves `room` slots free behind the elements.
    SIMD_QUICKHEAP_NOINLINE void set_capacity(std::size_t wanted, std::size_t room) {
        const std::size_t room_before = wanted - room - size();
        buffer_.reallocate(wanted, room_before, top_, size());
        set_top(buffer_.begin() + room_before);
    }

    // After all elements have moved.
    void set_top(T* top) noexcept {
        backlog_end_ = top + size();
        sorted_end_ = top + sorted_size();
        top_ = top;
    }

    small_buffer<T, Allocator, MostLocal> buffer_;
    T* top_ = buffer_.end();
    T* sorted_end_ = top_;
    T* backlog_end_ = top_;
    std::uint16_t reserved_ = 0;
    bool stays_outside_ = false;
    pacing<Kernel> pacing_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
