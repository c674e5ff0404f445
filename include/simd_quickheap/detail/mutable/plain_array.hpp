// Allocated room for plain values, which its user writes before it reads them.
#pragma once

#include <cstddef>
#include <memory>
#include <utility>

#include "../base/compiler.hpp"
#include "../base/memory.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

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

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
