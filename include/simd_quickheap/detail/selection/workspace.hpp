// The one allocation of a top_k.
//
//     | the ladder's table | slots for elements | scratch memory for the selector |
#pragma once

#include <cstddef>
#include <utility>

#include "../base/memory.hpp"
#include "../kernel/concept.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Its user constructs and destroys the elements.
template <class T, class Allocator>
class workspace {
public:
    using memory_type = element_memory<T, Allocator>;

    explicit workspace(const Allocator& allocator) noexcept : memory_(allocator) {}
    workspace(const workspace&) = delete;
    workspace& operator=(const workspace&) = delete;
    ~workspace() { reset(); }

    memory_type& memory() noexcept { return memory_; }
    const memory_type& memory() const noexcept { return memory_; }

    run<T>* table() const noexcept { return reinterpret_cast<run<T>*>(start_); }
    T* begin() const noexcept { return begin_; }
    T* end() const noexcept { return end_; }
    T* scratch() const noexcept { return end_; }
    std::size_t capacity() const noexcept { return detail::length(begin_, end_); }

    // Moves the first `count` elements to a new allocation. After a throw they are where they were.
    void reallocate(std::size_t rungs, std::size_t capacity, std::size_t scratch_bytes,
                    std::size_t count) {
        const std::size_t table_bytes = round_up(rungs * sizeof(run<T>), memory_type::alignment);
        std::byte* const fresh =
            memory_.allocate(table_bytes + capacity * sizeof(T) + scratch_bytes);
        T* const first = reinterpret_cast<T*>(fresh + table_bytes);
        detail::on_failure([&] { memory_.move_to(first, begin_, count); },
                           [&] { memory_.deallocate(fresh); });
        reset();
        start_ = fresh;
        begin_ = first;
        end_ = first + capacity;
    }

    void take(workspace& other) noexcept {
        SIMD_QUICKHEAP_ASSERT(start_ == nullptr);
        start_ = std::exchange(other.start_, nullptr);
        begin_ = std::exchange(other.begin_, nullptr);
        end_ = std::exchange(other.end_, nullptr);
    }

    void reset() noexcept {
        if (start_ != nullptr) memory_.deallocate(std::exchange(start_, nullptr));
        begin_ = end_ = nullptr;
    }

private:
    std::byte* start_ = nullptr;
    T* begin_ = nullptr;
    T* end_ = nullptr;
    SIMD_QUICKHEAP_NO_UNIQUE_ADDRESS memory_type memory_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
