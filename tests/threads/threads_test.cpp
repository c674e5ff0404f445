// parallel_queue on real threads, more of them than most machines have cores. A lost wake-up hangs,
// and then fails by the time limit. Only the main thread may use Catch2.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <random>
#include <simd_quickheap/parallel_queue.hpp>
#include <thread>
#include <vector>

#include "support/faults.hpp"
#include "support/invariants.hpp"
#include "support/property.hpp"

using namespace support;
using sqh::detail::inspector;

namespace {

std::size_t draw_below(std::size_t bound) {
    static std::atomic<std::uint64_t> threads_seen = 0;
    thread_local std::minstd_rand random(
        static_cast<unsigned>((test_seed() * 1000 + ++threads_seen) * 2654435761U >> 8U));
    return random() % bound;
}

// For about as long as a worker looks for work before it sleeps.
void nap() {
    std::this_thread::sleep_for(std::chrono::microseconds(draw_below(150)));
}

// Loses the core now and then just before it takes a lock, which widens every race.
struct jittery : sqh::kernel_traits<> {
    static void took(support::path way) noexcept {
        if (way == support::path("try_shared_lock") && draw_below(64) == 0)
            std::this_thread::yield();
        if (way == support::path("lock_waiting_room") && draw_below(4) == 0) nap();
    }
};

// While this is not 0, about one comparison or allocation in so many throws.
std::atomic<std::size_t> fail_one_in = 0;

void maybe_fail(std::size_t rarity) {
    if (fail_one_in != 0 && draw_below(fail_one_in * rarity) == 0) throw injected_fault{};
}

// The payload is no atomic, so ThreadSanitizer checks that a push happens before its pop.
using job = std::unique_ptr<std::uint32_t>;

job make_job(std::size_t number) {
    return std::make_unique<std::uint32_t>(static_cast<std::uint32_t>(number));
}

// Stops the program if two threads call one copy at once.
struct private_order {
    bool operator()(const job& a, const job& b) {
        maybe_fail(30);
        if (std::exchange(is_in_use, true)) std::abort();
        if (draw_below(2000) == 0) std::this_thread::yield();
        is_in_use = false;
        return *a % 97 > *b % 97;
    }
    bool is_in_use = false;
};

template <class T>
struct failing_allocator {
    using value_type = T;
    failing_allocator() = default;
    template <class Other>
    explicit failing_allocator(const failing_allocator<Other>& /*other*/) {}
    T* allocate(std::size_t count) { return maybe_fail(1), std::allocator<T>().allocate(count); }
    void deallocate(T* memory, std::size_t count) { std::allocator<T>().deallocate(memory, count); }
    bool operator==(const failing_allocator&) const = default;
};

using job_queue = sqh::parallel_queue<job, private_order, failing_allocator<job>, jittery>;
using worker = job_queue::worker;

// Runs work(worker, index) on that many threads. Every worker exists before any starts.
void on_threads(job_queue& queue, std::size_t count, const auto& work) {
    std::vector<worker> workers;
    workers.reserve(count);
    while (workers.size() != count) workers.push_back(queue.make_worker());
    std::vector<std::thread> threads;
    threads.reserve(count);
    for (std::size_t i = 0; i < count; ++i) {
        threads.emplace_back([&, i] {
            worker mine = std::move(workers[i]);
            work(mine, i);
        });
    }
    for (std::thread& each : threads) each.join();
}

// Job n makes jobs n * fan + 1 to n * fan + fan, as far as they exist. With a fan of 1, the queue
// is empty most of the time.
class job_tree {
public:
    job_tree(std::size_t size, std::size_t fan) : visits_(size), fan_(fan) {}

    void expand(const job& parent, const auto& push) {
        if (draw_below(fan_ == 1 ? 8 : 300) == 0) nap();
        const std::size_t last = std::min(visits_.size() - 1, (*parent + 1) * fan_);
        for (std::size_t child = *parent * fan_ + 1; child <= last; ++child) push(child);
        ++visits_[*parent];
        done_.fetch_add(1, std::memory_order_relaxed);  // relaxed, so that it hides no race
    }

