// Runs move-only tasks at their deadlines, and cancels some on the way.
#include <chrono>
#include <future>
#include <iostream>
#include <memory>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>
#include <thread>
#include <utility>

using namespace std::chrono_literals;
using std::chrono::steady_clock;

struct timer {
    steady_clock::time_point deadline;
    int owner;
    std::packaged_task<void()> task;
};

std::packaged_task<void()> announce(const char* text) {
    return std::packaged_task<void()>(
        [owned = std::make_unique<std::string>(text)] { std::cout << *owned << '\n'; });
}

int main() {  // NOLINT(bugprone-exception-escape)
    const auto start = steady_clock::now();
    sqh::simd_quickheap<timer, sqh::smallest_first<&timer::deadline>> timers;
    timers.push({start + 30ms, 1, announce("close the connection")});
    timers.push({start + 10ms, 1, announce("send the request")});
    timers.push({start + 20ms, 2, announce("retry")});
    timers.push({start + 10ms, 1, announce("log the request")});

    const auto cancelled = erase_if(timers, [](const timer& each) { return each.owner == 2; });
    std::cout << "cancelled " << cancelled << '\n';

    while (!timers.empty()) {
        std::this_thread::sleep_until(timers.top().deadline);
        std::packaged_task<void()> task = timers.pop().task;
        std::future<void> done = task.get_future();
        task();
        done.get();  // rethrows what the task has thrown, which would otherwise be lost
    }
}
