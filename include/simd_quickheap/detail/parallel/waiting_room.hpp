// Where workers sleep while nothing is queued, and where the end of the work is found.
//
// The head of parallel_queue.hpp says why no end comes early and no wake-up is lost.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <mutex>

#include "../base/path.hpp"
#include "guarded.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// `contents.is_empty()` is the scan. It runs under the mutex, so a caller must hold no other lock.
template <class Traits>
class waiting_room {
public:
    // Relaxed: the lock that the caller has just released orders this after a sleeper's scan.
    bool has_sleepers() const noexcept { return sleepers_.load(std::memory_order_relaxed) != 0; }

    // Acquire: what came before stop() happens before a call that sees it.
    bool is_stopped() const noexcept { return is_stopped_.load(std::memory_order_acquire); }

    // Relaxed: the answer only decides whether waiting is worth it.
    bool has_several_busy() const noexcept { return busy_.load(std::memory_order_relaxed) > 1; }

    SIMD_QUICKHEAP_NOINLINE void become_busy() {
        const auto hold = lock();
        ++busy_;
    }

    // For a busy worker that does not wait.
    SIMD_QUICKHEAP_NOINLINE void become_idle(auto& contents) {
        const auto hold = lock();
        if (--busy_ == 0 && has_sleepers() && contents.is_empty()) end_round();
    }

    // For a busy worker that has found nothing. True if it should look again, and then it is busy.
    // Otherwise the work has ended, and it is idle.
    SIMD_QUICKHEAP_NOINLINE bool wait(auto& contents) {
        auto hold = lock();
        ++sleepers_;
        if (!is_stopped() && !contents.is_empty()) {
            --sleepers_;
            return true;
        }
        if (--busy_ == 0 || is_stopped()) {
            end_round();
            return false;
        }
        const std::uint64_t round = round_;
        changed_.wait(hold, [&] { return round_ != round || wake_ups_ != 0; });
        if (round_ != round) return false;
        --wake_ups_;
        ++busy_;
        return true;
    }

    // The sleeper leaves the count at once, so the pushes that follow need not come here.
    SIMD_QUICKHEAP_NOINLINE void wake_one(const auto& contents) {
        if (!contents.seems_occupied()) return;
        const auto hold = lock();
        if (!has_sleepers()) return;
        --sleepers_;
        ++wake_ups_;
        changed_.notify_one();
    }

    void set_stopped(bool is_stopped) {
        const auto hold = lock();
        is_stopped_ = is_stopped;
        end_round();
    }

private:
    std::unique_lock<std::mutex> lock() {
        Traits::took(path::lock_waiting_room);
        return std::unique_lock<std::mutex>(mutex_);
    }

    void end_round() noexcept {
        sleepers_ = 0;
        wake_ups_ = 0;
        ++round_;
        changed_.notify_all();
    }

    // All change only under the mutex. Pushes and pops read the first two, so those lie apart.
    alignas(sharing_bytes) std::atomic<std::size_t> sleepers_ = 0;  // waiting, and not yet woken
    std::atomic<bool> is_stopped_ = false;
    alignas(sharing_bytes) std::atomic<std::size_t> busy_ = 0;
    std::size_t wake_ups_ = 0;  // any sleeper may take one
    std::uint64_t round_ = 0;
    std::mutex mutex_;
    std::condition_variable changed_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
