// A thread that runs callbacks at their deadlines. Any thread may start or cancel a timer, and so
// may a callback.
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

    // Drops the timers that have not fired.
    ~timer_thread() {
        {
            const std::lock_guard hold(mutex_);
            is_closed_ = true;
        }
        changed_.notify_one();
        thread_.join();
    }

    // The callback must not throw.
    timer after(clock::duration delay, std::function<void()> callback) {
        const std::lock_guard hold(mutex_);
        const timer added = timers_.push(clock::now() + delay, std::move(callback));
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
    void run() {
        std::unique_lock hold(mutex_);
        while (!is_closed_) {
            if (timers_.empty()) {
                changed_.wait(hold);
            } else if (const clock::time_point due = timers_.top_key(); clock::now() < due) {
                changed_.wait_until(hold, due);  // a copy, since the queue changes meanwhile
            } else {
                fire_first(hold);
            }
        }
    }

    // The callback runs and is destroyed without the lock, so it may start and cancel timers.
    void fire_first(std::unique_lock<std::mutex>& hold) {
        running_ = timers_.top();
        is_running_ = true;
        std::function<void()> callback = timers_.pop().value;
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
