// What the oracle cannot see of the keys and ids of indexed_queue and addressable_queue.
#include <algorithm>
#include <array>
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
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/path.hpp"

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
static_assert(gets_its_kernel<std::string>(sqh::native_isa));
static_assert(gets_its_kernel<std::wstring>(sqh::isa::scalar));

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

enum unscoped_id : std::uint64_t { far_past_seventh = (1ULL << 32U) + 7 };
enum class scoped_id { first };

template <class Id>
concept takes_as_id = requires(by_id& queue, Id id) { queue.set(id, 0); };
static_assert(!takes_as_id<scoped_id> && !takes_as_id<int*>);

// A write to an iterator's entry would be lost.
template <class At>
concept can_write_through = requires(At at) { at->key = 0; } ||
                            requires(At at) { (*at).key = 0; } || requires(At at) { (*at).id = 0; };
static_assert(can_write_through<by_id::entry*> && !can_write_through<by_id::iterator>);

template <bool CannotThrow>
struct later_text {
    bool operator()(const std::string& a, const std::string& b) const noexcept(CannotThrow) {
        return a > b;
    }
};

template <class Key, class Compare>
constexpr bool erases_without_throwing =
    noexcept(std::declval<sqh::indexed_queue<Key, Compare>&>().erase(0)) &&
    noexcept(std::declval<sqh::addressable_queue<Key, int, Compare>&>().erase({}));
static_assert(erases_without_throwing<job*, sqh::smallest_first<&job::cost>> &&
              erases_without_throwing<std::array<int, 9>, sqh::largest_first<>> &&
              erases_without_throwing<std::string, later_text<true>> &&
              !erases_without_throwing<std::string, later_text<false>>);

struct counting_lookups : sqh::kernel_traits<> {
    static void took(support::path way) noexcept {
        count += way == support::path("look_up_version");
    }
    static inline std::size_t count = 0;
};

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

TEST_CASE("an id is never cut to 32 bits") {
    by_id queue;
    queue.set(7, 5);
    const auto refuses = [&](auto id) {
        CHECK_FALSE((queue.contains(id) || queue.erase(id)));
        CHECK_THROWS_AS(queue.set(id, 1), std::length_error);
        CHECK_THROWS_AS(queue.improve(id, 1), std::length_error);
        CHECK((queue.size() == 1 && queue.key(7) == 5));
    };
    refuses(std::uint64_t{far_past_seventh}), refuses(far_past_seventh);
    refuses(static_cast<std::uint64_t>(-1));
}

TEST_CASE("swaps and moves add no work to a queue that sweeps") {
    const auto lookups = [](bool swaps) {
        constexpr std::uint32_t ids = 60'000;
        sqh::indexed_queue<int, sqh::smallest_first<>, std::allocator<int>, counting_lookups> queue;
        std::mt19937 random(1);
        counting_lookups::count = 0;
        for (int now = 0; now < 400'000; ++now) {
            queue.set(random() % ids, now + static_cast<int>(random() % ids));
            if (swaps && now % 16 == 0) {
                auto other = std::move(queue);
                swap(queue, other);  // NOLINT(bugprone-use-after-move)
            }
        }
        return counting_lookups::count;
    };
    const std::size_t undisturbed = lookups(false);
    CHECK((undisturbed != 0 && lookups(true) == undisturbed));
}

TEST_CASE("upcoming starts at the top, and in a large queue looks dozens of ids ahead") {
    using range = decltype(by_id().upcoming());
    STATIC_REQUIRE((std::ranges::random_access_range<range> && std::ranges::sized_range<range>));
    by_id queue;
    CHECK(queue.upcoming().empty());
    for (int i = 0; i < 20'000; ++i) queue.set(queue.size(), i * 7919 % 20'000);
    std::size_t ahead = 0, right_hints = 0;
    std::vector<std::uint32_t> expected(20'000, UINT32_MAX);
    for (std::size_t i = 0; i < 10'000; ++i) {
        const range next = queue.upcoming();
        ahead += next.size();
        expected[i + next.size() / 2] = next[next.size() / 2];
        right_hints += expected[i] == queue.top().id;
        REQUIRE(next[0] == queue.top().id);
        queue.pop();
    }
    CHECK(right_hints > 4500);  // the middle hint names the later half of each refill
    CHECK(ahead / 10'000 >= 16);
}

TEST_CASE("an indexed_queue is made from a comparator alone, and 0 still counts ids") {
    using order = bool (*)(int, int);
    sqh::indexed_queue<int, order> queue([](int a, int b) { return a < b; });
    queue.set(0, 1), queue.set(1, 2);
    CHECK(queue.top_key() == 2);
    CHECK(sqh::indexed_queue<int, order>(0).empty());
    STATIC_REQUIRE((std::is_same_v<by_id::iterator, by_id::const_iterator> &&
                    std::is_same_v<by_handle::iterator, by_handle::const_iterator> &&
                    std::is_same_v<sqh::simd_quickheap<int>::iterator,
                                   sqh::simd_quickheap<int>::const_iterator>));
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

TEST_CASE("a merge counts the stale entries of short buckets, which the samples may have missed") {
    namespace detail = sqh::detail;
    using traits = sqh::kernel_traits<>;
    using entry = detail::versioned_heap<int, std::allocator<std::byte>, traits>::entry;
    using kernel = detail::kernel_for<entry, sqh::smallest_first<&entry::key>, traits>;
    detail::block_pool<entry, std::allocator<entry>, kernel> pool({});
    detail::bucket<entry> lower(detail::block_list<entry>(pool.acquire()));
    detail::bucket<entry> upper(detail::block_list<entry>(pool.acquire()));
    for (int version = 1; version <= 5; ++version) {
        entry made{.key = 0, .id = 0, .version = version};
        lower.append(pool, made), upper.append(pool, made);
    }
    std::int32_t live_version = 5;
    const detail::queued_ids queued{&live_version, 1};
    entry pivot{.key = 0, .id = 0, .version = 1};
    detail::sweeper<entry, traits> sweeper{{&queued}};
    sweeper.note_merge(lower, pivot, upper);
    CHECK(lower.stale_estimate() == 4 + 1 + 4);
}
