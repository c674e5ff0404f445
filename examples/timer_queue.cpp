// Timers that can be cancelled and rescheduled. A handle may safely outlive its timer.
#include <algorithm>
#include <chrono>
#include <functional>
#include <iostream>
#include <simd_quickheap/addressable_queue.hpp>
#include <utility>

using namespace std::chrono_literals;

class timer_queue {
    using queue = sqh::addressable_queue<std::chrono::milliseconds, std::function<void()>>;

public:
    using timer = queue::handle;

    timer after(std::chrono::milliseconds delay, std::function<void()> action) {
        return timers_.push(deadline_after(delay), std::move(action));
    }

    // Both return false if the timer has fired or was cancelled.
    bool reschedule(timer which, std::chrono::milliseconds delay) {
        return timers_.update(which, deadline_after(delay));
    }
    bool cancel(timer which) { return timers_.erase(which); }

    // A real loop would sleep until timers_.top_key().
    void run() {
        while (!timers_.empty() && timers_.top_key() != never) {
            // Popped before it runs, so an action may start, move and cancel timers.
            const auto due = timers_.pop();
            now_ = due.key;
            std::cout << now_.count() << " ms: ";
            due.value();
        }
    }

private:
    // Never in the past. The sum would overflow for milliseconds::max(), which stands for "never".
    std::chrono::milliseconds deadline_after(std::chrono::milliseconds delay) const {
        return now_ + std::clamp(delay, 0ms, never - now_);
    }

    static constexpr auto never = std::chrono::milliseconds::max();

    queue timers_;
    std::chrono::milliseconds now_{0};
};

int main() {  // NOLINT(bugprone-exception-escape)
    timer_queue timers;
    const auto idle = timers.after(100ms, [] { std::cout << "idle, closing\n"; });
    const auto retry = timers.after(80ms, [] { std::cout << "retrying\n"; });
    timers.after(30ms, [&] {
        std::cout << "a reply arrives\n";
        timers.cancel(retry);
        timers.reschedule(idle, 100ms);
    });
    timers.run();
    std::cout << (timers.cancel(idle) ? "cancelled" : "too late to cancel") << '\n';
}
