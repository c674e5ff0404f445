// Each use is written once, and run on std::priority_queue and on sqh::priority_queue.
#include <deque>
#include <functional>
#include <memory>
#include <queue>
#include <random>
#include <simd_quickheap/simd_quickheap.hpp>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/drain.hpp"
#include "support/ledger.hpp"

using support::drain;
using ints = std::vector<int>;

namespace {

template <template <class...> class Queue>
std::vector<ints> constructed() {
    using queue = Queue<int>;
    const ints values{2, 7, 1};
    const ints more{5, 0};
    const std::less<int> less;  // NOLINT(modernize-use-transparent-functors): std's default
    const std::allocator<int> allocator;
    const queue full(less, values);
    return {
        drain(queue()),
        drain(queue(less)),
        drain(full),
        drain(queue(less, ints(values))),
        drain(queue(more.begin(), more.end())),
        drain(queue(more.begin(), more.end(), less, values)),
        drain(queue(more.begin(), more.end(), less, ints(values))),
        drain(queue(allocator)),
        drain(queue(less, allocator)),
        drain(queue(less, values, allocator)),
        drain(queue(less, ints(values), allocator)),
        drain(queue(full, allocator)),
        drain(queue(queue(full), allocator)),
        drain(Queue<int, std::deque<int>, std::greater<>>(std::greater<>(), std::deque{4, 3, 5})),
    };
}

template <template <class...> class Queue>
std::vector<std::pair<int, int>> used() {
    using pair = std::pair<int, int>;
    Queue<pair, std::vector<pair>, std::greater<>> queue;
    decltype(queue) other;
    std::mt19937 random(1);
    std::vector<pair> popped;
    for (int i = 0; i < 5000; ++i) {
        queue.emplace(static_cast<int>(random() % 50), static_cast<int>(random()));
        if (i % 500 == 0) swap(queue, other);
        if (i % 3 != 0 || queue.empty()) continue;
        popped.push_back(queue.top());
        queue.pop();
    }
    popped.emplace_back(static_cast<int>(queue.size()), static_cast<int>(other.size()));
    return popped;
}

// Like Boost's static_vector, it names an allocator_type that cannot allocate.
struct fixed_container : ints {
    struct allocator_type {
        using value_type = int;
    };
};

struct [[nodiscard]] ticket {
    int number;
    bool operator<(const ticket& other) const { return number < other.number; }
};

struct cost_table : ints {
    using ints::ints;
    bool operator()(int a, int b) const {
        return at(static_cast<std::size_t>(a)) > at(static_cast<std::size_t>(b));
    }
};

template <template <class...> class Queue>
ints with_odd_arguments() {
    Queue<int, fixed_container> fixed;
    Queue<ticket> tickets;
    Queue<int, ints, cost_table> cheapest(cost_table{9, 5, 7});
    for (const int value : {0, 2, 1}) {
        fixed.push(value), tickets.push({value}), cheapest.push(value);
    }
    tickets.pop();
    return {fixed.top(), tickets.top().number, cheapest.top()};
}

}  // namespace

static_assert(std::is_void_v<decltype(sqh::priority_queue<int>().pop())>);
static_assert(std::is_same_v<sqh::priority_queue<int>::container_type, ints>);
static_assert(std::uses_allocator_v<sqh::priority_queue<int>, std::allocator<int>>);
static_assert(std::is_nothrow_move_constructible_v<sqh::priority_queue<int>>);

static_assert(std::is_nothrow_default_constructible_v<sqh::priority_queue<int>>);
static_assert(
    std::is_same_v<sqh::priority_queue<bool>::reference, std::vector<bool>::reference> &&
    std::is_same_v<sqh::priority_queue<bool>::const_reference, std::vector<bool>::const_reference>);
// A container that lends no allocator may name another element type.
static_assert(std::is_same_v<sqh::priority_queue<long, fixed_container>::reference, long&>);

template <class Queue, class Range>
concept takes_range = requires(Queue& queue, Range& range) { queue.push_range(range); };
static_assert(!takes_range<sqh::priority_queue<int>, std::vector<ints>> &&
              !takes_range<sqh::simd_quickheap<int>, std::vector<ints>>);
// An explicit conversion is enough, as for emplace.
static_assert(takes_range<sqh::priority_queue<ints>, ints>);

