// What the oracle cannot see of indexed_queue and addressable_queue.
#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <deque>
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
#include "support/faults.hpp"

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

enum unscoped_id : std::uint64_t { seventh = 7, far_past_seventh = (1ULL << 32U) + 7 };
enum class scoped_id { first };

// NOLINTBEGIN(google-explicit-constructor)
template <class Number>
struct wrapped_id {
    operator Number() { return number; }
    Number number;
};

struct converts_to_all {
    template <class Target>
    operator Target() const {
        return Target(7);
    }
};
// NOLINTEND(google-explicit-constructor)

template <class Id>
concept takes_as_id = requires(by_id& queue, Id id) { queue.set(id, 0); };
static_assert(!takes_as_id<scoped_id> && !takes_as_id<int*>);

// Cancels and postpones the next timer when it goes.
struct owning_timer;
using owning_timers = sqh::addressable_queue<int, std::shared_ptr<owning_timer>>;
struct owning_timer {
    owning_timer(owning_timers& owner, int& count) : queue(owner), alive(++count) {}
    owning_timer(const owning_timer&) = delete;
    owning_timer& operator=(const owning_timer&) = delete;
    ~owning_timer() {  // NOLINT(bugprone-exception-escape)
        alive -= queue.update(next, 0) || queue.erase(next) || queue.contains(next) ? 0 : 1;
    }

    owning_timers& queue;
    int& alive;
    owning_timers::handle next;
};

// Its move takes the number away before it may throw.
struct fragile {
    explicit fragile(int initial) : number(initial) {}
    fragile(const fragile& other) : number(other.number) { support::faults::point(); }
    // NOLINTNEXTLINE(performance-noexcept-move-constructor,bugprone-exception-escape)
    fragile(fragile&& other) : number(std::exchange(other.number, 0)) { support::faults::point(); }
    fragile& operator=(const fragile&) = default;
    ~fragile() = default;
    bool operator<(const fragile& other) const { return number < other.number; }

    int number;
};

