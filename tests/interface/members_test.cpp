// Constructors, deduction, the orders and the small promises of each member.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <forward_list>
#include <functional>
#include <iterator>
#include <memory>
#include <queue>
#include <simd_quickheap/simd_quickheap.hpp>
#include <sstream>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/drain.hpp"

using support::drain;
using ints = std::vector<int>;
using int_queue = sqh::simd_quickheap<int>;

static_assert(std::forward_iterator<int_queue::const_iterator>);
static_assert(std::ranges::forward_range<const int_queue>);
static_assert(std::is_nothrow_default_constructible_v<int_queue>);
static_assert(std::is_nothrow_move_constructible_v<int_queue>);
static_assert(std::is_nothrow_move_assignable_v<int_queue>);
static_assert(std::is_nothrow_swappable_v<int_queue>);
static_assert(!std::is_convertible_v<sqh::smallest_first<>, int_queue>);
static_assert(!std::is_convertible_v<std::allocator<int>, int_queue>);
static_assert(sqh::to_string(sqh::isa::scalar) == "scalar" &&
              sqh::to_string(sqh::isa::avx2) == "avx2");
static_assert(sqh::to_string(sqh::isa::avx512) == "avx512" &&
              sqh::to_string(sqh::isa::neon) == "neon");
static_assert(sqh::to_string(sqh::isa::dispatch) == "dispatch");

TEST_CASE("each constructor takes its elements and its order") {
    const ints values{2, 3, 1};
    const std::allocator<int> allocator;
    using reversed = sqh::simd_quickheap<int, std::less<>>;
    CHECK(drain(int_queue{2, 3, 1}) == ints{1, 2, 3});
    CHECK(drain(int_queue({2, 3, 1}, allocator)) == ints{1, 2, 3});
    CHECK(drain(int_queue(values.begin(), values.end(), allocator)) == ints{1, 2, 3});
    CHECK(drain(reversed({2, 3, 1}, std::less<>())) == ints{3, 2, 1});
    CHECK(drain(reversed(values.begin(), values.end(), std::less<>(), allocator)) == ints{3, 2, 1});
    CHECK(drain(int_queue(int_queue{2, 1}, allocator)) == ints{1, 2});

    std::istringstream once("5 4 6");
    CHECK(drain(int_queue(std::istream_iterator<int>(once), {})) == ints{4, 5, 6});
}

TEST_CASE("deduction tells a comparator from an allocator") {
    const ints values{1};
    const std::allocator<int> allocator;
    using reversed = sqh::simd_quickheap<int, std::less<>>;
    [[maybe_unused]] const auto first = values.begin();
    STATIC_REQUIRE(std::is_same_v<decltype(sqh::simd_quickheap(first, first)), int_queue>);
    STATIC_REQUIRE(
        std::is_same_v<decltype(sqh::simd_quickheap(first, first, allocator)), int_queue>);
    STATIC_REQUIRE(
        std::is_same_v<decltype(sqh::simd_quickheap(first, first, std::less<>())), reversed>);
    STATIC_REQUIRE(
        std::is_same_v<decltype(sqh::simd_quickheap(first, first, std::less<>(), allocator)),
                       reversed>);
    STATIC_REQUIRE(std::is_same_v<decltype(sqh::simd_quickheap{1, 2}), int_queue>);
    STATIC_REQUIRE(std::is_same_v<decltype(sqh::simd_quickheap({1, 2}, allocator)), int_queue>);
    STATIC_REQUIRE(std::is_same_v<decltype(sqh::simd_quickheap({1, 2}, std::less<>())), reversed>);
    STATIC_REQUIRE(std::is_same_v<decltype(sqh::simd_quickheap(reversed(), allocator)), reversed>);
}

