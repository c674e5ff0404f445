// How threads start on a parallel_queue, fail in it, wait and leave. A fault hangs, or is reported
// by ThreadSanitizer. Only the main thread may use Catch2.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>
#include <memory>
#include <optional>
#include <simd_quickheap/parallel_queue.hpp>
#include <thread>
#include <vector>

#include "support/catch.hpp"
#include "support/faults.hpp"
#include "support/invariants.hpp"

#ifdef __GLIBC__
#include <pthread.h>
#endif

using sqh::detail::inspector;
using namespace std::chrono_literals;

namespace {

using int_queue = sqh::parallel_queue<int>;

void wait_until(const auto& condition) {
    while (!condition()) std::this_thread::sleep_for(50us);
}

std::vector<std::future<void>> start_threads(std::size_t count, const auto& body) {
    std::vector<std::future<void>> threads;
    while (threads.size() != count) threads.push_back(std::async(std::launch::async, body));
    return threads;
}

// Calls a hook each time that a thread is about to take the waiting room's mutex.
struct hooked : sqh::kernel_traits<> {
    static inline thread_local void (*hook)() = nullptr;
    static void took(support::path way) noexcept {
        if (way == support::path("lock_waiting_room") && hook != nullptr) hook();
    }
};

}  // namespace

TEST_CASE("work() does each task once, with fewer or more threads than the queue was made for") {
    for (const std::size_t threads : {1U, 2U, 9U}) {
        int_queue open(4);
        open.push(1);
        std::atomic<int> sum = 0;
        const auto task = [&](int node, int_queue::worker& mine) {
            sum += node;
            if (node < 512) mine.push(2 * node), mine.push(2 * node + 1);
        };
        for (auto& each : start_threads(threads, [&] { open.work(task); })) each.get();
        open.work(task);  // a thread that comes late
        CHECK((sum == 1023 * 1024 / 2 && open.size() == 0 && !open.stopped()));
    }
}

TEST_CASE("a task that throws stops all threads, reaches its caller, and leaves the rest queued") {
    for (int round = 0; round < 30; ++round) {
        int_queue open(3);
        open.push(1);
        std::atomic<std::size_t> left = 1;
        const auto producer = open.make_worker();  // so only stop() can end the others
        const auto task = [&](int node, auto& mine) {
            --left;
            if (node < 512) mine.push(2 * node), mine.push(2 * node + 1), left += 2;
            if (node == 1 + 17 * round) throw support::injected_fault{};
        };
        int thrown = 0;
        for (auto& each : start_threads(4, [&] { open.work(task); })) {
            try {
                each.get();
            } catch (const support::injected_fault&) {
                ++thrown;
            }
        }
        REQUIRE((thrown == 1 && open.stopped() && open.size() == left));
        for (auto mine = open.make_worker(); mine.try_pop();) --left;
        REQUIRE(left == 0);
    }
}

TEST_CASE("the queue may be destroyed once its element has popped, or its stop has been seen") {
    for (std::size_t round = 0; round < 200; ++round) {
        auto replies = std::make_unique<int_queue>(1 + round % 2);
        std::thread server(
            [&, queue = replies.get()] { round % 4 < 2 ? queue->push(42) : queue->stop(); });
        for (auto mine = replies->make_worker(); !replies->stopped() && !mine.try_pop();)
            std::this_thread::yield();
        replies.reset();
        server.join();
    }
}

TEST_CASE("the destructor waits for a push that is still waking a worker") {
    using queue_type = sqh::parallel_queue<int, sqh::smallest_first<>, std::allocator<int>, hooked>;
    static std::atomic<int> stage;
    stage = 0;
    auto queue = std::make_unique<queue_type>(2);
    std::optional owner(queue->make_worker());
    std::thread sleeper([&] { queue->make_worker().next(); });
    wait_until([&] { return inspector::sleepers(*queue) == 1; });
    std::thread server([raw = queue.get()] {
        hooked::hook = [] {
            stage = 1;
            std::this_thread::sleep_for(50ms);
            stage = 2;
        };
        raw->push(42);
    });
    wait_until([&] { return stage != 0; });
    owner->try_pop();
    queue->stop();
    owner.reset();
    sleeper.join();
    queue.reset();
    CHECK(stage == 2);
    server.join();
}

// Other standard libraries end the program when a thread is cancelled in a condition variable.
#if defined(__GLIBC__) && defined(_GLIBCXX_RELEASE) && _GLIBCXX_RELEASE >= 12
TEST_CASE("a thread that is cancelled in next() or work() leaves the queue whole") {
    for (int round = 0; round < 40; ++round) {
        int_queue open(2);
        std::optional producer(open.make_worker());
        std::atomic<int> popped = 0;
        const auto consume = [&] { open.work([&](int /*element*/, auto& /*mine*/) { ++popped; }); };
        std::thread cancelled(consume);
        wait_until([&] { return inspector::sleepers(open) == 1; });
        std::thread survivor(consume);
        wait_until([&] { return inspector::sleepers(open) == 2; });
        // In every second round, a wake-up is on its way to the cancelled thread.
        if (round % 2 == 0) producer->push(1);
        pthread_cancel(cancelled.native_handle());
        cancelled.join();
        if (round % 2 != 0) producer->push(1);
        wait_until([&] { return popped == 1 && inspector::sleepers(open) == 1; });
        producer.reset();
        survivor.join();
        REQUIRE_FALSE((open.stopped() || open.make_worker().next()));
    }
}
#endif

TEST_CASE("in a narrow search, few of many idle workers look for work at once") {
    constexpr std::size_t workers = 32;
    int_queue open(workers);
    std::optional producer(open.make_worker());
    std::atomic<std::size_t> most_searchers = 0;
    std::atomic<std::size_t> awake_in_all = 0;
    constexpr int tasks = 20'000;
    auto threads = start_threads(workers, [&] {
        open.work([&](int task, auto& mine) {
            most_searchers = std::max<std::size_t>(most_searchers, inspector::searchers(open));
            awake_in_all += workers - inspector::sleepers(open);
            if (task != tasks) mine.push(task + 1);
        });
    });
    wait_until([&] { return inspector::sleepers(open) == workers; });
    producer->push(1);
    producer.reset();
    for (auto& each : threads) each.get();
    CHECK(most_searchers <= 3);
    CHECK(awake_in_all / tasks < workers / 2);
}

TEST_CASE("a thread that sleeps on a lock is woken by its release") {
    sqh::detail::spin_lock lock;
    REQUIRE(lock.try_lock());
    std::thread waiter([&] { lock.wait_for_lock(1h); });
    std::this_thread::sleep_for(50ms);
    lock.unlock();
    waiter.join();
    CHECK_FALSE(lock.try_lock());
}
