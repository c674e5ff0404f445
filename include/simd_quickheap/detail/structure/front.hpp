// The elements that pop first, as a sorted array within a buffer.
//
//     | room | elements, in pop order | room |
//            ^ top_                   ^ end_
//
// A pop moves nothing, and an insertion shifts only the elements that pop earlier.
#pragma once

#include "../base/buffers.hpp"
#include "../order/before.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Members that take an element move from it. If the comparator throws, no element has moved.
template <class T, class Compare, class Allocator, class Kernel, std::size_t MostLocal>
class front {
public:
    using memory_type = element_memory<T, Allocator>;

    explicit front(const Allocator& allocator) noexcept : buffer_(allocator) {}
    front(const front&) = delete;
    front& operator=(const front&) = delete;
    ~front() { memory().destroy(top_, end_); }

    memory_type& memory() noexcept { return buffer_.memory(); }
    const memory_type& memory() const noexcept { return buffer_.memory(); }

    T* begin() const noexcept { return top_; }
    T* end() const noexcept { return end_; }
    bool empty() const noexcept { return top_ == end_; }
    bool has_second() const noexcept { return top_ + 1 != end_; }
    std::size_t size() const noexcept { return detail::length(top_, end_); }
    std::size_t capacity() const noexcept { return buffer_.capacity(); }
    bool has_room_before() const noexcept { return top_ != buffer_.begin(); }
    std::size_t room_behind() const noexcept { return detail::length(end_, buffer_.end()); }
    bool is_within_object() const noexcept { return buffer_.is_local(); }

    // Pushing.

    // False if the element would not be the new top, or there is no room before the old one.
    SIMD_QUICKHEAP_INLINE bool try_push_top(Compare& compare, T& element) {
        if (!has_room_before() || !(empty() || detail::before(compare, element, *top_)))
            return false;
        push_top(element);
        return true;
    }

    SIMD_QUICKHEAP_INLINE void push_top(T& element) {
        SIMD_QUICKHEAP_ASSERT(has_room_before());
        T* const at = top_ - 1;
        memory().construct(at, std::move(element));
        top_ = at;
    }

    // Precondition: the element does not pop before the top. Returns what Kernel::insert() does.
    SIMD_QUICKHEAP_INLINE std::size_t insert(Compare& compare, T& element) {
        SIMD_QUICKHEAP_ASSERT(has_room_before() && !empty());
        return Kernel::insert(compare, memory(), buffer_.begin(), top_, end_, element);
    }

    // Shifts the later elements instead. False, and no change, if those are more than `most`.
    SIMD_QUICKHEAP_INLINE bool try_insert_from_back(Compare& compare, T& element,
                                                    std::size_t most) {
        SIMD_QUICKHEAP_ASSERT(room_behind() != 0 && most < size());
        T* const last = end_;
        T* slot = last;
        for (; detail::before(compare, element, slot[-1]); --slot) {
            if (slot == last - most) return false;
        }
        Kernel::traits::took("insert_from_back");
        memory().construct(last, std::move(slot == last ? element : last[-1]));
        end_ = last + 1;  // now, in case an assignment throws
        if (slot == last) return true;
        for (T* at = last - 1; at != slot; --at) memory().assign(at, at[-1]);
        memory().assign(slot, element);
        return true;
    }

    // Moves a pivot, and then `count` elements, in behind the only element. `order` lists their
    // indices in pop order, or is null if they lie in that order.
    SIMD_QUICKHEAP_INLINE void refill(T& pivot, T* first, std::size_t count,
                                      const std::int32_t* order) {
        SIMD_QUICKHEAP_ASSERT(size() == 1 && room_behind() == 0 && count + 2 <= capacity());
        temporary<T, memory_type> old_top(memory(), std::move(*top_));
        drop_top();
        if (order == nullptr) {
            Kernel::traits::took("refill_sorted");
            memory().construct_from(top_ - count, first, count);
            top_ -= count;
        } else if constexpr (plain<T>) {
            detail::gather(top_ -= count, first, order, count);
        } else {
            for (std::size_t i = count; i-- != 0;) push_top(first[order[i]]);
        }
        push_top(pivot);
        push_top(old_top.get());
    }

