// A thread that runs callbacks at their deadlines. Any thread may start or cancel a timer, and so
// may a callback.
#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <functional>
#include <future>
#include <iostream>
#include <mutex>
#include <simd_quickheap/addressable_queue.hpp>
#include <thread>
#include <utility>

using namespace std::chrono_literals;

namespace {

class timer_thread {
    using clock = std::chrono::steady_clock;
    using queue = sqh::addressable_queue<clock::time_point, std::function<void()>>;

public:
    using timer = queue::handle;

    timer_thread() = default;
    timer_thread(const timer_thread&) = delete;
    timer_thread& operator=(const timer_thread&) = delete;

    // Drops the timers that have not fired. A callback must not destroy its own timer_thread.
    ~timer_thread() {
        {
            const std::lock_guard hold(mutex_);
            is_closed_ = true;
        }
        changed_.notify_one();
        thread_.join();
        timers_
            .clear();  // while all members are alive, since a callback's captures may call cancel()
    }

    // The callback must not be empty, and must not throw. A delay too long for the clock, such as
    // hours::max(), never ends.
    template <class Rep, class Period>
    timer after(std::chrono::duration<Rep, Period> delay, std::function<void()> callback) {
        const std::lock_guard hold(mutex_);
        // Swapped in, so that a throw does not destroy the callback under the lock.
        const timer added = timers_.emplace(deadline_after(delay));
        timers_.value(added).swap(callback);
        if (timers_.top() == added) changed_.notify_one();  // the thread sleeps for too long
        return added;
    }

    // False if the callback has started or was cancelled before. Either way it is not running once
    // this returns, unless it is the caller, so what it uses may then be destroyed.
    bool cancel(timer which) {
        // Destroyed after the lock is released, since its captures may call this class.
        std::function<void()> callback;
        std::unique_lock hold(mutex_);
        if (timers_.contains(which)) {
            callback.swap(timers_.value(which));
            return timers_.erase(which);
        }
        if (std::this_thread::get_id() != thread_.get_id())
            finished_.wait(hold, [&] { return !is_running_ || running_ != which; });
        return false;
    }

private:
    // Checks in floating point, since converting a long delay to the clock's ticks would overflow.
    template <class Rep, class Period>
    static clock::time_point deadline_after(std::chrono::duration<Rep, Period> delay) {
        const clock::time_point now = clock::now();
        const std::chrono::duration<double> seconds = delay;
        if (seconds <= 0s) return now;
        if (seconds >= clock::time_point::max() - now - 1s) return clock::time_point::max();
        return now + std::chrono::ceil<clock::duration>(delay);
    }

    void run() {
        std::unique_lock hold(mutex_);
        while (!is_closed_) {
            if (timers_.empty()) {
                changed_.wait(hold);
            } else if (const clock::time_point due = timers_.top_key(); clock::now() < due) {
                // Some libraries overflow on a far deadline, so this wakes once an hour.
                changed_.wait_until(hold, std::min(due, clock::now() + 1h));
            } else {
                fire_first(hold);
            }
        }
    }

    // The callback runs and is destroyed without the lock, so it may start and cancel timers.
    void fire_first(std::unique_lock<std::mutex>& hold) {
        running_ = timers_.top();
        is_running_ = true;
        std::function<void()> callback;
        callback.swap(timers_.value(running_));
        timers_.pop();
        hold.unlock();
        callback();
        callback = nullptr;
        hold.lock();
        is_running_ = false;
        finished_.notify_all();
    }

    std::mutex mutex_;
    std::condition_variable changed_;
    std::condition_variable finished_;
    queue timers_;
    timer running_;
    bool is_running_ = false;
    bool is_closed_ = false;
    std::thread thread_{[this] { run(); }};  // last, since it uses all the others
};

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
    std::promise<void> woken;
    std::promise<void> started;
    const std::future<void> has_woken = woken.get_future();
    const std::future<void> has_started = started.get_future();
    timer_thread timers;

    const auto timeout = timers.after(1h, [] { std::cout << "timed out\n"; });
    std::this_thread::sleep_for(20ms);  // the thread now sleeps for an hour
    timers.after(1ms, [&] { woken.set_value(); });
    has_woken.wait();
    std::cout << "an earlier deadline wakes the thread\n";
    if (timers.cancel(timeout)) std::cout << "cancelled in time\n";

    const auto slow = timers.after(0ms, [&] {
        started.set_value();
        std::this_thread::sleep_for(20ms);
        std::cout << "the callback has finished\n";
    });
    has_started.wait();
    if (!timers.cancel(slow)) std::cout << "too late to cancel, but no longer running\n";
}
