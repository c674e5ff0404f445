// What the oracle cannot see of indexed_queue and addressable_queue.
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <functional>
#include <iterator>
#include <memory>
#include <new>
#include <random>
#include <simd_quickheap/addressable_queue.hpp>
#include <simd_quickheap/indexed_queue.hpp>
#include <simd_quickheap/queue.hpp>
#include <stdexcept>
#include <string>
#include <unordered_set>
#include <utility>
#include <vector>

#include "support/catch.hpp"

#if __has_include(<memory_resource>)
#include <memory_resource>
#endif

namespace {

using by_id = sqh::indexed_queue<int>;
using by_handle = sqh::addressable_queue<int, std::unique_ptr<int>>;

static_assert(std::ranges::forward_range<const by_id> &&
              std::ranges::forward_range<const by_handle>);
static_assert(std::is_nothrow_move_constructible_v<by_id> &&
              std::is_nothrow_move_assignable_v<by_handle>);
static_assert(std::is_nothrow_default_constructible_v<by_handle> &&
              std::is_nothrow_swappable_v<by_id>);
static_assert(std::is_copy_assignable_v<by_id> && !std::is_copy_constructible_v<by_handle>);
static_assert(std::is_trivially_copyable_v<by_handle::handle> && std::regular<by_handle::handle>);

struct job {
    int cost;
};

template <class Key, class Compare = sqh::smallest_first<>>
constexpr bool gets_its_kernel(sqh::isa expected) {
    return sqh::simd_quickheap<Key, Compare>::kernel == expected &&
           sqh::indexed_queue<Key, Compare>::kernel == expected &&
           sqh::addressable_queue<Key, int, Compare>::kernel == expected;
}
static_assert(gets_its_kernel<std::chrono::steady_clock::time_point>(sqh::native_isa));
static_assert(
    gets_its_kernel<std::pair<double, int>, std::greater<std::pair<double, int>>>(sqh::native_isa));
static_assert(gets_its_kernel<job*, sqh::largest_first<&job::cost>>(sqh::native_isa));
static_assert(gets_its_kernel<std::string>(sqh::isa::scalar));

// A value may hold handles of its own queue.
struct timer {
    sqh::addressable_queue<int, timer>::handle next;
};

// Refuses more than a mebibyte at once.
template <class T>
struct modest_allocator {
    using value_type = T;
    modest_allocator() = default;
    template <class Other>
    explicit modest_allocator(const modest_allocator<Other>& /*other*/) {}
    T* allocate(std::size_t count) {
        if (count > (std::size_t{1} << 20U) / sizeof(T)) throw std::bad_alloc();
        return std::allocator<T>().allocate(count);
    }
    void deallocate(T* memory, std::size_t count) { std::allocator<T>().deallocate(memory, count); }
};

template <class Queue>
std::vector<std::uint32_t> drain_ids(Queue queue) {
    std::vector<std::uint32_t> ids;
    while (!queue.empty()) ids.push_back(queue.pop().id);
    return ids;
}

}  // namespace

TEMPLATE_TEST_CASE("keys of any kind are changed and read back", "", bool, std::int8_t,
                   (std::pair<int, int>), (std::pair<double, int>), std::string) {
    const TestType low{};
    TestType high{};
    if constexpr (requires { high.second; }) {
        high.second = 1;
    } else {
        high = char{1};
    }
    sqh::indexed_queue<TestType> queue;
    for (std::uint32_t id = 0; id < 300; ++id) queue.set(id, high);
    for (std::uint32_t id = 300; id-- > 100;) REQUIRE(queue.improve(id, low));
    CHECK((queue.key(99) == high && queue.key(100) == low && queue.begin()->id == 299));
    const std::vector<std::uint32_t> ids = drain_ids(queue);
    for (std::uint32_t i = 0; i < 300; ++i) REQUIRE(ids[i] == (i < 200 ? 299 - i : i - 200));
}

TEST_CASE("an id too large for memory throws, and changes nothing") {
    sqh::indexed_queue<int, sqh::smallest_first<>, modest_allocator<int>> queue;
    queue.set(3, 1);
    CHECK_THROWS(queue.set(UINT32_MAX, 0));
    CHECK_THROWS_AS(queue.improve(10'000'000, 0), std::bad_alloc);
    CHECK_THROWS_AS(queue.reserve(SIZE_MAX), std::length_error);
    CHECK_THROWS_AS(by_id(SIZE_MAX), std::length_error);
    CHECK_FALSE((queue.contains(UINT32_MAX) || queue.erase(UINT32_MAX)));
    CHECK(drain_ids(queue) == std::vector<std::uint32_t>{3});
}

