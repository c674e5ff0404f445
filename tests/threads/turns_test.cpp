// parallel_queue with workers that take turns on one thread, which makes every run the same.
#include <cstdint>
#include <memory>
#include <memory_resource>
#include <optional>
#include <random>
#include <set>
#include <simd_quickheap/parallel_queue.hpp>
#include <simd_quickheap/queue.hpp>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "support/elements.hpp"
#include "support/property.hpp"
#include "taking_turns.hpp"

using namespace support;

namespace {

struct task {
    std::uint32_t key;
    std::uint32_t id;
    bool operator==(const task&) const = default;
};

using by_key = sqh::smallest_first<&task::key>;
using task_queue = sqh::parallel_queue<task, by_key>;

template <class Queue>
std::vector<typename Queue::worker> make_workers(Queue& queue, std::size_t count) {
    std::vector<typename Queue::worker> workers;
    workers.reserve(count);
    while (workers.size() != count) workers.push_back(queue.make_worker());
    return workers;
}

template <class T>
T found(std::optional<T> popped) {
    if (!popped) throw std::logic_error("a pop gave nothing");
    return std::move(*popped);
}

// Random workers push, pop and are replaced. False if a pop or the size is wrong, or a pop misses
// an element.
bool hides_nothing(std::size_t threads, std::size_t count) {
    std::mt19937_64 random(test_seed());
    task_queue queue(threads);
    auto workers = make_workers(queue, count);
    std::set<std::uint32_t> queued;
    for (std::uint32_t id = 0; id < 8000; ++id) {
        auto& worker = workers[static_cast<std::size_t>(random() % count)];
        if (random() % 200 == 0) worker = queue.make_worker();
        // The queue grows for 1000 calls, and then drains for longer.
        if (random() % 4 < (id % 4000 < 1000 ? 3U : 1U)) {
            const task next{random() % 2 == 0 ? UINT32_MAX : id % 50, id};
            id % 16 == 0 ? queue.push(next) : worker.push(next);
            queued.insert(id);
        } else if (const auto best = worker.try_pop()) {
            if (queued.erase(best->id) != 1) return false;
        } else if (!queued.empty()) {
            return false;
        }
        if (queue.size() != queued.size()) return false;
    }
    return true;
}

// As a class with a destructor of its own is: copied where others move.
struct copy_only : tracked<int> {
    using tracked::tracked;
    copy_only(const copy_only&) = default;
    copy_only& operator=(const copy_only& other) {
        return tracked::operator=(tracked(other)), *this;
    }
    ~copy_only() = default;
};

// Two workers fill and drain the queue, and go on after a throw.
template <class Queue>
bool loses_nothing(Queue& queue) {
    auto workers = make_workers(queue, 2);
    std::set<std::uint32_t> queued;
    for (std::uint32_t id = 0; id < 150 || !queued.empty(); ++id) {
        try {
            if (id < 150 && id % 4 != 3) {
                typename Queue::value_type next(static_cast<int>(id * 37 % 50), id);
                id % 8 == 0 ? queue.push(std::move(next)) : workers[id % 2].push(std::move(next));
                queued.insert(id);
            } else if (const auto best = workers[0].try_pop();
                       !best || queued.erase(best->id) != 1) {
                return false;
            }
        } catch (const injected_fault&) {
            if (std::cmp_not_equal(live_elements(), queued.size()) || queue.size() != queued.size())
                return false;
        }
    }
    return !workers[1].try_pop();
}

// Holds a queue of itself while it is still incomplete.
struct alignas(256) node {
    struct later {
        bool operator()(const node& a, const node& b) const { return a.key > b.key; }
    };
    int key;
    std::unique_ptr<sqh::parallel_queue<node, later>::worker> owner;
};

}  // namespace

TEST_CASE("for one thread, a parallel_queue pops exactly as a simd_quickheap, ties included") {
    for (const std::size_t threads : {0U, 1U}) {
        std::mt19937_64 random(test_seed());
        task_queue queue(threads);
        auto worker = queue.make_worker();
        sqh::simd_quickheap<task, by_key> expected;
        for (std::uint32_t id = 0; id < 6000; ++id) {
            const task next{static_cast<std::uint32_t>(random() % 20), id};
            if (random() % 6000 > id) {
                id % 3 == 0 ? queue.push(next) : worker.push(next);
                expected.push(next);
            } else {
                REQUIRE(((id % 2 == 0 ? worker.next() : worker.try_pop()) == expected.try_pop()));
            }
        }
    }
}

