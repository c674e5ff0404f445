// Arguments and references that point into a queue stay good, wherever they would with std.
#include <algorithm>
#include <cstddef>
#include <functional>
#include <memory>
#include <memory_resource>
#include <simd_quickheap/simd_quickheap.hpp>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/drain.hpp"

using support::drain;

namespace {

// Owns a queue of its own kind. A dead one has been emptied, so a late read finds nothing.
struct branch {
    int key;
    std::shared_ptr<void> below;
};

using by_key = sqh::smallest_first<&branch::key>;
using allocator = std::pmr::polymorphic_allocator<branch>;

template <class Queue>
void add(Queue& queue, const branch& element) {
    if constexpr (requires { queue.set(0, element); }) {
        queue.set(queue.size(), element);
    } else if constexpr (requires { queue.push(element); }) {
        queue.push(element);
    } else {
        queue.push(element.key, element);
    }
}

template <class Queue, class... Args>
void check_assignment_from_child(const Args&... args) {
    for (const bool copies : {false, true}) {
        for (const int size : {1, 700}) {
            Queue root(args...);
            auto owner = std::make_shared<Queue>(args...);
            Queue& child = *owner;
            const std::weak_ptr<Queue> watch = owner;
            for (int key = 0; key < size; ++key) add(child, {key, nullptr});
            add(root, {-1, std::move(owner)});
            copies ? root = child : root = std::move(child);
            CHECK(std::cmp_equal(root.size(), size));
            CHECK(watch.expired());
        }
    }
}

// The longest runs of elements that lie side by side in memory.
template <class Queue>
auto runs_of(const Queue& queue) {
    std::vector<std::span<const typename Queue::value_type>> runs;
    for (const auto& each : queue) {
        if (!runs.empty() && runs.back().data() + runs.back().size() == &each) {
            runs.back() = {runs.back().data(), runs.back().size() + 1};
        } else {
            runs.emplace_back(&each, 1);
        }
    }
    return runs;
}

template <class Make>
void check_own_ranges(Make make) {
    using element = decltype(make(0));
    for (const int size : {1, 5, 16, 40, 130, 520, 3000}) {
        sqh::simd_quickheap<element> queue;
        std::vector<element> expected;
        for (int i = 0; i < size; ++i) queue.push(expected.emplace_back(make(i * 7919 % 3001)));
        for (std::size_t turn = 0; turn < 40 && std::cmp_less(queue.size(), 4 * size); ++turn) {
            queue.push(queue.pop());
            const auto runs = runs_of(queue);
            const auto range = turn % 4 == 0 ? queue.upcoming() : runs[(0 - turn) % runs.size()];
            expected.insert(expected.end(), range.begin(), range.end());
            queue.push_range(range);
        }
        std::ranges::sort(expected);
        CHECK((drain(queue) == expected));
    }
}

using adapter = sqh::priority_queue<int>;

bool keeps_top_outside(const adapter& queue) {
    const std::less<const void*> less;  // NOLINT(modernize-use-transparent-functors): converts
    return less(&queue.top(), &queue) || !less(&queue.top(), &queue + 1);
}

}  // namespace

TEST_CASE("a queue may be assigned from one that its own element owns") {
    check_assignment_from_child<sqh::simd_quickheap<branch, by_key>>();
    check_assignment_from_child<sqh::simd_quickheap<branch, by_key, allocator>>();
    check_assignment_from_child<sqh::priority_queue<branch, std::vector<branch>, by_key>>();
    check_assignment_from_child<sqh::indexed_queue<branch, by_key>>();
    check_assignment_from_child<sqh::addressable_queue<int, branch>>();
    check_assignment_from_child<sqh::top_k<branch, by_key>>(1000U);
}

TEST_CASE("push_range takes any contiguous range of the queue's own elements") {
    check_own_ranges([](int key) { return static_cast<long>(key); });
    check_own_ranges([](int key) { return std::string(20, 'x') + std::to_string(key); });
}

TEST_CASE("a queue knows each of its elements by its address, and no other") {
    sqh::detail::small_queue<int, std::greater<>, std::allocator<int>, sqh::kernel_traits<>> heap(
        {});
    std::greater<> order;
    std::vector<std::unique_ptr<int>> others;
    for (int i = 0; i < 60'000; ++i) {
        int key = i * 7919 % 60'013;
        heap.push(order, key);
        if (i % 100 != 0) continue;
        heap.prepare_pop(order), heap.drop_top();
        others.push_back(std::make_unique<int>());
    }
    CHECK(std::all_of(heap.begin(), decltype(heap.begin())(),
                      [&](const int& each) { return heap.owns(&each); }));
    CHECK(std::ranges::none_of(others, [&](const auto& each) { return heap.owns(each.get()); }));
}

TEST_CASE("a reference from the adapter's top() survives a move and a swap") {
    adapter first;
    first.push(7);
    const int* const top = &first.top();
    adapter second(std::move(first));
    CHECK(&second.top() == top);
    first = std::move(second);
    CHECK(&first.top() == top);
    adapter third;
    third.push(1);
    swap(first, third);
    CHECK(&third.top() == top);
}

TEST_CASE("the adapter keeps no element in its object, however it was made") {
    struct open_adapter : adapter {
        using adapter::c;
    };
    const std::vector<int> one{1};
    const std::less<int> less;  // NOLINT(modernize-use-transparent-functors): std's default
    const std::allocator<int> source;
    std::vector<adapter> made{
        adapter(less, one), adapter(less, std::vector{1}, source), adapter(one.begin(), one.end()),
        adapter(one.begin(), one.end(), source), adapter(one.begin(), one.end(), less, source)};
    made.emplace_back(made[0], source);
    made.emplace_back() = made[0];
    made.emplace_back(source).push(1);
    adapter moved(less, one);
    made.emplace_back(std::move(moved)).pop();
    made.back().push(1);
    const adapter taken(std::move(made.emplace_back(less, one)));
    made.back().push(1);
    for (const adapter& each : made) CHECK(keeps_top_outside(each));

    open_adapter derived;
    derived.push(1);
    derived.c.shrink_to_fit();
    CHECK(keeps_top_outside(derived));
    derived.c = sqh::simd_quickheap<int, std::less<int>>();  // NOLINT(*-transparent-functors)
    derived.push(1);
    CHECK(keeps_top_outside(derived));
}