    void expand(const job& parent, worker& mine) {
        expand(parent, [&](std::size_t child) { mine.push(make_job(child)); });
    }

    std::size_t done() const { return done_.load(std::memory_order_relaxed); }
    bool is_done() const { return done() == visits_.size(); }
    bool visited_each_once() const {
        return std::all_of(visits_.begin(), visits_.end(), [](int count) { return count == 1; });
    }

private:
    std::vector<int> visits_;
    std::size_t fan_;
    std::atomic<std::size_t> done_ = 0;
};

// Calls body(queue, tree, workers) on a queue that holds the root, for many shapes of all three.
void for_many_shapes(const auto& body) {
    for (std::size_t round = 0; round < 24; ++round) {
        const std::size_t threads = 1 + draw_below(round % 8 == 0 ? 64 : 6);
        const std::size_t workers = 2 + draw_below(10);
        const std::size_t fan = round % 3 == 0 ? 1 : 2 + draw_below(round);
        INFO("seed " << test_seed() << ", " << threads << " threads, " << workers
                     << " workers, fan " << fan);
        job_queue queue(threads);
        job_tree tree(fan == 1 ? 100 : 3000, fan);
        queue.push(make_job(0));
        body(queue, tree, workers);
    }
}

void wait_until(const auto& condition) {
    while (!condition()) nap();
}

}  // namespace

TEST_CASE("each element pops once, and no worker's next() ends before all work is done") {
    for_many_shapes([](job_queue& queue, job_tree& tree, std::size_t workers) {
        std::atomic<int> early_ends = 0;
        on_threads(queue, workers, [&](worker& mine, std::size_t) {
            while (const auto best = mine.next()) tree.expand(*best, mine);
            if (!tree.is_done()) ++early_ends;
        });
        REQUIRE((early_ends == 0 && tree.visited_each_once()));
    });
}

TEST_CASE("k long tasks run at once on k workers, wherever they were pushed") {
    for (std::size_t round = 0; round < 60; ++round) {
        const std::size_t k = 2 + draw_below(12);
        job_queue queue(1 + draw_below(k + 2));
        std::atomic<std::size_t> running = 0;
        std::atomic<std::size_t> finished = 0;
        on_threads(queue, k, [&](worker& mine, std::size_t index) {
            const auto run_long_task = [&] {
                ++running;
                wait_until([&] { return running == k; });
                ++finished;
            };
            // The first task makes the others, which may still lie in its buffers while it runs.
            if (index == 0) {
                if (round % 2 == 0) wait_until([&] { return inspector::sleepers(queue) != 0; });
                for (std::size_t i = 1; i < k; ++i)
                    round % 3 == 0 ? queue.push(make_job(i)) : mine.push(make_job(i));
                run_long_task();
            }
            while (mine.next()) run_long_task();
        });
        REQUIRE(finished == k);
    }
}

TEST_CASE("a worker that falls asleep just as an element comes is woken") {
    for (const std::size_t threads : {1U, 2U, 16U}) {
        constexpr std::size_t jobs = 700;
        job_queue queue(threads);
        std::atomic<std::size_t> popped = 0;
        on_threads(queue, 2, [&](worker& mine, std::size_t index) {
            for (std::size_t i = 0; index == 0 && i < jobs; ++i) {
                nap();
                i % 2 == 0 ? queue.push(make_job(i)) : mine.push(make_job(i));
                while (popped == i) std::this_thread::yield();
            }
            while (index == 1 && mine.next()) ++popped;
        });
        REQUIRE(popped == jobs);
    }
}

TEST_CASE("workers may come and go, with elements in their buffers") {
    for_many_shapes([](job_queue& queue, job_tree& tree, std::size_t workers) {
        on_threads(queue, workers, [&](worker& mine, std::size_t index) {
            while (const auto best = mine.next()) {
                tree.expand(*best, mine);
                if (draw_below(20) == 0) mine = queue.make_worker();
                if (index != 0 && draw_below(200) == 0) return;
            }
        });
        REQUIRE(tree.visited_each_once());
    });
}