TEST_CASE("the adapter behaves as std::priority_queue does") {
    CHECK(constructed<sqh::priority_queue>() == constructed<std::priority_queue>());
    CHECK(with_odd_arguments<sqh::priority_queue>() == with_odd_arguments<std::priority_queue>());
    CHECK((used<sqh::priority_queue>() == used<std::priority_queue>()));
}

TEST_CASE("the adapter has the constructors and deduction guides of C++23") {
    const ints values{2, 7, 1};
    const std::allocator<int> allocator;
    const std::greater<> greater;
    CHECK(drain(sqh::priority_queue(values.begin(), values.end())) == ints{7, 2, 1});
    CHECK(drain(sqh::priority_queue(values.begin(), values.end(), allocator)) == ints{7, 2, 1});
    CHECK(drain(sqh::priority_queue(values.begin(), values.end(), greater, allocator)) ==
          ints{1, 2, 7});
    CHECK(drain(sqh::priority_queue(values.begin(), values.end(), greater, ints{3}, allocator)) ==
          ints{1, 2, 3, 7});
    CHECK(drain(sqh::priority_queue(values.begin(), values.end(), greater)) == ints{1, 2, 7});
    CHECK(drain(sqh::priority_queue(greater, values)) == ints{1, 2, 7});
    CHECK(drain(sqh::priority_queue(greater, values, allocator)) == ints{1, 2, 7});
#if defined(__cpp_lib_containers_ranges) || defined(__cpp_lib_ranges_to_container)
    CHECK(drain(sqh::priority_queue(std::from_range, values)) == ints{7, 2, 1});
    CHECK(drain(sqh::priority_queue(std::from_range, values, allocator)) == ints{7, 2, 1});
    CHECK(drain(sqh::priority_queue(std::from_range, values, greater, allocator)) == ints{1, 2, 7});
    CHECK(drain(sqh::priority_queue(std::from_range, values, greater)) == ints{1, 2, 7});
    // A vector can be made from an int, but only explicitly.
    STATIC_REQUIRE(!std::is_constructible_v<sqh::priority_queue<ints>, std::from_range_t, ints>);
#endif
    sqh::priority_queue<int> queue;
    queue.push_range(values);
    CHECK(queue.top() == 7);
}

TEST_CASE("the adapter takes the allocator and the move-only elements of its container") {
    using element = std::unique_ptr<int>;
    using allocator = support::ledger_allocator<element>;
    support::ledger book;
    std::vector<element, allocator> values{allocator(book)};
    for (const int value : {1, 3, 2}) values.push_back(std::make_unique<int>(value));
    const std::size_t calls = book.calls();
    const sqh::priority_queue queue([](const element& a, const element& b) { return *a < *b; },
                                    std::move(values));
    CHECK(*queue.top() == 3);
    CHECK(book.calls() > calls);
}

TEST_CASE("a class derived from the adapter reaches the queue through c") {
    struct open_list : sqh::priority_queue<int> {
        int drop_odd_and_pop() {
            c.reserve(100);
            erase_if(c, [](int each) { return each % 2 != 0; });
            return c.pop() + *c.begin();
        }
        void clear() { c.clear(); }
    };
    open_list queue;
    queue.push_range(ints{2, 9, 8, 4});
    CHECK(queue.drop_odd_and_pop() == 12);
    queue.clear();
    CHECK(queue.empty());
}

#ifdef __cpp_lib_format_ranges
namespace {

// Its formatter takes a non-const reference, as that of a lazy view does.
struct lazy {
    int number;
    auto operator<=>(const lazy&) const = default;
};

}  // namespace

template <>
struct std::formatter<lazy> : std::formatter<int> {
    auto format(lazy& value, auto& context) const {
        return std::formatter<int>::format(value.number, context);
    }
};

TEST_CASE("std::format prints elements whose formatter takes a non-const reference") {
    sqh::priority_queue<lazy> queue;
    queue.push({1}), queue.push({2});
    CHECK(std::format("{}", queue) == "[2, 1]");
    STATIC_REQUIRE(!std::formattable<const sqh::priority_queue<lazy>, char>);
}

TEST_CASE("std::format prints the adapter as it prints std's") {
    const ints values{10, 30, 20};
    const sqh::priority_queue<int> queue(values.begin(), values.end());
    CHECK(std::format("{}", queue) == "[30, 20, 10]");
    CHECK(std::format("{:n:x}", queue) == "1e, 14, a");
    STATIC_REQUIRE(!std::formattable<sqh::priority_queue<ticket>, char>);
}
#endif
