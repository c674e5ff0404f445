// What both winner trees need for their nodes: an array, and copies that take no branch.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>
#include <utility>

#include "../base/memory.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Allocated room for plain values, which its user writes before it reads them.
template <class T, class Allocator>
class plain_array {
public:
    explicit plain_array(const Allocator& allocator) noexcept
        : memory_(rebound<T, Allocator>(allocator)) {}
    plain_array(const plain_array&) = delete;
    plain_array& operator=(const plain_array&) = delete;
    ~plain_array() { deallocate(); }

    Allocator allocator() const noexcept { return Allocator(memory_.allocator()); }
    T* data() const noexcept { return first_; }
    std::size_t capacity() const noexcept { return capacity_; }

    T& operator[](std::size_t i) const noexcept {
        SIMD_QUICKHEAP_ASSERT(i < capacity_);
        return first_[i];
    }

    // Keeps the first `count` values.
    void reserve(std::size_t capacity, std::size_t count) {
        if (capacity <= capacity_) return;
        T* const fresh = reinterpret_cast<T*>(memory_.allocate(capacity * sizeof(T)));
        if (count != 0) detail::copy_bytes(fresh, first_, count);
        deallocate();
        first_ = fresh;
        capacity_ = capacity;
    }

    // Precondition: the allocators are equal.
    void swap(plain_array& other) noexcept {
        std::swap(first_, other.first_);
        std::swap(capacity_, other.capacity_);
    }

private:
    void deallocate() noexcept {
        if (first_ != nullptr) memory_.deallocate(static_cast<void*>(first_));
    }

    T* first_ = nullptr;
    std::size_t capacity_ = 0;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS element_memory<T, rebound<T, Allocator>> memory_;
};

// left < right ? a : b, for signed integers left and right.
template <class Signed, class Word>
SIMD_QUICKHEAP_INLINE Word if_less(Signed left, Signed right, Word a, Word b) noexcept {
    static_assert(std::is_signed_v<Signed>);
#if defined(__x86_64__) && defined(__GNUC__)
    __asm__("{cmp %2, %1; cmovl %3, %0|cmp %1, %2; cmovl %0, %3}"
            : "+r"(b)
            : "r"(left), "re"(right), "r"(a)
            : "cc");
    return b;
#else
    return left < right ? a : b;
#endif
}

// Replaces (high, low) by (other_high, other_low) if that pair is less.
SIMD_QUICKHEAP_INLINE void keep_lesser_pair(std::int64_t& high, std::uint32_t& low,
                                            const std::int64_t& other_high,
                                            const std::uint32_t& other_low) noexcept {
#if defined(__x86_64__) && defined(__GNUC__)
    std::int64_t difference = high;
    __asm__(
        "{cmp %4, %1; sbb %3, %2; cmovge %3, %0; cmovge %4, %1"
        "|cmp %1, %4; sbb %2, %3; cmovge %0, %3; cmovge %1, %4}"
        : "+&r"(high), "+&r"(low), "+&r"(difference)
        : "rm"(other_high), "rm"(other_low)
        : "cc");
#else
    const bool is_less = pair_less(other_high, other_low, high, low);
    high = is_less ? other_high : high;
    low = is_less ? other_low : low;
#endif
}

// Copies if the condition holds, a word at a time and without a branch.
template <plain T>
SIMD_QUICKHEAP_INLINE void assign_if(bool condition, T& to, const T& from) noexcept {
    using word = std::conditional_t<sizeof(T) % sizeof(std::size_t) == 0, std::size_t, unsigned>;
    static_assert(sizeof(T) % sizeof(word) == 0);
    auto* const target = reinterpret_cast<std::byte*>(std::addressof(to));
    const auto* const source = reinterpret_cast<const std::byte*>(std::addressof(from));
    SIMD_QUICKHEAP_UNROLL
    for (std::size_t at = 0; at != sizeof(T); at += sizeof(word)) {
        detail::store_as(target + at, if_less(int{condition}, 1, load_as<word>(target + at),
                                              load_as<word>(source + at)));
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
