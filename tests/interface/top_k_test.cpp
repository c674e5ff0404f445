// What top_k promises beyond its results, which kernels/top_k_test.cpp checks.
#include <algorithm>
#include <array>
#include <chrono>
#include <climits>
#include <cmath>
#include <cstdint>
#include <functional>
#include <limits>
#include <list>
#include <map>
#include <memory>
#include <memory_resource>
#include <random>
#include <set>
#include <simd_quickheap/top_k.hpp>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "adversary.hpp"
#include "support/catch.hpp"
#include "support/ledger.hpp"

namespace {

// Calls a function of the test's, and counts the calls. Stateless, so that it counts as cheap.
struct cheap_order {
    static inline std::function<bool(int, int)> later;
    static inline std::uint64_t calls = 0;
    bool operator()(int a, int b) const { return ++calls, later(a, b); }
};

struct costly_order : cheap_order {
    int state = 0;
};

struct counted {
    explicit counted(int number) : key(number) {}
    counted(const counted& other) : key(other.key) { ++copies; }
    counted(counted&& other) noexcept : key(other.key) {}
    counted& operator=(const counted&) = delete;
    counted& operator=(counted&&) noexcept = default;
    ~counted() = default;

    static inline int copies = 0;
    int key;
};

// Holds a top_k of itself while it is still incomplete.
struct node {
    struct later {
        bool operator()(const node& a, const node& b) const { return a.key > b.key; }
    };
    int key = 0;
    sqh::top_k<node, later> children{2};
};

struct hit {
    float distance;
    std::size_t id;
    bool operator==(const hit&) const = default;
};

using nearest = sqh::top_k<hit, sqh::smallest_first<&hit::distance>>;

std::vector<float> random_distances(std::size_t count) {
    std::mt19937 random(1);
    std::vector<float> distances(count);
    for (float& each : distances) each = static_cast<float>(random() % 100'000);
    return distances;
}

// The best k among the first `count`, by a stable sort.
std::vector<hit> nearest_of(const std::vector<float>& distances, std::size_t count, std::size_t k) {
    std::multimap<float, std::size_t> best;
    for (std::size_t i = 0; i != count; ++i) {
        best.emplace(distances[i], i);
        if (best.size() > k) best.erase(std::prev(best.end()));
    }
    std::vector<hit> hits;
    hits.reserve(best.size());
    for (const auto& [distance, id] : best) hits.push_back({distance, id});
    return hits;
}

// Pushes 0 to count - 1, and asks for the worst after each `ask_every` pushes.
template <class Compare>
std::vector<int> best_of(int count, std::size_t k, int ask_every) {
    cheap_order::calls = 0;
    sqh::top_k<int, Compare> best(k);
    for (int i = 0; i < count; ++i) {
        best.push(i);
        if (i % ask_every == ask_every - 1) static_cast<void>(best.worst());
    }
    return best.take();
}

}  // namespace

TEST_CASE("top_k keeps what a queue with the same order would pop first") {
    const std::vector<int> numbers{5, 1, 9, 3, 7};
    const auto best_two = [&](auto best) {
        best.push_range(numbers);
        return best.take();
    };
    CHECK(best_two(sqh::top_k<int>(2)) == std::vector{1, 3});
    CHECK(best_two(sqh::top_k<int, sqh::largest_first<>>(2)) == std::vector{9, 7});
    CHECK(best_two(sqh::top_k<int, std::less<>>(2)) == std::vector{9, 7});
    const auto farther = [aim = 6](int a, int b) { return std::abs(a - aim) > std::abs(b - aim); };
    CHECK(best_two(sqh::top_k<int, decltype(farther)>(2, farther)) == std::vector{5, 7});
}

TEST_CASE("a top_k takes infinities, and zeros of either sign as ties") {
    constexpr double infinity = std::numeric_limits<double>::infinity();
    for (const std::size_t k : {2U, 40U}) {
        for (const double key : {infinity, -infinity, 0.0}) {
            using entry = std::pair<double, int>;
            sqh::top_k<entry, sqh::smallest_first<&entry::first>> best(k);
            for (int id = 0; id < 200; ++id) best.push({key == 0 && id % 2 != 0 ? -key : key, id});
            CHECK(best.worst() == entry(key, static_cast<int>(k) - 1));
        }
    }
}

TEST_CASE("a top_k takes move-only elements, and leaves a refused one with its caller") {
    const auto later = [](const auto& a, const auto& b) { return *a > *b; };
    sqh::top_k<std::unique_ptr<int>, decltype(later)> best(2);
    decltype(best) other(3);
    static_assert(!std::is_copy_constructible_v<decltype(best)>);
    for (const int each : {4, 2, 6}) best.push(std::make_unique<int>(each));
    for (const int each : {3, 8}) other.push(std::make_unique<int>(each));
    best.merge(std::move(other));
    CHECK(*best.worst() == 3);
    auto refused = std::make_unique<int>(3);
    best.push(std::move(refused));
    CHECK(refused != nullptr);  // NOLINT(bugprone-use-after-move)
    best.merge(best);
    const auto kept = best.take();
    REQUIRE(kept.size() == 2);
    CHECK((*kept[0] == 2 && *kept[1] == 3 && best.empty()));
}

TEST_CASE("top_k's push_range takes any range of anything that converts") {
    sqh::top_k<std::string> best(2);
    best.push_range(std::list<std::string>{"pear", "fig"});
    best.push_range(std::vector{"plum", "apple"});
    CHECK(best.take() == std::vector<std::string>{"apple", "fig"});
}

TEST_CASE("a top_k may be pushed its own worst element") {
    sqh::top_k<std::string> best(500);
    const std::string text(40, 'x');
    best.push(text);
    for (int i = 0; i < 600; ++i) best.push(best.worst());
    CHECK(best.take() == std::vector<std::string>(500, text));
}

TEST_CASE("a top_k may be pushed a range of its own worst element") {
    for (const std::size_t k : {5U, 700U}) {
        support::ledger guarded(support::guard::page_after);
        using allocator = support::ledger_allocator<int>;
        sqh::top_k<int, sqh::smallest_first<>, allocator> best(k, allocator(guarded));
        best.push(7);
        for (int i = 0; i < 2000; ++i) best.push_range(std::span(&best.worst(), 1));
        CHECK(std::ranges::equal(best.take(), std::vector(k, 7)));
    }
}

TEST_CASE("push_by_key makes few elements of a long random row") {
    const std::vector<float> distances = random_distances(200'000);
    for (const std::size_t k : {0U, 1U, 3U, 16U, 17U, 300U}) {
        nearest best(k);
        std::size_t made = 0;
        best.push_by_key(distances, [&](std::size_t i) { return ++made, hit{distances[i], i}; });
        CHECK(best.take() == nearest_of(distances, distances.size(), k));
        CHECK(made <= 2 * k * 18);  // log2 of the length
    }
}

TEST_CASE("when make throws, push_by_key has pushed all elements before that one") {
    const std::vector<float> distances = random_distances(3000);
    for (const std::size_t k : {1U, 4U, 16U, 40U}) {
        for (std::size_t allowed = 0; allowed < 4 * k; ++allowed) {
            nearest best(k);
            std::size_t made = 0, failed = distances.size();
            const auto make = [&](std::size_t i) {
                if (made++ == allowed) throw std::runtime_error(std::to_string(failed = i));
                return hit{distances[i], i};
            };
            CHECK_THROWS_AS(best.push_by_key(distances, make), std::runtime_error);
            CHECK(best.take() == nearest_of(distances, failed, k));
        }
    }
}

TEST_CASE("push_by_key takes short numbers, times, arrays, and results that convert") {
    using named = std::pair<std::int8_t, std::string>;
    static constexpr std::int8_t levels[] = {3, -1, 3, 0};  // NOLINT(modernize-avoid-c-arrays)
    sqh::top_k<named, sqh::largest_first<&named::first>> highest(3);
    highest.push_by_key(levels, [](std::size_t i) { return std::pair(levels[i], &"abcd"[i]); });
    CHECK(highest.take() == std::vector<named>{{3, "abcd"}, {3, "cd"}, {0, "d"}});

    std::vector<std::chrono::seconds> times;
    for (int i = 100; i > 0; --i) times.emplace_back(i);
    sqh::top_k<std::chrono::seconds> shortest(3);
    shortest.push_by_key(times, [&](std::size_t i) noexcept { return times[i]; });
    CHECK(shortest.worst().count() == 3);
}

TEST_CASE("take(out) returns the iterator, and after a throw the rest is still there") {
    struct two_places {
        two_places& operator*() { return *this; }
        two_places& operator++() { return *this; }
        two_places& operator=(int number) { return places.at(used++) = number, *this; }
        std::array<int, 2> places;
        std::size_t used = 0;
    };
    for (const std::size_t k : {4U, 20U}) {
        sqh::top_k<int> best(k);
        for (int i = 100; i > 0; --i) best.push(i);
        CHECK_THROWS_AS(best.take(two_places{}), std::out_of_range);
        CHECK((best.size() == k - 2 && best.bound() == nullptr && best.push(1000)));
        std::array<int, 20> rest{};
        CHECK(best.take(rest.data()) == rest.data() + k - 1);
        CHECK((rest[0] == 3 && rest.at(k - 2) == 1000 && best.empty()));
    }
}

TEST_CASE("a top_k that is used again allocates nothing, and a tiny one never does") {
    const std::vector<float> distances = random_distances(20'000);
    for (const std::size_t k : {1U, 8U, 16U, 17U, 1000U}) {
        support::ledger book;
        using allocator = support::ledger_allocator<hit>;
        sqh::top_k<hit, sqh::smallest_first<&hit::distance>, allocator> best(k, allocator(book));
        std::vector<hit> out(k);
        std::size_t calls = 0;
        for (std::size_t query = 0; query != 4; ++query) {
            const auto row = std::span(distances).subspan(5000 * query, 5000);
            const auto make = [&](std::size_t i) noexcept { return hit{row[i], i}; };
            if (query % 2 != 0) best.push_by_key(row, make);
            for (std::size_t i = 0; query % 2 == 0 && i != row.size(); ++i)
                if (best.push(make(i)) && query != 0) static_cast<void>(best.worst());
            best.take(out.begin());
            if (query == 0) calls = book.calls();
        }
        CHECK(book.calls() == (k * sizeof(hit) <= 128 ? 0 : calls));
    }
}

TEST_CASE("worst() leaves the bound's element where it is") {
    sqh::top_k<int> best(100);
    for (int i = 0; i < 330; ++i) best.push(1000 - i);
    const int* const bound = best.bound();
    REQUIRE(bound != nullptr);
    const int before = *bound;
    CHECK((best.worst() == 770 && *bound == before && *best.bound() == 770));
}

TEST_CASE("a top_k hands its allocator to its elements and to the result") {
    std::pmr::monotonic_buffer_resource arena;
    sqh::top_k<std::pmr::string, sqh::smallest_first<>,
               std::pmr::polymorphic_allocator<std::pmr::string>>
        best(20, &arena);
    for (char letter = 'z'; letter >= 'A'; --letter) best.push(std::pmr::string(40, letter));
    CHECK(best.worst().get_allocator().resource() == &arena);
    const auto kept = best.take();
    CHECK(kept.get_allocator().resource() == &arena);
    CHECK(kept.back() == std::pmr::string(40, 'T'));
}

TEST_CASE("a top_k that was moved from is empty, usable, and has its k") {
    static_assert(std::is_nothrow_move_constructible_v<sqh::top_k<int>> &&
                  std::is_nothrow_move_assignable_v<sqh::top_k<int>> &&
                  std::is_nothrow_swappable_v<sqh::top_k<int>>);
    sqh::top_k<int> source(2);
    source.push_range(std::vector{1, 2, 3});
    auto target = std::move(source);
    source.push_range(std::vector{9, 8, 7});  // NOLINT(bugprone-use-after-move)
    CHECK(source.take() == std::vector{7, 8});
    CHECK(target.take() == std::vector{1, 2});
}

TEST_CASE("an element may hold a top_k of its own type") {
    node root;
    for (const int key : {3, 1, 2}) root.children.push(node{key});
    node copy = root;
    CHECK((copy.children.k() == 2 && copy.children.worst().key == 2));
}

TEST_CASE("in a long random stream, a top_k copies hardly any element") {
    for (const std::size_t k : {0U, 1U, 10U, 100U}) {
        std::mt19937 random(1);
        sqh::top_k<counted, sqh::smallest_first<&counted::key>> best(k);
        counted::copies = 0;
        for (int i = 0; i < 100'000; ++i) {
            const counted each(static_cast<int>(random() >> 1U));
            best.push(each);
        }
        CHECK(counted::copies <= 25 * static_cast<int>(k));
    }
}

TEMPLATE_TEST_CASE("a push into a top_k takes O(log k) comparisons, on any input", "", cheap_order,
                   costly_order) {
    constexpr int count = 1 << 14;
    for (const int log_k : {2, 6, 12}) {
        const std::size_t k = std::size_t{1} << log_k;
        // Asking after each cut makes it build its heap as often as it can.
        for (const int ask_every : {1, 2 * static_cast<int>(k) + 40, count}) {
            bench::adversary adversary(count);
            bench::adversary mirrored(count);
            const std::vector<std::function<bool(int, int)>> inputs = {
                std::less<>(),
                std::greater<>(),
                [](int, int) { return false; },
                [](int a, int b) { return a % 1000 < b % 1000; },
                [&](int a, int b) { return adversary.later(a, b); },
                [&](int a, int b) { return mirrored.later(b, a); },
            };
            for (const auto& later : inputs) {
                INFO("k " << k << ", asked every " << ask_every << ", input "
                          << &later - inputs.data());
                cheap_order::later = later;
                const std::vector<int> kept = best_of<TestType>(count, k, ask_every);
                CHECK(cheap_order::calls <=
                      std::uint64_t{count} * 8 * static_cast<unsigned>(log_k));
                CHECK(std::is_sorted(kept.rbegin(), kept.rend(), later));
            }
        }
    }
}

TEMPLATE_TEST_CASE("under a senseless order, a top_k keeps k different elements, and is quick", "",
                   cheap_order, costly_order) {
    constexpr int count = 1 << 13;
    std::mt19937 coin(1);
    const std::vector<std::function<bool(int, int)>> orders = {
        [](int, int) { return true; },
        [](int a, int b) { return a % 7 >= b % 7; },
        [&](int, int) { return coin() % 2 == 0; },
        [&](int, int) { return coin() % 100 != 0; },
        [](int a, int b) { return (a + 1) % 3 == b % 3; },
        // A pivot pops before all that it meets, or after.
        [last = -1](int a, int) mutable { return a != std::exchange(last, a); },
        [last = -1](int, int b) mutable { return b != std::exchange(last, b); },
    };
    for (const auto& order : orders) {
        for (const std::size_t k : {3U, 50U, 2000U, 10'000U}) {
            for (const int ask_every : {1, count}) {
                INFO("k " << k << ", asked every " << ask_every << ", order "
                          << &order - orders.data());
                cheap_order::later = order;
                const std::vector<int> kept = best_of<TestType>(count, k, ask_every);
                CHECK(kept.size() == std::min<std::size_t>(k, count));
                CHECK(std::set(kept.begin(), kept.end()).size() == kept.size());
                CHECK(cheap_order::calls < std::uint64_t{20} * 13 * count);
            }
        }
    }
}

TEST_CASE(
    "once a top_k holds k of the best key that the type has, its threshold refuses the others") {
    const auto refuses = []<class Number, class Compare>(Number best, Compare /*order*/) {
        sqh::detail::threshold<Number, Compare> limit;
        const bool was_open = !limit.refuses(best);
        limit.narrow_to(best);
        return was_open && limit.refuses(best);
    };
    const auto check_both_ends = [&](auto least, auto greatest) {
        CHECK(refuses(least, sqh::smallest_first<>()));
        CHECK(refuses(greatest, sqh::largest_first<>()));
    };
    check_both_ends(false, true);
    check_both_ends(0U, UINT_MAX);
    check_both_ends(std::int8_t{INT8_MIN}, std::int8_t{INT8_MAX});
    check_both_ends(std::int64_t{INT64_MIN}, std::int64_t{INT64_MAX});
    check_both_ends(-HUGE_VALF, HUGE_VALF);
    check_both_ends(-HUGE_VAL, HUGE_VAL);
}

TEST_CASE("the one key that passes such a threshold still loses to the best key") {
    const auto keeps_best = []<class Number>(Number passing) {
        sqh::top_k<Number> best(3);
        for (int i = 0; i < 200; ++i) best.push(i < 100 ? Number{0} : passing);
        best.push_range(std::vector<Number>(100, passing));
        return best.take() == std::vector<Number>(3, 0);
    };
    CHECK(keeps_best(std::uint32_t{0xB4D2'87F0}));
    CHECK(keeps_best(std::uint64_t{0xA5C3'96E1'B4D2'87F0}));
}

TEMPLATE_TEST_CASE_SIG("a top_k keeps to its bound on memory at every k", "",
                       ((std::size_t Words), Words), 0, 1, 8) {
    using element =
        std::conditional_t<Words == 0, std::array<std::int8_t, 1>, std::array<double, Words>>;
    for (std::size_t k = 1; k < (Words == 0 ? 20'000 : 1500); k += 1 + k / (Words == 0 ? 3 : 16)) {
        support::ledger book;
        sqh::top_k<element, sqh::smallest_first<>, support::ledger_allocator<element>> best(
            k, support::ledger_allocator<element>(book));
        std::size_t excesses = 0;
        for (std::size_t i = 0; i < 2 * k + 40; ++i) {
            best.push({static_cast<typename element::value_type>(-static_cast<int>(i))});
            excesses += book.bytes() > (8 * best.size() + 200) * sizeof(element) + 10'000 ? 1U : 0U;
        }
        INFO("k " << k);
        CHECK(excesses == 0);
    }
}