// A clear that visited every id would make this take hours.
TEST_CASE("clear serves many short searches over millions of ids") {
    constexpr std::uint32_t ids = 4'000'000;
    by_id queue(ids);
    std::mt19937 random(1);
    for (int search = 0; search < 50'000; ++search) {
        const auto id = static_cast<std::uint32_t>(random() % (ids - 1));
        REQUIRE_FALSE((queue.contains(id) || queue.contains(id + 1)));
        queue.set(id, 2), queue.set(id + 1, 3), queue.set(id + 1, 1);
        REQUIRE(queue.pop().id == id + 1);
        queue.clear();
    }
}

TEST_CASE("a null handle, or one whose element has left, names nothing ever again") {
    by_handle queue;
    std::unordered_set<by_handle::handle> gone{by_handle::handle()};
    for (int round = 0; round < 400; ++round) {
        // NOLINTNEXTLINE(bugprone-use-after-move): a moved-from queue is usable
        const by_handle::handle named = queue.push(round, std::make_unique<int>(round));
        for (const by_handle::handle old : gone) {
            REQUIRE_FALSE((queue.contains(old) || queue.update(old, 0) || queue.erase(old)));
        }
        REQUIRE((queue.top() == named && *queue.value(named) == round));
        switch (round % 5) {
            case 0: queue.pop(); break;
            case 1: queue.erase(named); break;
            case 2: queue.clear(), queue.shrink_to_fit(); break;
            case 3: queue = by_handle(); break;
            default: static_cast<void>(by_handle(std::move(queue)));
        }
        REQUIRE(gone.insert(named).second);
    }
}

TEST_CASE("a value is destroyed when it leaves, and may then use the queue") {
    sqh::addressable_queue<int, std::shared_ptr<void>> queue;
    const auto follow_up = [&](void*) { queue.push(7, nullptr); };
    queue.push(1, nullptr);
    queue.erase(queue.push(2, std::shared_ptr<void>(nullptr, follow_up)));
    queue.push(0, std::shared_ptr<void>(nullptr, follow_up));
    queue.pop();
    CHECK(queue.size() == 3);
    CHECK(queue.pop().key == 1);
}

TEST_CASE("a value may be made from another in the same queue") {
    sqh::addressable_queue<int, std::string> queue;
    const auto first = queue.emplace(0, std::size_t{40}, 'x');
    for (int i = 0; i < 100; ++i) {
        REQUIRE(queue.value(queue.emplace(1, queue.value(first))).size() == 40);
    }
    sqh::addressable_queue<int, timer> timers;
    const auto last = timers.push(2, {});
    CHECK(timers.value(timers.push(1, {last})).next == last);
}

TEST_CASE("under a senseless comparator, each id still comes out once") {
    std::mt19937 random(1);
    const auto coin = [&](int, int) { return random() % 2 == 0; };
    sqh::indexed_queue<int, decltype(coin)> queue(0, coin);
    std::vector<bool> queued(2000);
    for (int i = 0; i < 20'000; ++i) {
        const auto id = static_cast<std::uint32_t>(random() % queued.size());
        queue.set(id, i), queued[id] = true;
        if (i % 4 == 0) queue.erase(id / 2), queued[id / 2] = false;
        if (i % 5 == 0 && !queue.empty()) queued[queue.pop().id].flip();
    }
    while (!queue.empty()) queued[queue.pop().id].flip();
    CHECK(std::count(queued.begin(), queued.end(), true) == 0);
}

#if __has_include(<memory_resource>)
TEST_CASE("with std::pmr, keys and values take their memory from the queue's resource") {
    using text = std::pmr::string;
    using queue_type = sqh::addressable_queue<text, text, sqh::smallest_first<>,
                                              std::pmr::polymorphic_allocator<text>>;
    const auto all_use_own = [](const queue_type& queue) {
        return std::all_of(queue.begin(), queue.end(), [&](queue_type::handle each) {
            return queue.key(each).get_allocator() == queue.get_allocator() &&
                   queue.value(each).get_allocator() == queue.get_allocator();
        });
    };
    std::pmr::monotonic_buffer_resource own;
    std::pmr::monotonic_buffer_resource other;
    queue_type queue(&own);
    for (int i = 0; i < 200; ++i) {
        queue.update(queue.push(text(40, 'k'), text(40, 'v')),
                     text(50, static_cast<char>('a' + i % 26)));
    }
    CHECK(all_use_own(queue));
    CHECK(all_use_own(queue_type(queue, &other)));
    const queue_type moved(std::move(queue), &other);
    CHECK(all_use_own(moved));
}
#endif
