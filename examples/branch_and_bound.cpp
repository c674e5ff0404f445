// The knapsack problem by best-first branch and bound, on several threads and on one.
#include <algorithm>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <future>
#include <iostream>
#include <random>
#include <simd_quickheap/parallel_queue.hpp>
#include <vector>

namespace {

struct item {
    std::int64_t value;
    std::int64_t weight;
};

// The items before `next` have been taken or left.
struct node {
    std::int64_t bound;
    std::int64_t value;
    std::int64_t room;
    std::size_t next;
};

// No load below this node is worth more than one that may take part of an item. Precondition: the
// items with the most value for their weight come first.
node bounded(const std::vector<item>& items, std::int64_t value, std::int64_t room,
             std::size_t next) {
    node made{value, value, room, next};
    for (; next != items.size() && items[next].weight <= room; ++next) {
        made.bound += items[next].value;
        room -= items[next].weight;
    }
    if (next != items.size()) made.bound += items[next].value * room / items[next].weight;
    return made;
}

std::int64_t best_load(const std::vector<item>& items, std::int64_t capacity, unsigned threads) {
    sqh::parallel_queue<node, sqh::largest_first<&node::bound>> open(threads);
    open.push(bounded(items, 0, capacity, 0));
    std::atomic<std::int64_t> best = 0;

    const auto expand = [&](const node& at, auto& mine) {
        // The order is relaxed, so a better node may still be queued, and the search goes on.
        if (at.bound <= best) return;
        const auto offer = [&](const node& child) {
            for (std::int64_t old = best; old < child.value;) {
                if (best.compare_exchange_weak(old, child.value)) break;
            }
            if (child.bound > best) mine.push(child);
        };
        const item& choice = items[at.next];
        if (choice.weight <= at.room)
            offer(bounded(items, at.value + choice.value, at.room - choice.weight, at.next + 1));
        offer(bounded(items, at.value, at.room, at.next + 1));
    };
    const auto work = [&] { open.work(expand); };
    // Unlike a thread, a future passes on what the work throws, and waits in its destructor.
    std::vector<std::future<void>> helpers;
    for (unsigned i = 1; i < threads; ++i) helpers.push_back(std::async(std::launch::async, work));
    work();
    for (std::future<void>& each : helpers) each.get();
    return best;
}

}  // namespace

int main() {  // NOLINT(bugprone-exception-escape)
    std::mt19937 random(1);
    std::vector<item> items(45);
    for (item& each : items) {
        each.weight = static_cast<std::int64_t>(1000 + random() % 9000);
        each.value = each.weight + static_cast<std::int64_t>(950 + random() % 100);
    }
    std::ranges::sort(items,
                      [](item a, item b) { return a.value * b.weight > b.value * a.weight; });

    constexpr std::int64_t capacity = 120'000;
    const std::int64_t best = best_load(items, capacity, 4);
    std::cout << "the best load is worth " << best << '\n';
    const bool agrees = best == best_load(items, capacity, 1);
    std::cout << (agrees ? "one thread finds the same" : "one thread disagrees") << '\n';
    return agrees ? 0 : 1;
}