// Has each fault point of the call throw in turn, and runs the check after each.
void fail_everywhere(const auto& call, const auto& check) {
    for (std::int64_t point = 0;; ++point) {
        support::faults::countdown = point;
        try {
            const support::armed_faults armed;
            call();
            break;
        } catch (const support::injected_fault&) {
            check();
        }
    }
    support::faults::countdown = -1;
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

TEST_CASE("an id is never cut to 32 bits") {
    by_id queue;
    queue.set(7, 5);
    const auto refuses = [&](auto id) {
        CHECK_FALSE((queue.contains(id) || queue.erase(id)));
        CHECK_THROWS_AS(queue.set(id, 1), std::length_error);
        CHECK_THROWS_AS(queue.improve(id, 1), std::length_error);
        CHECK((queue.size() == 1 && queue.key(7) == 5));
    };
    refuses(std::uint64_t{far_past_seventh}), refuses(far_past_seventh), refuses(0x1p32 + 7);
    refuses(-1), refuses(std::int8_t{-1}), refuses(7 - (std::int64_t{1} << 32U));
    refuses(wrapped_id<std::uint64_t>{far_past_seventh}), refuses(wrapped_id<int>{-1});
#ifdef __SIZEOF_INT128__
    refuses((__uint128_t{1} << 64U) + 7);
#endif
}

TEST_CASE("anything that converts to std::uint32_t serves as an id") {
    by_id queue;
    queue.set({7}, 5), queue.set({}, 6);
    struct {
        unsigned id : 5;
    } bit_field{7};
    std::atomic<std::size_t> shared{7};
    const converts_to_all anything;
    CHECK((queue.contains(seventh) && queue.contains(bit_field.id) && queue.contains(shared) &&
           queue.contains(wrapped_id<std::uint32_t>{7}) && queue.contains(anything) &&
           queue.contains(7.0) && std::invoke(&by_id::contains, queue, 0)));
}

TEST_CASE(
    "values may cancel each other in clear, erase_if, assignment and the queue's destructor") {
    const std::vector<std::function<void(std::unique_ptr<owning_timers>&)>> teardowns{
        [](auto& queue) { queue->clear(); }, [](auto& queue) { *queue = owning_timers(); },
        [](auto& queue) {
            // Its handles equal the old ones, and must not be taken for them.
            owning_timers other;
            for (int i = 0; i < 40; ++i) other.push(i, nullptr);
            *queue = other;
            CHECK(queue->size() == 40);
        },
        [](auto& queue) { erase_if(*queue, [](int, auto&) { return true; }); },
        [](auto& queue) { queue.reset(); }};
    for (const auto& tear_down : teardowns) {
        for (const int size : {2, 40, 3000}) {
            int alive = 0;
            auto queue = std::make_unique<owning_timers>();
            owning_timers::handle previous;
            for (int i = 0; i < size; ++i) {
                const auto added =
                    queue->push(i * 7919 % size, std::make_shared<owning_timer>(*queue, alive));
                queue->value(i % 2 == 0 ? added : previous)->next = added;
                if (i % 2 != 0) queue->value(added)->next = previous;
                previous = added;
            }
            tear_down(queue);
            CHECK(alive == 0);
            if (queue) CHECK(queue->contains(queue->push(-1, nullptr)));
        }
    }
}

TEST_CASE("a value's destructor may push while the queue is cleared") {
    sqh::addressable_queue<int, std::shared_ptr<void>> queue;
    const auto follow_up = [&](void*) { queue.push(7, nullptr), queue.push(7, nullptr); };
    for (int i = 0; i < 10; ++i) queue.push(i, std::shared_ptr<void>(nullptr, follow_up));
    queue.clear();
    CHECK(queue.size() == 20);
    queue.push(1, std::shared_ptr<void>(nullptr, follow_up));
}

TEST_CASE("growing and shrinking a table lose no value or key whose move throws") {
    sqh::addressable_queue<int, fragile> by_value;
    sqh::indexed_queue<fragile> by_key;
    const auto all_whole = [&] {
        for (const auto each : by_value) REQUIRE(by_value.value(each).number == by_value.key(each));
        for (int id = 0; id < 5; ++id) REQUIRE(by_key.key(id).number == id + 1);
    };
    for (int id = 0; id < 5; ++id) by_key.set(id, fragile(id + 1));
    for (int i = 1; i < 40; ++i) {
        fail_everywhere([&] { by_value.emplace(i, i); }, all_whole);
    }
    fail_everywhere([&] { by_value.reserve(200), by_value.shrink_to_fit(); }, all_whole);
    // Room in the queue itself first, so that only the table's keys move.
    by_key.reserve(20);
    fail_everywhere([&] { by_key.reserve(21); }, [&] { REQUIRE(by_key.key(4).number == 5); });
    fail_everywhere([&] { by_value.try_pop(); }, [&] { REQUIRE(by_value.size() == 39); });

    // It claims to be copyable, but a copy would not compile.
    sqh::addressable_queue<int, std::deque<std::unique_ptr<int>>> parts;
    for (int i = 0; i < 20; ++i) parts.emplace(i, std::size_t{3});
    CHECK(parts.pop().value.size() == 3);
}

TEST_CASE("in erase_if, a value's destructor may cancel an element that stays") {
    for (const int size : {4, 3000}) {
        int alive = 0;
        owning_timers queue;
        for (int i = 0; i < size; i += 2) {
            const auto owner = queue.push(i, std::make_shared<owning_timer>(queue, alive));
            const auto owned = queue.push(i + 1, nullptr);
            queue.value(owner)->next = owned;
        }
        // Each destructor finds its partner queued, and moves it to the key 0.
        const std::size_t erased = erase_if(queue, [](int key, auto&) { return key % 2 == 0; });
        CHECK(erased == queue.size());
        while (!queue.empty()) REQUIRE(queue.pop().key == 0);
    }
}

TEST_CASE("upcoming starts at the top, and in a large queue looks dozens of ids ahead") {
    using range = decltype(by_id().upcoming());
    STATIC_REQUIRE((std::ranges::random_access_range<range> && std::ranges::sized_range<range>));
    by_id queue;
    CHECK(queue.upcoming().empty());
    for (int id = 0; id < 20'000; ++id) queue.set(id, id * 7919 % 20'000);
    std::size_t ahead = 0;
    for (int i = 0; i < 10'000; ++i) {
        const range next = queue.upcoming();
        ahead += next.size();
        REQUIRE(std::ranges::is_sorted(next, {}, [&](std::uint32_t id) { return queue.key(id); }));
        REQUIRE(next[0] == queue.top().id);
        queue.pop();
    }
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