TEST_CASE("a copy is independent, and assignment or swap with itself changes nothing") {
    int_queue original;
    for (int i = 0; i < 1000; ++i) original.push(i * 37 % 1000);
    int_queue copy = original;
    copy.pop();
    int_queue& alias = original;
    original = alias;
    original = std::move(alias);
    original.swap(original);
    CHECK(copy.top() == 1);
    const ints all = drain(original);
    CHECK(all.size() == 1000);
    CHECK(std::is_sorted(all.begin(), all.end()));
}

TEST_CASE("a moved-from queue is empty and usable, even with a std::function as its comparator") {
    using order = std::function<bool(int, int)>;
    sqh::simd_quickheap<int, order> source({1, 2}, order(std::less<>()));
    sqh::simd_quickheap<int, order> target(std::move(source));
    // NOLINTBEGIN(bugprone-use-after-move,clang-analyzer-cplusplus.Move): that is the promise
    REQUIRE(source.empty());
    source.push_range(std::forward_list{3, 4});
    target = std::move(source);
    source.push_range(ints{5, 6});
    CHECK(drain(source) == ints{6, 5});
    // NOLINTEND(bugprone-use-after-move,clang-analyzer-cplusplus.Move)
    CHECK(drain(target) == ints{4, 3});
}

TEST_CASE("a comparator's state travels with its queue") {
    using order = bool (*)(int, int);
    const order less = [](int a, int b) { return a < b; };
    const order greater = [](int a, int b) { return a > b; };
    sqh::simd_quickheap<int, order> down({1, 2}, less);
    sqh::simd_quickheap<int, order> up({1, 2}, greater);
    swap(down, up);
    down.push(3);
    CHECK(down.value_comp() == greater);
    CHECK(drain(down) == ints{1, 2, 3});
    down = up;
    down.push(3);
    CHECK(drain(down) == ints{3, 2, 1});

    const auto nearest = [target = 5](int a, int b) {
        return std::abs(a - target) > std::abs(b - target);
    };
    CHECK(drain(sqh::simd_quickheap({9, 6, 4, 5}, nearest)) == ints{5, 6, 4, 9});
}

TEST_CASE("replace_top pops before it pushes, and try_pop and pop_n stop at the end") {
    int_queue queue{5};
    CHECK(queue.replace_top(1) == 5);
    CHECK(queue.try_pop() == 1);
    CHECK_FALSE(queue.try_pop().has_value());
    CHECK(queue.begin() == queue.end());

    queue.push_range(ints{3, 1, 2});
    ints out(5, 0);
    CHECK(queue.pop_n(9, out.begin()) == out.begin() + 3);
    CHECK(out == ints{1, 2, 3, 0, 0});
}

TEST_CASE("reserve past max_size throws length_error and changes nothing") {
    int_queue queue{1};
    CHECK_THROWS_AS(queue.reserve(queue.max_size() + 1), std::length_error);
    CHECK_THROWS_AS(queue.reserve(SIZE_MAX), std::length_error);
    CHECK(drain(queue) == ints{1});
}

TEST_CASE("bare zeros keep their signs") {
    sqh::simd_quickheap<double> queue;
    for (int i = 0; i < 3000; ++i) queue.push(i % 3 == 0 ? -0.0 : i % 3 == 1 ? 0.0 : i % 7 - 3.5);
    const std::vector<double> all = drain(queue);
    CHECK(std::is_sorted(all.begin(), all.end()));
    CHECK(std::count_if(all.begin(), all.end(),
                        [](double x) { return x == 0 && std::signbit(x); }) == 1000);
    CHECK(std::count(all.begin(), all.end(), 0.0) == 2000);
}

namespace {

struct job {
    int cost;
    int twice() const { return 2 * cost; }
};

enum class level { low, high };

struct own_clock {
    using duration = std::chrono::seconds;
};

template <class T, class Compare = sqh::smallest_first<>>
constexpr bool vectorised = sqh::simd_quickheap<T, Compare>::kernel == sqh::native_isa;

template <class T, class Compare = sqh::smallest_first<>>
constexpr bool through_compare =
    sqh::detail::key_traits<T, Compare>::reach == sqh::detail::sort_key_reach::none &&
    sqh::simd_quickheap<T, Compare>::kernel == sqh::isa::scalar;

}  // namespace

