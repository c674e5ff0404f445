// An enum is a number, unless the program has given it an order.
#include <algorithm>
#include <array>
#include <compare>
#include <cstdint>
#include <functional>
#include <simd_quickheap/simd_quickheap.hpp>
#include <tuple>
#include <utility>
#include <vector>

#include "support/catch.hpp"

using sqh::largest_first;
using sqh::smallest_first;

namespace {

enum class tick : std::int64_t {};
enum class mask : std::uint32_t {};
enum small : std::int8_t {};
enum class flag : bool {};

// Each of these is ordered by its last bit alone, in a different way.
enum class by_less : int {};
enum class by_three_way : int {};
enum class by_template : int {};
enum class by_std_less : int {};
enum class by_pair_less : int {};
enum class by_pair_three_way : int {};

template <class Enum>
int last_bit(Enum key) {
    return static_cast<int>(key) & 1;
}

bool operator<(by_less a, by_less b) {
    return last_bit(a) < last_bit(b);
}
auto operator<=>(by_three_way a, by_three_way b) {
    return last_bit(a) <=> last_bit(b);
}
template <std::same_as<by_template> Enum>
bool operator<(const Enum& a, const Enum& b) {
    return last_bit(a) < last_bit(b);
}
[[maybe_unused]] bool operator<(const std::pair<by_pair_less, int>& a,
                                const std::pair<by_pair_less, int>& b) {
    return last_bit(a.first) < last_bit(b.first);
}
template <class Second>
auto operator<=>(const std::pair<by_pair_three_way, Second>& a,
                 const std::pair<by_pair_three_way, Second>& b) {
    return last_bit(a.first) <=> last_bit(b.first);
}

// The operator comes only after the queues have been named and used.
struct scheduler {
    enum class level : int {};
    void add(int number) {
        waiting.push(level{number});
        changing.set(static_cast<std::uint32_t>(number), level{number});
    }

    sqh::simd_quickheap<level> waiting;
    sqh::indexed_queue<level> changing;
};
bool operator<(scheduler::level a, scheduler::level b) {
    return last_bit(a) < last_bit(b);
}

struct event {
    mask kind;
    int id;
    bool operator==(const event&) const = default;
};

}  // namespace

template <>
struct std::less<by_std_less> {
    bool operator()(by_std_less a, by_std_less b) const { return last_bit(a) < last_bit(b); }
};

namespace {

template <class T, class Compare = smallest_first<>>
constexpr bool has_sort_key = sqh::detail::key_traits<T, Compare>::is_numeric;

static_assert(has_sort_key<tick> && has_sort_key<small, largest_first<>> && has_sort_key<flag>);
static_assert(has_sort_key<std::byte>);
static_assert(has_sort_key<std::pair<small, int>> && has_sort_key<std::tuple<int, tick>>);
static_assert(sqh::simd_quickheap<event, smallest_first<&event::kind>>::kernel == sqh::native_isa);
static_assert(sqh::indexed_queue<tick>::kernel == sqh::native_isa);

// The comparator, called by an insertion sort, says what is right.
template <class Compare = smallest_first<>>
void require_pops_as_compared(auto make) {
    using element = decltype(make(0));
    std::vector<element> sorted;
    sqh::simd_quickheap<element, Compare> queue;
    const auto earlier = [](const element& a, const element& b) { return Compare()(b, a); };
    for (int i = 0; i < 2000; ++i) {
        const element each = make(i * 7919 % 1009 - 500);
        sorted.insert(std::upper_bound(sorted.begin(), sorted.end(), each, earlier), each);
        queue.push(each);
    }
    for (const element& expected : sorted) REQUIRE((queue.pop() == expected));
}

template <class Enum>
constexpr auto as = [](int number) { return static_cast<Enum>(number); };
template <class Enum>
constexpr auto paired = [](int number) { return std::pair(static_cast<Enum>(number), number); };

}  // namespace

TEST_CASE("an enum pops by its number, with the sign of its underlying type") {
    require_pops_as_compared(as<tick>);
    require_pops_as_compared(paired<small>);
    require_pops_as_compared<largest_first<&event::kind>>(
        [](int number) { return event{static_cast<mask>(number / 8), number}; });
}

TEST_CASE("an order that the program has declared for an enum is obeyed") {
    require_pops_as_compared(as<by_less>);
    require_pops_as_compared<std::less<by_std_less>>(as<by_std_less>);
    require_pops_as_compared(paired<by_three_way>);
    require_pops_as_compared(paired<by_pair_three_way>);
    static_assert(!has_sort_key<by_three_way> && !has_sort_key<by_template>);
    static_assert(!has_sort_key<std::array<by_less, 2>> &&
                  !has_sort_key<std::pair<by_pair_less, int>>);
}

TEST_CASE("an enum's operator may be declared after a queue of it") {
    scheduler both;
    both.add(1), both.add(2);
    CHECK(both.waiting.top() == scheduler::level{2});
    CHECK(both.changing.top_key() == scheduler::level{2});
}
