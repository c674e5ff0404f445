// How an element from outside becomes one that a queue may move from.
#pragma once

#include <memory>
#include <utility>

#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/memory.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Calls use(element) on a new element. Constructs it outside the queue, since the arguments may
// refer into the queue.
template <class T, class Allocator, class Use, class... Args>
SIMD_QUICKHEAP_INLINE auto with_new(element_memory<T, Allocator>& memory, Use use, Args&&... args) {
    if constexpr (plain<T>) {
        T element = memory.make(std::forward<Args>(args)...);
        return use(element);
    } else {
        temporary<T, element_memory<T, Allocator>> element(memory, std::forward<Args>(args)...);
        return use(element.get());
    }
}

// Calls use() with the value of an element that belongs to someone else, and makes no extra move
// unless the allocator must construct it. If use() throws, the element is left as it was.
template <class T, class Allocator, class Use>
SIMD_QUICKHEAP_INLINE void with_adopted(element_memory<T, Allocator>& memory, Use use, T& element) {
    if constexpr (plain<T>) {
        detail::with_new(memory, use, std::as_const(element));
    } else if constexpr (element_memory<T, Allocator>::constructs) {
        temporary<T, element_memory<T, Allocator>> own(memory, std::move(element));
        detail::on_failure([&] { use(own.get()); },
                           // NOLINTNEXTLINE(bugprone-use-after-move): moves it back
                           [&] { memory.assign(std::addressof(element), own.get()); });
    } else {
        use(element);
    }
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
