// A container behind a lock, with a size that can be read without the lock.
#pragma once

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "../base/failure.hpp"
#include "../base/plain.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// CPUs fetch cache lines in pairs, so what different cores write must lie this far apart.
inline constexpr std::size_t sharing_bytes = 2 * line_bytes;

// Spins for a while, and then sleeps until the lock is released. Not a std::mutex: releasing that
// takes a second atomic exchange, which would slow the whole queue by a quarter.
class spin_lock {
public:
    SIMD_QUICKHEAP_INLINE bool try_lock() noexcept {
        return !is_locked_.exchange(true, std::memory_order_acquire);
    }

    // unlock() has no fence, so it can miss a thread that falls asleep within the same few
    // nanoseconds. That thread looks again after `recheck`.
    SIMD_QUICKHEAP_NOINLINE void wait_for_lock(
        std::chrono::milliseconds recheck = std::chrono::milliseconds(10)) {
        for (;;) {
            for (unsigned tries = 0; tries != spins + yields; ++tries) {
                // Only reading disturbs the holder less.
                if (!is_locked_.load(std::memory_order_relaxed) && try_lock()) return;
                if (tries >= spins) std::this_thread::yield();
            }
            // A yield does not give the core to a holder with a lower priority. A sleep does.
            std::unique_lock<std::mutex> hold(mutex_);
            has_sleepers_ = true;
            if (is_locked_) released_.wait_for(hold, recheck);
        }
    }

    SIMD_QUICKHEAP_INLINE void unlock() noexcept {
        is_locked_.store(false, std::memory_order_release);
        std::atomic_signal_fence(std::memory_order_seq_cst);
        if (has_sleepers_.load(std::memory_order_relaxed)) [[unlikely]] {
            wake_sleepers();
        }
    }

private:
    // A holder that has a core is usually done within this many tries.
    static constexpr unsigned spins = 256;
    static constexpr unsigned yields = 64;

    SIMD_QUICKHEAP_RARE void wake_sleepers() noexcept {
        const std::lock_guard<std::mutex> hold(mutex_);
        has_sleepers_ = false;
        released_.notify_all();
    }

    std::atomic<bool> is_locked_ = false;
    std::atomic<bool> has_sleepers_ = false;
    std::mutex mutex_;
    std::condition_variable released_;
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
    std::size_t last_size() const noexcept { return size_.load(std::memory_order_relaxed); }

private:
    friend held<Contents>;

    alignas(sharing_bytes) std::atomic<std::size_t> size_ = 0;
    spin_lock lock_;
    Contents contents_;
};

// Holds at most one lock, and releases it at its end. A thread can be cancelled while it waits for
// a lock, so no destructor may wait for one.
template <class Contents>
class held {
public:
    held() = default;
    SIMD_QUICKHEAP_INLINE explicit held(guarded<Contents>& target) { lock(target); }
    held(const held&) = delete;
    held& operator=(const held&) = delete;
    SIMD_QUICKHEAP_INLINE ~held() { release(); }

    SIMD_QUICKHEAP_INLINE void lock(guarded<Contents>& target) {
        SIMD_QUICKHEAP_ASSERT(target_ == nullptr);
        if (!target.lock_.try_lock()) [[unlikely]] {
            target.lock_.wait_for_lock();
        }
        target_ = std::addressof(target);
    }

    bool try_lock(guarded<Contents>& target) noexcept {
        SIMD_QUICKHEAP_ASSERT(target_ == nullptr);
        if (target.lock_.try_lock()) target_ = std::addressof(target);
        return target_ != nullptr;
    }

    SIMD_QUICKHEAP_INLINE void release() noexcept {
        if (target_ == nullptr) return;
        target_->size_.store(get().size(), std::memory_order_relaxed);
        detail::exchange(target_, nullptr)->lock_.unlock();
    }

    Contents& get() const noexcept { return target_->contents_; }

private:
    guarded<Contents>* target_ = nullptr;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
