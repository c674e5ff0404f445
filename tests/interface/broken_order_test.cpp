// A broken order may spoil the pop order and nothing else.
#include <algorithm>
#include <cstdint>
#include <functional>
#include <iterator>
#include <numeric>
#include <random>
#include <simd_quickheap/simd_quickheap.hpp>
#include <utility>
#include <vector>

#include "support/catch.hpp"

namespace {

struct entry {
    mutable int key;
    int id;
};

// Stateless, so that it takes the paths for cheap comparators.
struct shared_order {
    static inline std::function<bool(int, int)> decide;
    static inline std::uint64_t calls = 0;
    bool operator()(const entry& a, const entry& b) const { return ++calls, decide(a.key, b.key); }
};

struct stateful_order : shared_order {
    int state = 0;
};

// Pushes with some pops in between, calling `meddle` on the way. Returns the final drain.
template <class Queue, class Meddle>
std::vector<entry> require_each_once(int count, int distinct, Meddle meddle) {
    std::mt19937 random(1);
    Queue queue;
    std::vector<entry> early;
    std::vector<entry> late;
    for (int id = 0; id < count; ++id) {
        queue.push({static_cast<int>(random() % static_cast<unsigned>(distinct)), id});
        if (random() % 4 == 0) early.push_back(queue.pop());
        meddle(queue, random);
    }
    queue.pop_n(queue.size(), std::back_inserter(late));
    std::vector<int> seen(static_cast<std::size_t>(count));
    for (const auto& part : {early, late}) {
        for (const entry& each : part) ++seen.at(static_cast<std::size_t>(each.id));
    }
    REQUIRE(std::count(seen.begin(), seen.end(), 1) == count);
    return late;
}

const auto leave_alone = [](auto&, auto&) {};

}  // namespace

TEMPLATE_TEST_CASE("with >= as the comparator, keys still pop in sorted order", "", shared_order,
                   stateful_order) {
    shared_order::decide = std::greater_equal<>();
    for (const int distinct : {1, 2, 10, 1000, 1'000'000}) {
        const auto popped =
            require_each_once<sqh::simd_quickheap<entry, TestType>>(20'000, distinct, leave_alone);
        CHECK(std::is_sorted(popped.begin(), popped.end(),
                             [](entry a, entry b) { return a.key < b.key; }));
    }
}

TEMPLATE_TEST_CASE("senseless comparators lose nothing, and take no more than n log n calls", "",
                   shared_order, stateful_order) {
    std::mt19937 coin(1);
    const std::vector<std::function<bool(int, int)>> orders = {
        [](int, int) { return true; },
        [](int, int) { return false; },
        [&](int, int) { return coin() % 2 == 0; },
        [&](int, int) { return coin() % 100 == 0; },
        [&](int, int) { return coin() % 100 != 0; },
        [](int a, int b) { return (a + 1) % 3 == b % 3; },
        [](int a, int) { return a % 50 == 0; },
        // Whichever element keeps coming up, as a pivot does, pops first.
        [last = std::pair(0, 0)](int a, int b) mutable {
            const bool b_repeats = b == last.first || b == last.second;
            last = {a, b};
            return b_repeats;
        },
        // The same for the other argument.
        [last = std::pair(0, 0)](int a, int b) mutable {
            const bool a_repeats = a == last.first || a == last.second;
            last = {a, b};
            return a_repeats;
        },
    };
    constexpr int count = 1 << 16;
    for (const auto& order : orders) {
        INFO("order " << &order - orders.data());
        shared_order::decide = order;
        shared_order::calls = 0;
        require_each_once<sqh::simd_quickheap<entry, TestType>>(count, 1'000'000, leave_alone);
        CHECK(shared_order::calls < std::uint64_t{10} * 16 * count);
    }
}

TEST_CASE("an order that defeats even guaranteed pivots takes no quadratic time") {
    constexpr int count = 1 << 13;
    shared_order::decide = std::greater<>();
    sqh::simd_quickheap<entry, stateful_order> queue;
    for (int id = 0; id < count; ++id) queue.push({id * 7919 % count, id});
    // Nothing looks sorted, and a pivot pops before all that it meets.
    shared_order::decide = [last = -1](int a, int) mutable { return a != std::exchange(last, a); };
    shared_order::calls = 0;
    while (!queue.empty()) queue.pop();
    CHECK(shared_order::calls < std::uint64_t{10} * 13 * count);
}

TEST_CASE("keys changed while queued lose nothing") {
    const auto change_some = [](auto& queue, std::mt19937& random) {
        const std::size_t reach =
            std::min<std::size_t>(queue.size(), random() % 50 == 0 ? 5000 : 100);
        auto at = queue.begin();
        for (std::size_t i = 0; i < reach; ++i, ++at) {
            if (random() % 16 == 0) at->key = static_cast<int>(random());
        }
    };
    for (const int count : {20, 60, 5000}) {
        require_each_once<sqh::simd_quickheap<entry, sqh::smallest_first<&entry::key>>>(
            count, 1000, change_some);
    }
}

TEST_CASE("bare numbers changed while queued lose nothing") {
    std::mt19937 random(1);
    sqh::simd_quickheap<int> queue;
    std::int64_t balance = 0;
    const auto draw = [&] { return static_cast<int>(random() % 100'000); };
    for (int i = 0; i < 20'000; ++i) {
        const int value = draw();
        queue.push(value);
        const auto depth =
            static_cast<std::ptrdiff_t>(random() % std::min<std::size_t>(queue.size(), 60));
        int& victim = const_cast<int&>(*std::next(queue.begin(), depth));
        balance += value - victim;
        balance += victim = draw();
        if (queue.size() > (i < 10'000 ? 40U : 1000U)) balance -= queue.pop();
    }
    CHECK(std::accumulate(queue.begin(), queue.end(), std::int64_t{0}) == balance);
}
