// The elements that pop first, sorted, and the buffer that they lie in.
//
//     | room | front, in pop order | backlog | room |
//
// A pop moves nothing, and an insertion shifts only the elements that pop earlier. While a queue is
// small, all its other elements follow unsorted, as the backlog. Once it has layers there is none,
// and the front lies against the buffer's end.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/compiler.hpp"
#include "../base/erase_from.hpp"
#include "../base/failure.hpp"
#include "../base/gather.hpp"
#include "../base/memory.hpp"
#include "../base/path.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// A few plain elements fit in the object itself: an allocation would take longer than all that a
// tiny queue does.
template <class T, class Allocator, class Kernel>
class front {
    static constexpr std::size_t local_bytes = 2 * line_bytes;
    static constexpr std::size_t local_alignment = alignof(std::max_align_t);

public:
    static constexpr std::size_t local_capacity =
        plain<T> && alignof(T) <= local_alignment
            ? smaller(local_bytes / sizeof(T), Kernel::geometry::least_crowded)
            : 0;

    explicit front(const Allocator& allocator) noexcept : memory_(allocator) { use_local(); }
    front(const front&) = delete;
    front& operator=(const front&) = delete;
    ~front() {
        clear();
        free_buffer();
    }

    element_memory<T, Allocator>& memory() noexcept { return memory_; }
    const element_memory<T, Allocator>& memory() const noexcept { return memory_; }

    T* begin() const noexcept { return top_; }
    T* end() const noexcept { return end_; }
    bool empty() const noexcept { return top_ == end_; }
    std::size_t size() const noexcept { return detail::length(top_, end_); }

    T* backlog_end() const noexcept { return last_; }
    bool has_backlog() const noexcept { return end_ != last_; }
    std::size_t size_with_backlog() const noexcept { return detail::length(top_, last_); }

    std::size_t capacity() const noexcept { return detail::length(start_, stop_); }
    std::size_t spare() const noexcept { return capacity() - size_with_backlog(); }
    bool room_before() const noexcept { return top_ != start_; }
    bool room_behind() const noexcept { return last_ != stop_; }
    bool is_local() const noexcept { return stop_ == local_end(); }

    // Moves the border to the backlog, either way. Precondition: that many are in pop order.
    void set_size(std::size_t count) noexcept { end_ = top_ + count; }

    // Precondition: there is room behind, and the element does not pop before the front's last.
    SIMD_QUICKHEAP_INLINE void append(T& element) {
        Kernel::traits::took(path::append_to_front);
        T* const at = last_;
        memory_.construct(at, std::move(element));
        last_ = at + 1;
        if (end_ == at) end_ = at + 1;
    }

    // Copies const elements, or moves others; they stay alive. Precondition: there is room behind.
    template <class Source>
    void append_to_backlog(Source* first, std::size_t count) {
        memory_.construct_from(last_, first, count);
        last_ += count;
    }

    // Precondition for these two: there is room before. If the comparator throws, nothing has
    // changed.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE bool insert_behind_top(Compare& compare, T& element) {
        return Kernel::insert(compare, memory_, start_, top_, end_, element);
    }

    SIMD_QUICKHEAP_INLINE void push_top(T& element) {
        T* const at = top_ - 1;
        memory_.construct(at, std::move(element));
        top_ = at;
    }

    SIMD_QUICKHEAP_INLINE void drop_top() noexcept { memory_.destroy(top_++); }

    SIMD_QUICKHEAP_INLINE void drop_second() {
        memory_.assign(top_ + 1, *top_);
        drop_top();
    }

    // Precondition: empty, with room before. Copies const elements, or moves others; they stay
    // alive.
    template <class Source>
    void fill(Source* sorted, std::size_t count) {
        memory_.construct_from(end_ - count, sorted, count);
        top_ = end_ - count;
    }

    // The same, from source[order[0]], source[order[1]] and so on.
    SIMD_QUICKHEAP_INLINE void fill(T* source, const std::int32_t* order, std::size_t count) {
        if constexpr (plain<T>) {
            detail::gather(top_ = end_ - count, source, order, count);
        } else {
            while (count != 0) push_top(source[order[--count]]);
        }
    }

    // Keeps the first `count` elements, against the buffer's end.
    void truncate(std::size_t count) {
        memory_.destroy(top_ + count, last_);
        end_ = last_ = top_ + count;
        slide(spare());
    }

    // Moves everything within the buffer, to leave that much room before it.
    SIMD_QUICKHEAP_NOINLINE void slide(std::size_t room) {
        memory_.shift(start_ + room, top_, size_with_backlog());
        moved_to(start_ + room);
    }

    // Tests every element of the front but the top.
    template <class Predicate>
    void erase_behind_top(Predicate& condemns) {
        T* const spared = top_;
        auto test = [&](T& element) {
            return std::addressof(element) != spared && condemns(element);
        };
        detail::erase_from<-1>(memory_, end_, top_, test);
    }

    template <class Predicate>
    void erase_in_backlog(Predicate& condemns) {
        detail::erase_from<1>(memory_, end_, last_, condemns);
    }

    // Leaves that much room behind.
    void clear(std::size_t room = 0) noexcept {
        memory_.destroy(top_, last_);
        top_ = end_ = last_ = stop_ - room;
    }

    // Moves to another buffer, and leaves that much room behind. Precondition: it all fits.
    SIMD_QUICKHEAP_NOINLINE void set_capacity(std::size_t wanted, std::size_t room = 0) {
        const std::size_t count = size_with_backlog();
        T* const start = reinterpret_cast<T*>(memory_.allocate(wanted * sizeof(T)));
        T* const top = start + (wanted - room - count);
        detail::on_failure([&] { memory_.move_to(top, top_, count); },
                           [&] { memory_.deallocate(static_cast<void*>(start)); });
        free_buffer();
        start_ = start;
        stop_ = start + wanted;
        moved_to(top);
    }

    void reserve(std::size_t wanted) {
        if (wanted > capacity()) set_capacity(wanted);
    }

    // Precondition: just made or reset.
    void take(front& other) noexcept {
        if (!other.is_local()) {
            top_ = other.top_;
            end_ = other.end_;
            last_ = other.last_;
            start_ = other.start_;
            stop_ = other.stop_;
        } else if constexpr (local_capacity != 0) {
            fill(other.top_, other.size_with_backlog());
            set_size(other.size());
        }
        other.use_local();
    }

    void reset() noexcept {
        clear();
        free_buffer();
        use_local();
    }

private:
    T* local_end() const noexcept {
        return reinterpret_cast<T*>(const_cast<std::byte*>(local_.data()) + local_bytes);
    }

    void use_local() noexcept {
        top_ = end_ = last_ = stop_ = local_end();
        start_ = stop_ - local_capacity;
    }

    void moved_to(T* top) noexcept {
        last_ = top + size_with_backlog();
        end_ = top + size();
        top_ = top;
    }

    void free_buffer() noexcept {
        if (!is_local()) memory_.deallocate(static_cast<void*>(start_));
    }

    alignas(local_alignment) std::array<std::byte, local_bytes> local_;
    T* top_;
    T* end_;
    T* last_;  // of the backlog
    T* start_;
    T* stop_;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<T, Allocator> memory_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
