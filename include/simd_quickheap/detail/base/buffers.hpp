// Two owners of raw room for values. Their users construct and destroy the values.
#pragma once

#include "memory.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Allocated room.
template <class T, class Allocator>
class raw_array {
public:
    explicit raw_array(const Allocator& allocator) noexcept
        : memory_(rebound<T, Allocator>(allocator)) {}
    raw_array(const Allocator& allocator, std::size_t capacity) : raw_array(allocator) {
        first_ = reinterpret_cast<T*>(memory_.allocate(capacity * sizeof(T)));
        capacity_ = capacity;
    }
    raw_array(const raw_array&) = delete;
    raw_array& operator=(const raw_array&) = delete;
    ~raw_array() {
        if (first_ != nullptr) memory_.deallocate(static_cast<void*>(first_));
    }

    Allocator allocator() const noexcept { return Allocator(memory_.allocator()); }
    std::size_t max_size() const noexcept { return memory_.max_bytes() / sizeof(T); }
    std::size_t capacity() const noexcept { return capacity_; }
    T* data() const noexcept { return first_; }

    SIMD_QUICKHEAP_PRIMITIVE T& operator[](std::size_t i) const noexcept {
        SIMD_QUICKHEAP_ASSERT(i < capacity_);
        return first_[i];
    }

    // Keeps the first `count` values, which must be plain.
    void reserve(std::size_t capacity, std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(plain<T> || count == 0);
        if (capacity <= capacity_) return;
        raw_array fresh(allocator(), capacity);
        if constexpr (plain<T>) {
            if (count != 0) detail::copy_bytes(fresh.first_, first_, count);
        }
        swap(fresh);
    }

    // Precondition: the allocators are equal.
    void swap(raw_array& other) noexcept {
        first_ = detail::exchange(other.first_, first_);
        capacity_ = detail::exchange(other.capacity_, capacity_);
    }

private:
    T* first_ = nullptr;
    std::size_t capacity_ = 0;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<T, rebound<T, Allocator>> memory_;
};

// Room within the object while a few elements suffice, at most `MostLocal`, and allocated
// otherwise.
template <class T, class Allocator, std::size_t MostLocal>
class small_buffer {
public:
    using memory_type = element_memory<T, Allocator>;

    explicit small_buffer(const Allocator& allocator) noexcept : memory_(allocator) { use_local(); }
    small_buffer(const small_buffer&) = delete;
    small_buffer& operator=(const small_buffer&) = delete;
    ~small_buffer() { deallocate(); }

    // Only plain elements qualify, so that moving the object cannot throw.
    static constexpr std::size_t local_capacity() noexcept {
        constexpr bool fits = plain<T> && alignof(T) <= local_alignment;
        return fits ? smaller(local_bytes / sizeof(T), MostLocal) : 0;
    }

    memory_type& memory() noexcept { return memory_; }
    const memory_type& memory() const noexcept { return memory_; }

    T* begin() const noexcept { return begin_; }
    T* end() const noexcept { return end_; }
    std::size_t capacity() const noexcept { return detail::length(begin_, end_); }
    bool is_local() const noexcept { return end_ == local_end(); }

    // Moves `count` elements to `offset` in a new allocation. After a throw they are where they
    // were.
    SIMD_QUICKHEAP_INLINE void reallocate(std::size_t wanted, std::size_t offset, T* first,
                                          std::size_t count) {
        SIMD_QUICKHEAP_ASSERT(offset + count <= wanted);
        T* const fresh = reinterpret_cast<T*>(memory_.allocate(wanted * sizeof(T)));
        detail::on_failure([&] { memory_.move_to(fresh + offset, first, count); },
                           [&] { memory_.deallocate(static_cast<void*>(fresh)); });
        deallocate();
        begin_ = fresh;
        end_ = fresh + wanted;
    }

    void take_allocation(small_buffer& other) noexcept {
        SIMD_QUICKHEAP_ASSERT(is_local() && !other.is_local());
        begin_ = other.begin_;
        end_ = other.end_;
        other.use_local();
    }

    // Frees any allocation. That leaves the room within the object, or none at all.
    void reset(bool with_local_room) noexcept {
        deallocate();
        use_local();
        if (!with_local_room) begin_ = end_;
    }

private:
    // An allocation would take longer than all that a queue of this many bytes does.
    static constexpr std::size_t local_bytes = 2 * line_bytes;
    static constexpr std::size_t local_alignment = alignof(std::max_align_t);

    T* local_end() const noexcept {
        return reinterpret_cast<T*>(const_cast<std::byte*>(local_.data()) + local_bytes);
    }

    void use_local() noexcept {
        end_ = local_end();
        begin_ = end_ - local_capacity();
    }

    void deallocate() noexcept {
        if (!is_local()) memory_.deallocate(static_cast<void*>(begin_));
    }

    alignas(local_alignment) std::array<std::byte, local_bytes> local_;
    T* begin_;
    T* end_;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS memory_type memory_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