    // Removing.

    SIMD_QUICKHEAP_INLINE void drop_top() noexcept {
        SIMD_QUICKHEAP_ASSERT(!empty());
        memory().destroy(top_++);
    }

    SIMD_QUICKHEAP_INLINE void drop_second() {
        SIMD_QUICKHEAP_ASSERT(size() >= 2);
        memory().assign(top_ + 1, *top_);
        drop_top();
    }

    void erase_behind_top_if(auto& predicate) {
        T* const spared = top_;
        auto test = [&](T& element) {
            return std::addressof(element) != spared && predicate(element);
        };
        detail::erase_from<-1>(memory(), end_, top_, test);
    }

    // Leaves the kept elements against the buffer's end.
    void keep_first(std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(count <= size());
        memory().destroy(top_ + count, end_);
        end_ = top_ + count;
        slide(0);
    }

    // Leaves `room` slots behind.
    void clear(std::size_t room = 0) noexcept {
        SIMD_QUICKHEAP_ASSERT(room <= capacity());
        memory().destroy(top_, end_);
        top_ = end_ = buffer_.end() - room;
    }

    // The array's end. The caller answers for the order of the elements that it takes in, and for
    // the lifetime of those that it gives up.

    SIMD_QUICKHEAP_INLINE void extend(std::size_t count) noexcept { end_ += count; }
    SIMD_QUICKHEAP_INLINE void shorten(std::size_t count) noexcept { end_ -= count; }

    // Copies the elements if they are const, and moves from them otherwise.
    template <class Element>
    void append_run(Element* first, std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(count <= room_behind());
        memory().construct_from(end_, first, count);
        end_ += count;
    }

    // The buffer. `room` is the number of slots to leave behind the elements.

    SIMD_QUICKHEAP_NOINLINE void slide(std::size_t room) {
        memory().shift(buffer_.end() - room - size(), top_, size());
        note_moved(room);
    }

    // Slides a buffer within the object by hand, to its start: memmove is slower for so few bytes.
    // First in, first out slides at every push if the elements fill that buffer.
    SIMD_QUICKHEAP_INLINE void slide_to_start() noexcept {
        T* to = buffer_.begin();
        // Opaque, or compilers would use wide loads, which must wait for the last slide's stores.
        for (T *from = top_, *last = end_; from != last; from = detail::opaque(from) + 1)
            detail::put(to++, *from);
        top_ = buffer_.begin();
        end_ = to;
    }

    SIMD_QUICKHEAP_NOINLINE void set_capacity(std::size_t wanted, std::size_t room) {
        buffer_.reallocate(wanted, wanted - room - size(), top_, size());
        note_moved(room);
    }

    void ensure_capacity(std::size_t wanted) {
        if (wanted > capacity()) set_capacity(wanted, 0);
    }

    // From now on, elements enter only allocated memory, where a move of the queue leaves them.
    // This passes to every front that takes them.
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
            end_ = other.end_;
        } else if constexpr (plain<T>) {
            // A move cannot allocate, so elements from within another object lie within this one.
            buffer_.reset(!stays_outside_ || !other.empty());
            clear(other.size());
            append_run(other.top_, other.size());
        }
        other.top_ = other.end_;  // the elements are no longer its own
        other.reset();
    }

    void reset() noexcept {
        clear();
        buffer_.reset(!stays_outside_);
        top_ = end_ = buffer_.end();
    }

private:
    friend inspector;

    void note_moved(std::size_t room) noexcept {
        top_ = buffer_.end() - room - size();
        end_ = buffer_.end() - room;
    }

    small_buffer<T, Allocator, MostLocal> buffer_;
    // Between the buffer's pointers and these two. Otherwise, with an AVX flag, g++ sets all four
    // in one store, and the first push must wait to read them.
    bool stays_outside_ = false;
    T* top_ = buffer_.end();
    T* end_ = top_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