static_assert(vectorised<float, std::less<float>> &&
              vectorised<unsigned long long, std::greater<>>);
static_assert(vectorised<long, std::ranges::greater> && vectorised<char> && vectorised<short>);
static_assert(vectorised<std::pair<int, int>, std::greater<std::pair<int, int>>>);
static_assert(vectorised<std::pair<long long, int>, std::less<>> &&
              vectorised<std::pair<double, int>>);
static_assert(vectorised<std::chrono::milliseconds> && vectorised<std::chrono::duration<double>>);
static_assert(vectorised<std::chrono::system_clock::time_point>);
static_assert(vectorised<job*, sqh::smallest_first<&job::cost>> &&
              vectorised<job, sqh::largest_first<&job::twice>>);
static_assert(through_compare<level, std::less<>> &&
              through_compare<std::pair<int, level>, std::greater<>> &&
              through_compare<long double>);
static_assert(through_compare<std::chrono::time_point<own_clock>> &&
              through_compare<long, std::less<int>>);

TEST_CASE("smallest_first and largest_first also order a std::priority_queue") {
    std::priority_queue<job, std::vector<job>, sqh::smallest_first<&job::cost>> cheapest;
    std::priority_queue<job, std::vector<job>, sqh::largest_first<&job::twice>> dearest;
    for (const int cost : {2, 1, 3}) cheapest.push({cost}), dearest.push({cost});
    CHECK(cheapest.top().cost == 1);
    CHECK(dearest.top().cost == 3);
}

static_assert(sqh::smallest_first<&job::cost>()(job{2}, job{1}),
              "orders work in constant expressions");

TEST_CASE("a member key is also found behind a reference wrapper or a volatile pointer") {
    job dear{2};
    job cheap{1};
    const sqh::smallest_first<&job::cost> later;
    CHECK(later(std::ref(dear), std::cref(cheap)));
    CHECK_FALSE(later(static_cast<volatile job*>(&cheap), &dear));
}

TEST_CASE("merge takes the other queue's elements in their pop order, and itself changes nothing") {
    using order = bool (*)(int, int);
    sqh::simd_quickheap<int, order> by_tens({15, 31}, [](int a, int b) { return a / 10 > b / 10; });
    sqh::simd_quickheap<int, order> largest({11, 13, 12}, [](int a, int b) { return a < b; });
    by_tens.merge(largest);
    by_tens.merge(by_tens);
    by_tens.merge(decltype(by_tens)({14}, by_tens.value_comp()));
    CHECK(largest.empty());
    CHECK(drain(by_tens) == ints{15, 13, 12, 11, 14, 31});
}

TEST_CASE("upcoming usually looks dozens of elements ahead") {
    int_queue queue;
    for (int i = 0; i < 10'000; ++i) queue.push(i * 7919 % 10'000);
    std::size_t seen = 0;
    for (; !queue.empty(); queue.pop()) seen += queue.upcoming().size();
    CHECK(seen >= 100'000);
    CHECK(queue.upcoming().empty());
}

TEST_CASE("a throw from replace_top puts the top back, also if rising keys have slid the buffer") {
    static int countdown = -1;
    const auto later = [](const std::string& a, const std::string& b) {
        if (countdown-- == 0) throw std::runtime_error("compare");
        return a > b;
    };
    for (int replaced = 0; replaced < 40; ++replaced) {
        countdown = -1;
        sqh::simd_quickheap<std::string, decltype(later)> queue;
        int next = 100;
        while (queue.size() < 6) queue.push(std::to_string(next++));
        for (int i = 0; i < replaced; ++i) queue.replace_top(std::to_string(next++));
        countdown = 0;
        CHECK_THROWS_AS(queue.replace_top(std::to_string(next)), std::runtime_error);
        CHECK((queue.size() == 6 && queue.top() == std::to_string(next - 6)));
    }
}
