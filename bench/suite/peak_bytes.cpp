// Replaces the global operator new, so that every queue's memory is counted the same way.
#include <algorithm>
#include <cstdlib>
#include <new>

#include "trial.hpp"

namespace {

std::ptrdiff_t held = 0;
std::ptrdiff_t peak = 0;

}  // namespace

void* operator new(std::size_t size) {
    void* const memory = std::malloc(std::max<std::size_t>(size, 1));
    if (memory == nullptr) throw std::bad_alloc();
    held += static_cast<std::ptrdiff_t>(size);
    peak = std::max(peak, held);
    return memory;
}

// std::allocator frees with the size, and every queue here allocates through it.
void operator delete(void* memory, std::size_t size) noexcept {
    held -= static_cast<std::ptrdiff_t>(size);
    std::free(memory);
}

void operator delete(void* memory) noexcept {
    std::free(memory);
}

std::size_t bench::peak_bytes(const std::function<void()>& work) {
    held = peak = 0;
    work();
    return static_cast<std::size_t>(peak);
}
