// Where workers search and sleep while nothing is queued, and where the end of the work is found.
//
// The head of parallel_queue.hpp says why no end comes early and no wake-up is lost.
#pragma once

#include <atomic>
#include <condition_variable>
#include <mutex>
#include <thread>

#include "guarded.hpp"

namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail {

// Each worker keeps its own, and only the waiting room changes it. A searching worker is busy too.
enum class activity : std::uint8_t { idle, busy, searching };

// A check of the Contents runs under the mutex, so a caller must hold none of their locks.
template <class Contents, class Traits>
class waiting_room {
public:
    explicit waiting_room(Contents& contents) noexcept : contents_(contents) {}
    waiting_room(const waiting_room&) = delete;
    waiting_room& operator=(const waiting_room&) = delete;
    // A thread that has seen the effect of set_stopped() may be here before that call has returned.
    ~waiting_room() { const std::lock_guard<std::mutex> hold(mutex_); }

    // Acquire: what came before stop() happens before a call that sees it.
    bool is_stopped() const noexcept { return is_stopped_.load(std::memory_order_acquire); }

    void set_stopped(bool is_stopped) {
        const auto hold = lock();
        is_stopped_ = is_stopped;
        end_round();
    }

    SIMD_QUICKHEAP_NOINLINE void become_busy(activity& own) {
        const auto hold = lock();
        change(own, activity::busy);
    }

    SIMD_QUICKHEAP_NOINLINE void become_idle(activity& own) {
        const auto hold = lock();
        change(own, activity::idle);
        if (busy_ != 0 || sleepers_ == 0) return;
        contents_.check_finds_nothing(false) ? end_round() : wake_one();
    }

    // Ends each push and pop. Relaxed: the lock that the caller has just released orders this read
    // after a sleeper's check.
    SIMD_QUICKHEAP_INLINE void end_call(activity& own) {
        if (own == activity::searching || needs_searcher_.load(std::memory_order_relaxed))
            [[unlikely]] {
            pass_search_on(own);
        }
    }

    // For a busy worker whose pop has found nothing. True if it should try again. Otherwise the
    // work has ended, and the worker is idle.
    SIMD_QUICKHEAP_NOINLINE bool wait_for_work(activity& own) {
        if (!is_stopped() && finds_element(own == activity::searching ? yields_before_sleeping : 0))
            return true;
        auto hold = lock();
        if (is_stopped()) {
            change(own, activity::idle);
            return false;
        }
        if (own == activity::searching) {
            needs_searcher_ = true;
            const auto check = [&] { return contents_.check_finds_nothing(true); };
            if (!detail::on_failure(check, [&] { publish(); })) return publish(), true;
        } else if (searchers_ < max_searchers) {
            change(own, activity::searching);
            return true;
        }
        return sleep(own, hold);
    }

private:
    friend inspector;

    // Sleeping and waking take some tens of microseconds, and so do this many yields.
    static constexpr unsigned yields_before_sleeping = 64;
    // Each searcher takes a core and reads all shards again and again. Further workers sleep at
    // once.
    static constexpr std::size_t max_searchers = 2;

    std::unique_lock<std::mutex> lock() {
        Traits::took("lock_waiting_room");
        return std::unique_lock<std::mutex>(mutex_);
    }

    bool finds_element(unsigned yields) {
        for (; !contents_.finds_element(); --yields) {
            // Relaxed: the count only decides whether looking again is worth it.
            if (yields == 0 || busy_.load(std::memory_order_relaxed) < 2) return false;
            std::this_thread::yield();
        }
        return true;
    }

    SIMD_QUICKHEAP_NOINLINE void pass_search_on(activity& own) {
        const bool was_searching = own == activity::searching;
        if (!was_searching && !contents_.seems_occupied()) return;
        const auto hold = lock();
        if (was_searching) change(own, activity::busy);
        if (needs_searcher_ && !(was_searching && contents_.check_finds_nothing(false))) wake_one();
    }

    // The rest needs the mutex.

    // False if the round ends first.
    bool sleep(activity& own, std::unique_lock<std::mutex>& hold) {
        ++sleepers_;
        change(own, activity::idle);
        if (busy_ == 0) return end_round(), false;
        const std::uint64_t round = round_;
        // Also runs if the thread is cancelled. A wake-up then goes to another sleeper.
        const at_exit stop_sleeping([&] {
            if (round_ != round) return;
            if (--sleepers_ == 0) has_wake_up_ = false;
            if (has_wake_up_) changed_.notify_one();
            publish();
        });
        changed_.wait(hold, [&] { return round_ != round || has_wake_up_; });
        if (round_ != round) return false;
        has_wake_up_ = false;
        change(own, activity::searching);
        return true;
    }

    void change(activity& own, activity next) noexcept {
        busy_ = busy_ + (next != activity::idle) - (own != activity::idle);
        searchers_ = searchers_ + (next == activity::searching) - (own == activity::searching);
        own = next;
        publish();
    }

    void publish() noexcept {
        // No needless store, since every call of every worker reads this cache line.
        const bool needed = sleepers_ != 0 && searchers_ == 0 && !has_wake_up_;
        if (needs_searcher_ != needed) needs_searcher_ = needed;
    }

    void wake_one() noexcept {
        has_wake_up_ = true;
        publish();
        changed_.notify_one();
    }

    void end_round() noexcept {
        sleepers_ = 0;
        has_wake_up_ = false;
        ++round_;
        publish();
        changed_.notify_all();
    }

    // All change only under the mutex. Pushes and pops read the first two, so those lie apart.
    alignas(sharing_bytes) std::atomic<bool> needs_searcher_ = false;
    std::atomic<bool> is_stopped_ = false;
    Contents& contents_;
    alignas(sharing_bytes) std::atomic<std::size_t> busy_ = 0;
    std::size_t searchers_ = 0;
    std::size_t sleepers_ = 0;  // of this round
    bool has_wake_up_ = false;  // any sleeper may take it
    std::uint64_t round_ = 0;
    std::mutex mutex_;
    std::condition_variable changed_;
};

}  // namespace sqh::inline SIMD_QUICKHEAP_TARGET::detail
