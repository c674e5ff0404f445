// A container behind a spin lock, with a hint that tells without the lock whether it is empty.
//
// Not a std::mutex: releasing that takes a second atomic exchange, which costs as much as a push.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <memory>
#include <thread>
#include <utility>

#include "../base/compiler.hpp"
#include "../base/failure.hpp"
#include "../base/plain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// CPUs fetch cache lines in pairs, so what different cores write must lie this far apart.
inline constexpr std::size_t sharing_bytes = 2 * line_bytes;

// What a thread does between two tries for a lock.
class backoff {
public:
    void pause() noexcept {
        if (++tries_ < spins) return;
        if (tries_ < spins + yields) return std::this_thread::yield();
        // A yield does not give the core to a holder with a lower priority. A sleep does.
        std::this_thread::sleep_for(std::chrono::microseconds(int{nap_microseconds}));
    }

private:
    // A holder that has a core is usually done within this many tries.
    static constexpr std::size_t spins = 256;
    static constexpr std::size_t yields = 256;
    static constexpr int nap_microseconds = 50;

    std::size_t tries_ = 0;
};

template <class Contents>
class held;

// The only way to the contents is a held<Contents>.
template <class Contents>
class guarded {
public:
    template <class... Args>
    explicit guarded(const Args&... args) : contents_(args...) {}

    // As of the last release of the lock. Relaxed: whoever acts on the answer takes the lock.
    bool seems_occupied() const noexcept { return is_occupied_.load(std::memory_order_relaxed); }

private:
    friend held<Contents>;

    // Acquire here and release in unlock(): all that one holder did happens before the next.
    SIMD_QUICKHEAP_INLINE bool take() noexcept {
        return !is_locked_.exchange(true, std::memory_order_acquire);
    }

    SIMD_QUICKHEAP_INLINE void unlock() noexcept {
        is_occupied_.store(!contents_.empty(), std::memory_order_relaxed);  // a hint, see above
        is_locked_.store(false, std::memory_order_release);
    }

    SIMD_QUICKHEAP_NOINLINE void wait() noexcept {
        // Relaxed: take() does the ordering. Only reading disturbs the holder less.
        for (backoff patience; is_locked_.load(std::memory_order_relaxed) || !take();)
            patience.pause();
    }

    alignas(sharing_bytes) std::atomic<bool> is_locked_ = false;
    std::atomic<bool> is_occupied_ = false;
    Contents contents_;
};

// Holds at most one lock, and releases it at its end.
template <class Contents>
class held {
public:
    held() = default;
    SIMD_QUICKHEAP_INLINE explicit held(guarded<Contents>& target) noexcept
        : target_(std::addressof(target)) {
        if (!target.take()) [[unlikely]] {
            target.wait();
        }
    }
    held(const held&) = delete;
    held& operator=(const held&) = delete;
    SIMD_QUICKHEAP_INLINE ~held() { release(); }

    bool try_lock(guarded<Contents>& target) noexcept {
        SIMD_QUICKHEAP_ASSERT(target_ == nullptr);
        if (target.take()) target_ = std::addressof(target);
        return target_ != nullptr;
    }

    SIMD_QUICKHEAP_INLINE void release() noexcept {
        if (target_ != nullptr) std::exchange(target_, nullptr)->unlock();
    }

    Contents& get() const noexcept { return target_->contents_; }

private:
    guarded<Contents>* target_ = nullptr;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
