// The elements that pop first, sorted.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <utility>

#include "../base/arithmetic.hpp"
#include "../base/branchless.hpp"
#include "../base/compiler.hpp"
#include "../base/erase_from.hpp"
#include "../base/failure.hpp"
#include "../base/memory.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// The elements lie in pop order against the end of a buffer, so that a pop moves nothing and an
// insertion shifts only those that pop earlier. Kernels may load and store whole vectors, counted
// from that end. A few plain elements fit in the object itself: an allocation would take longer
// than all that a tiny queue does.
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
    bool full() const noexcept { return top_ == limit_; }
    std::size_t size() const noexcept { return detail::length(top_, end_); }
    std::size_t capacity() const noexcept { return detail::length(limit_, end_); }

    // Precondition for these two: not full. If the comparator throws, nothing has changed.
    template <class Compare>
    SIMD_QUICKHEAP_INLINE void insert_behind_top(Compare& compare, T& element) {
        Kernel::insert(compare, memory_, top_, end_, element);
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

    // Precondition: empty. Copies const elements, or moves others; they stay alive.
    template <class Source>
    void fill(Source* sorted, std::size_t count) {
        memory_.construct_from(end_ - count, sorted, count);
        top_ = end_ - count;
    }

    // The same, from source[order[0]], source[order[1]] and so on.
    SIMD_QUICKHEAP_INLINE void fill(T* source, const std::int32_t* order, std::size_t count) {
        if constexpr (plain<T>) {
            T* const first = top_ = end_ - count;
            // Opaque, or it becomes a vector gather, which is slower.
            const auto fetch = [&](std::size_t i) SIMD_QUICKHEAP_INLINE_LAMBDA {
                detail::put(first + i,
                            source[opaque<std::size_t>(static_cast<std::uint32_t>(order[i]))]);
            };
            if (count < 4) {
                for (std::size_t i = 0; i < count; ++i) fetch(i);
                return;
            }
            // The last four overlap the others, so that only one branch depends on the count.
            for (std::size_t i = 0; i + 4 < count; i += 4) {
                fetch(i), fetch(i + 1), fetch(i + 2), fetch(i + 3);
            }
            fetch(count - 4), fetch(count - 3), fetch(count - 2), fetch(count - 1);
        } else {
            while (count != 0) push_top(source[order[--count]]);
        }
    }

    // Keeps the first `count` elements.
    void truncate(std::size_t count) {
        T* const kept = end_ - count;
        if constexpr (plain<T>) {
            detail::copy_bytes(kept, top_, count);
        } else {
            while (count-- != 0) memory_.assign(kept + count, top_[count]);
            memory_.destroy(top_, kept);
        }
        top_ = kept;
    }

    // Tests every element but the top.
    template <class Predicate>
    void erase_behind_top(Predicate& condemns) {
        T* const spared = top_;
        auto test = [&](T& element) {
            return std::addressof(element) != spared && condemns(element);
        };
        detail::erase_from<-1>(memory_, end_, top_, test);
    }

    void clear() noexcept {
        memory_.destroy(top_, end_);
        top_ = end_;
    }

    // Precondition: the elements fit.
    SIMD_QUICKHEAP_NOINLINE void set_capacity(std::size_t wanted) {
        const std::size_t count = size();
        const bool local = wanted <= local_capacity;
        if (local ? is_local() : wanted == capacity()) return;
        T* const new_end = local ? local_end() : allocate_buffer(wanted);
        detail::on_failure([&] { memory_.move_to(new_end - count, top_, count); },
                           [&] {
                               if (!local) free_buffer(new_end, wanted);
                           });
        free_buffer();
        end_ = new_end;
        top_ = end_ - count;
        limit_ = end_ - (local ? local_capacity : wanted);
    }

    // Precondition: just made or reset.
    void take(front& other) noexcept {
        if (other.is_local()) {
            if constexpr (local_capacity != 0) fill(other.top_, other.size());
        } else {
            top_ = other.top_;
            end_ = other.end_;
            limit_ = other.limit_;
        }
        other.use_local();
    }

    void reset() noexcept {
        clear();
        free_buffer();
        use_local();
    }

private:
    static constexpr std::size_t buffer_bytes(std::size_t capacity) noexcept {
        return round_up(capacity * sizeof(T), element_memory<T, Allocator>::alignment);
    }

    T* local_end() noexcept { return reinterpret_cast<T*>(local_.data() + local_bytes); }
    bool is_local() noexcept { return end_ == local_end(); }

    void use_local() noexcept {
        top_ = end_ = local_end();
        limit_ = end_ - local_capacity;
    }

    T* allocate_buffer(std::size_t capacity) {
        const std::size_t bytes = buffer_bytes(capacity);
        return reinterpret_cast<T*>(memory_.allocate(bytes) + bytes);
    }

    void free_buffer(T* buffer_end, std::size_t capacity) noexcept {
        memory_.deallocate(reinterpret_cast<std::byte*>(buffer_end) - buffer_bytes(capacity));
    }

    void free_buffer() noexcept {
        if (!is_local()) free_buffer(end_, capacity());
    }

    alignas(local_alignment) std::array<std::byte, local_bytes> local_;
    T* top_;
    T* end_;
    T* limit_;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<T, Allocator> memory_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