TEST_CASE("the last busy worker ends the work by leaving, even if another comes at once") {
    for (int round = 0; round < 50; ++round) {
        job_queue queue(2);
        auto busy = std::make_unique<worker>(queue.make_worker());
        bool has_found = true;
        std::thread waiter([&] { has_found = queue.make_worker().next().has_value(); });
        wait_until([&] { return inspector::sleepers(queue) != 0; });
        busy.reset();
        const worker newcomer = queue.make_worker();
        waiter.join();
        REQUIRE_FALSE(has_found);
    }
}

TEST_CASE("an idle worker is busy again after a push or a pop, so others sleep until stop()") {
    for (const bool pushes : {false, true}) {
        job_queue queue(2);
        worker again = queue.make_worker();
        REQUIRE_FALSE(again.next());
        pushes ? again.push(make_job(0)) : queue.push(make_job(0));
        REQUIRE((pushes ? queue.make_worker().try_pop() : again.try_pop()));
        std::thread waiter([&] { queue.make_worker().next(); });
        wait_until([&] { return inspector::sleepers(queue) != 0; });
        queue.stop();
        waiter.join();
    }
}

TEST_CASE("stop() at any moment ends all workers, and try_pop finds all that is left") {
    for_many_shapes([](job_queue& queue, job_tree& tree, std::size_t workers) {
        const std::size_t moment = draw_below(100);
        std::atomic<int> late_pops = 0;
        // It stays busy, so only stop() can end the others.
        worker last = queue.make_worker();
        on_threads(queue, workers, [&](worker& mine, std::size_t index) {
            if (index == 0) return wait_until([&] { return tree.done() >= moment; }), queue.stop();
            while (const auto best = mine.next()) tree.expand(*best, mine);
            if (!queue.stopped() || mine.next()) ++late_pops;
        });
        while (const auto best = last.try_pop()) tree.expand(*best, last);
        REQUIRE((late_pops == 0 && tree.visited_each_once()));
    });
}

TEST_CASE("a comparator or allocator that throws loses nothing, even if it destroys the worker") {
    std::atomic<int> thrown = 0;
    for_many_shapes([&](job_queue& queue, job_tree& tree, std::size_t workers) {
        const auto push_anyhow = [&](worker& mine, std::size_t child) {
            for (;; ++thrown) {
                try {
                    return mine.push(make_job(child));
                } catch (const injected_fault&) {
                    continue;
                }
            }
        };
        fail_one_in = 30;
        on_threads(queue, workers, [&](worker& mine, std::size_t index) {
            for (;; ++thrown) {
                try {
                    while (const auto best = mine.next())
                        tree.expand(*best, [&](std::size_t child) { push_anyhow(mine, child); });
                    return;
                } catch (const injected_fault&) {
                    if (index != 0) return;
                }
            }
        });
        fail_one_in = 0;
        REQUIRE(tree.visited_each_once());
    });
    REQUIRE(thrown > 10);
}

TEST_CASE("the queue and its workers take new work after each end, without a pause") {
    for (const std::size_t threads : {1U, 3U}) {
        constexpr std::size_t workers = 5;
        constexpr std::size_t rounds = 150;
        job_queue queue(threads);
        std::atomic<std::size_t> popped = 0;
        std::atomic<std::size_t> pushed = 0;
        std::atomic<int> early_ends = 0;
        on_threads(queue, workers, [&](worker& mine, std::size_t index) {
            for (std::size_t round = 0; round < rounds; ++round) {
                const std::size_t wanted = ++pushed;
                mine.push(make_job(index));
                while (mine.next()) ++popped;
                // All pushes that had returned have popped. Each other worker may be within one.
                if (popped + (workers - 1) < wanted) ++early_ends;
                if (mine.try_pop()) ++popped;
            }
        });
        REQUIRE((early_ends == 0 && popped == workers * rounds));
    }
}
