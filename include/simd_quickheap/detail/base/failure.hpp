// Exceptions and broken preconditions, also in a build without exceptions.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <stdexcept>

#include "compiler.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Runs action, and if that throws, repair. Unlike a destructor, repair may itself throw.
template <class Action, class Repair>
SIMD_QUICKHEAP_INLINE void on_failure(Action action, [[maybe_unused]] Repair repair) {
#ifdef SIMD_QUICKHEAP_EXCEPTIONS
    try {
        action();
    } catch (...) {
        repair();
        throw;
    }
#else
    action();
#endif
}

[[noreturn]] inline void stop(const char* message) noexcept {
    static_cast<void>(std::fprintf(stderr, "%s\n", message));
    std::abort();
}

[[noreturn]] inline void throw_length_error(const char* message) {
#ifdef SIMD_QUICKHEAP_EXCEPTIONS
    throw std::length_error(message);
#else
    stop(message);
#endif
}

SIMD_QUICKHEAP_INLINE void expect([[maybe_unused]] bool precondition,
                                  [[maybe_unused]] const char* message) noexcept {
#ifndef NDEBUG
    if (!precondition) stop(message);
#endif
}

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
