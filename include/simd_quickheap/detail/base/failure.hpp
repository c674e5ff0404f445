// Exceptions and broken preconditions, also in a build without exceptions.
#pragma once

#include "compiler.hpp"

// Checks a precondition within the library, if SIMD_QUICKHEAP_CHECKED is defined, as it is for the
// tests and fuzzers. It changes no type, so files built with and without it can share a queue.
#ifdef SIMD_QUICKHEAP_CHECKED
#define SIMD_QUICKHEAP_ASSERT(...) \
    ((__VA_ARGS__) ? void() : detail::stop("simd_quickheap: in " __FILE__ ", not " #__VA_ARGS__))
#else
#define SIMD_QUICKHEAP_ASSERT(...) void()
#endif

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Returns action(). If that throws, runs repair and rethrows. Unlike a destructor, repair may throw
// too.
template <class Action, class Repair>
SIMD_QUICKHEAP_INLINE auto on_failure(Action action, [[maybe_unused]] Repair repair) {
#ifdef SIMD_QUICKHEAP_EXCEPTIONS
    try {
        return action();
    } catch (...) {
        repair();
        throw;
    }
#else
    return action();
#endif
}

// Runs action, and then cleanup whether action has thrown or not.
template <class Action, class Cleanup>
SIMD_QUICKHEAP_INLINE void and_finally(Action action, Cleanup cleanup) {
    detail::on_failure(action, cleanup);
    cleanup();
}

// Runs cleanup at the end of its scope, where and_finally() would be in the way of a return value.
template <class Cleanup>
class at_exit {
public:
    explicit at_exit(Cleanup cleanup) noexcept : cleanup_(cleanup) {}
    at_exit(const at_exit&) = delete;
    at_exit& operator=(const at_exit&) = delete;
    SIMD_QUICKHEAP_INLINE ~at_exit() { cleanup_(); }

private:
    Cleanup cleanup_;
};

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

// Checks a precondition that users must meet.
SIMD_QUICKHEAP_INLINE void expect([[maybe_unused]] bool precondition,
                                  [[maybe_unused]] const char* message) noexcept {
#ifndef NDEBUG
    if (!precondition) stop(message);
#endif
}

// The tests define this class, to check each class's invariant on its private members.
struct inspector;

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
