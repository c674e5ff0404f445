// The timer examples are there to be copied, so they must hold up under odd use.
#include <atomic>
#include <memory>

// The classes have no header. Each main gets another name, and so lacks a return statement.
// NOLINTBEGIN(bugprone-suspicious-include)
#ifdef __GNUC__
#pragma GCC diagnostic ignored "-Wreturn-type"
#endif
#define main timer_queue_main
#include "../../examples/timer_queue.cpp"
#undef main
#define main timer_thread_main
#include "../../examples/timer_thread.cpp"
#undef main
// NOLINTEND(bugprone-suspicious-include)

namespace {

bool a_queue_never_fires_the_longest_delay() {
    timer_queue timers;
    bool fired = false;
    timers.after(5ms,
                 [&] { timers.after(std::chrono::milliseconds::max(), [&] { fired = true; }); });
    timers.run();
    return !fired;
}

bool a_thread_never_fires_the_longest_delay() {
    std::atomic<bool> fired = false;
    std::promise<void> sentinel;
    const std::future<void> has_passed = sentinel.get_future();
    timer_thread timers;
    timers.after(std::chrono::steady_clock::duration::max(), [&] { fired = true; });
    timers.after(std::chrono::hours::max(), [&] { fired = true; });
    timers.after(1ms, [&] { sentinel.set_value(); });
    has_passed.wait();
    return !fired;
}

bool a_dropped_callback_may_cancel() {
    bool has_left = false;
    {
        timer_thread timers;
        const auto other = timers.after(1h, [] {});
        const auto cancel_other = [&timers, &has_left, other](void* /*null*/) {
            has_left = !timers.cancel(other);
        };
        timers.after(1h, [guard = std::shared_ptr<void>(nullptr, cancel_other)] {});
    }
    return has_left;
}

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
    const bool passed = a_queue_never_fires_the_longest_delay() &&
                        a_thread_never_fires_the_longest_delay() && a_dropped_callback_may_cancel();
    return passed ? 0 : 1;
}