TEST_CASE("try_pop gives nothing only while nothing is queued, whatever others have set aside") {
    for (const std::size_t threads : {1U, 2U, 5U, 64U}) {
        for (const std::size_t count : {std::size_t{2}, threads, 3 * threads}) {
            INFO("seed " << test_seed() << ", " << threads << " threads, " << count << " workers");
            REQUIRE(hides_nothing(threads, count));
        }
    }
}

TEST_CASE("the mean rank of a pop grows with the threads, and not with the size") {
    for (const std::size_t threads : {2U, 8U, 64U}) {
        for (const std::uint32_t size : {5000U, 100'000U}) {
            for (const std::size_t active : {std::size_t{1}, threads}) {
                INFO(threads << " threads, " << active << " workers, " << size << " elements");
                CHECK(bench::taking_turns(threads, active, size).run(30'000).rank <
                      12.0 * static_cast<double>(threads));
            }
        }
    }
}

TEST_CASE("a short parallel_queue takes no batches, so it keeps a stricter order") {
    task_queue queue(2);
    auto worker = queue.make_worker();
    for (std::uint32_t key = 10; key < 18; ++key) worker.push({key, 0});
    for (std::uint32_t key = 0; key < 5; ++key) {
        // All lie in one shard, and no other can be chosen.
        CHECK(found(worker.try_pop()).key == 10 + key);
    }
    worker.push({0, 0});
    CHECK(found(worker.try_pop()).key == 0);
}

TEST_CASE("what a stalled worker has pushed pops soon, although other work never runs out") {
    task_queue queue(4);
    auto workers = make_workers(queue, 2);
    for (std::uint32_t id = 0; id < 1000; ++id) workers[0].push({1, id});
    // The pop fills its deletion buffer, so that the push stays in its insertion buffer.
    CHECK(workers[1].try_pop());
    workers[1].push({1, 1000});
    int pops = 0;
    for (; pops < 10'000 && found(workers[0].try_pop()).id != 1000; ++pops) workers[0].push({2, 0});
    CHECK(pops < 10'000);
}

TEST_CASE("a new best element reaches the others as soon from a worker as from the queue's push") {
    const auto pops_until_found = [](std::size_t threads, bool by_worker) {
        std::mt19937 random(1);
        task_queue queue(threads);
        auto workers = make_workers(queue, threads);
        const auto later = [&](std::uint32_t key) {
            return task{static_cast<std::uint32_t>(key + 1 + random() % 10'000), 0};
        };
        for (int i = 0; i < 5000; ++i) queue.push(later(0));
        std::size_t pops = 0;
        for (int trial = 0; trial < 200; ++trial) {
            // With full buffers, with empty ones, and with any in between.
            workers[0].push(later(found(workers[0].try_pop()).key));
            by_worker ? workers[0].push({0, 0}) : queue.push({0, 0});
            for (;; ++pops) {
                auto& other = workers[1 + pops % (threads - 1)];
                const task best = found(other.try_pop());
                if (best.key == 0) break;
                other.push(later(best.key));
            }
        }
        return pops;
    };
    for (const std::size_t threads : {2U, 8U})
        CHECK(pops_until_found(threads, true) < 2 * pops_until_found(threads, false));
}

TEST_CASE("few calls of a busy worker write to memory that threads share") {
    for (const std::size_t threads : {2U, 64U}) {
        const auto counts = bench::taking_turns(threads, threads, 20'000).run(20'000);
        CHECK(counts.shared_locks < 1.0 / 6);
        CHECK(counts.mutex_locks == 0);
    }
}

TEST_CASE("after stop() next gives nothing and try_pop drains, and clear() undoes it") {
    task_queue queue(2);
    auto workers = make_workers(queue, 2);
    for (std::uint32_t id = 0; id < 3; ++id) workers[0].push({id, id});
    CHECK_FALSE(queue.stopped());
    queue.stop();
    CHECK(queue.stopped());
    CHECK_FALSE(workers[1].next());
    CHECK(workers[1].try_pop());
    CHECK_FALSE(workers[1].next());
    CHECK_FALSE(workers[0].next());
    workers[0].push({5, 5});
    queue.clear();
    CHECK_FALSE(queue.stopped());
    CHECK_FALSE(workers[0].try_pop());
    workers[0].push({7, 7});
    CHECK((workers[0].next() == task{7, 7}));
    CHECK_FALSE(workers[0].next());
}

// Each next() here would hang if another worker still counted as busy.
TEST_CASE("a worker that is idle, moved from, replaced or destroyed holds up no other") {
    task_queue queue(3);
    auto idle = queue.make_worker();
    CHECK_FALSE(idle.next());
    CHECK_FALSE(idle.try_pop());
    auto moved = queue.make_worker();
    auto replaced = queue.make_worker();
    replaced = std::move(moved);
    auto last = std::move(replaced);
    queue.make_worker().push({1, 1});
    CHECK((last.next() == task{1, 1}));
    CHECK_FALSE(last.next());
}

TEST_CASE("an idle worker whose try_pop throws stays idle") {
    sqh::parallel_queue<task, throwing_later> queue(2);
    auto idle = queue.make_worker();
    CHECK_FALSE(idle.next());
    auto busy = queue.make_worker();
    // Enough for two shards, whose tops the pop compares.
    for (std::uint32_t id = 0; id < 100; ++id) busy.push({id, id});
    {
        faults::countdown = 0;
        const armed_faults armed;
        CHECK_THROWS_AS(idle.try_pop(), injected_fault);
    }
    int popped = 0;
    while (busy.next()) ++popped;
    CHECK(popped == 100);
}

TEMPLATE_TEST_CASE(
    "a throw from any copy, move, comparison or allocation loses no element of a parallel_queue",
    "", tracked<int>, (tracked<int, true>), copy_only) {
    faults::moves_throw = true;
    const sqh::detail::at_exit restore([] { faults::moves_throw = false; });
    for (const std::size_t threads : {1U, 2U}) {
        std::int64_t point = 0;
        for (bool threw = true; threw; point += 1 + point / 200) {
            INFO(threads << " threads, fault " << point);
            ledger book;
            live_elements() = 0;
            faults::countdown = point;
            const armed_faults armed;
            try {
                sqh::parallel_queue<TestType, counting_later, ledger_allocator<TestType>> queue(
                    threads, ledger_allocator<TestType>(book));
                REQUIRE(loses_nothing(queue));
            } catch (const injected_fault&) {
                REQUIRE(point < 4);  // the constructor's allocations
            }
            threw = std::exchange(faults::countdown, -1) < 0;
            REQUIRE((live_elements() == 0 && book.bytes() == 0));
        }
        CHECK(point > 300);
    }
}

TEST_CASE(
    "a parallel_queue takes elements that are move-only, over-aligned and at first incomplete") {
    sqh::parallel_queue<node, node::later> queue(2);
    static_assert(!std::is_move_constructible_v<decltype(queue)> &&
                  !std::is_copy_constructible_v<decltype(queue)::worker> &&
                  std::is_nothrow_move_constructible_v<decltype(queue)::worker>);
    auto worker = queue.make_worker();
    for (const int key : {2, 1, 3}) worker.push({key, nullptr});
    for (const int key : {1, 2, 3}) CHECK(found(worker.next()).key == key);
}

TEST_CASE("a parallel_queue hands its allocator to its elements") {
    std::pmr::monotonic_buffer_resource arena;
    sqh::parallel_queue<std::pmr::string, sqh::smallest_first<>,
                        std::pmr::polymorphic_allocator<std::pmr::string>>
        queue(2, &arena);
    auto worker = queue.make_worker();
    worker.push(std::pmr::string(40, 'a'));
    queue.push(std::pmr::string(40, 'b'));
    for (int i = 0; i < 2; ++i) CHECK(found(worker.next()).get_allocator().resource() == &arena);
}

TEST_CASE("more threads than memory can hold are refused") {
    for (const std::size_t threads : {SIZE_MAX, SIZE_MAX / 2 + 1})
        CHECK_THROWS_AS(task_queue(threads), std::length_error);
}
