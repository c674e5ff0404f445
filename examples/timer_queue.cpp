// Timers that can be cancelled and rescheduled. A handle may safely outlive its timer.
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
        return timers_.push(now_ + delay, std::move(action));
    }

    // Both return false if the timer has fired or was cancelled.
    bool reschedule(timer which, std::chrono::milliseconds delay) {
        return timers_.update(which, now_ + delay);
    }
    bool cancel(timer which) { return timers_.erase(which); }

    // A real loop would sleep until timers_.key(timers_.top()).
    void run() {
        // Popped before it runs, so an action may start, move and cancel timers.
        while (const auto due = timers_.try_pop()) {
            now_ = due->key;
            std::cout << now_.count() << " ms: ";
            due->value();
        }
    }

private:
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
