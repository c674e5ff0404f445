// Orders of several keys, and keys of several numbers.
#include <algorithm>
#include <array>
#include <chrono>
#include <cstdint>
#include <functional>
#include <queue>
#include <random>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "support/catch.hpp"

using sqh::largest_first;
using sqh::reversed;
using sqh::smallest_first;

namespace {

enum class colour { red, green, blue };

struct job {
    std::uint8_t priority;
    bool urgent;
    colour paint;
    double deadline;
    std::array<std::int16_t, 10> route;
    int id;
    bool operator==(const job&) const = default;
};

struct named {
    int grade;
    std::string name;
};

constexpr auto tied = [](const job& j) { return std::tie(j.urgent, j.priority, j.deadline); };

template <class T, class Compare = smallest_first<>>
constexpr bool on_vectors =
    sqh::detail::kernel_for<T, Compare, sqh::kernel_traits<>>::instruction_set == sqh::native_isa;

static_assert(on_vectors<job, smallest_first<&job::deadline, reversed<&job::id>>>);
static_assert(on_vectors<named, largest_first<reversed<&named::grade>, &named::name>>);
static_assert(on_vectors<job, smallest_first<tied>>);
static_assert(on_vectors<std::tuple<int, int, int>, std::greater<>>);
static_assert(on_vectors<std::array<float, 3>, std::less<std::array<float, 3>>>);
static_assert(on_vectors<std::pair<int, std::pair<std::chrono::seconds, char>>>);

// A program may give each of these an order of its own.
constexpr bool all_scalar = sqh::native_isa == sqh::isa::scalar;
static_assert(on_vectors<std::pair<double, job*>> == all_scalar);
static_assert(on_vectors<std::tuple<>> == all_scalar);

static_assert(smallest_first<reversed<reversed<std::identity{}>>>{}(2, 1));
static_assert(largest_first<&job::priority, reversed<&job::id>>{}(job{1, {}, {}, {}, {}, 9},
                                                                  job{1, {}, {}, {}, {}, 8}));

// Each field has few values, so that each later one gets to decide, and some jobs tie.
std::vector<job> some_jobs() {
    std::mt19937 random(1);
    std::vector<job> jobs(3000);
    for (int id = 0; job & each : jobs) {
        each.priority = static_cast<std::uint8_t>(random() % 4 * 85);
        each.urgent = random() % 2 == 0;
        each.paint = static_cast<colour>(random() % 3);
        each.deadline = static_cast<double>(random() % 9) - 4.5;
        for (auto& stop : each.route) stop = random() % 8 == 0 ? std::int16_t{-1} : std::int16_t{1};
        each.id = id++;
    }
    return jobs;
}

// `spelt_out` gives a job's place in the pop order as a tuple.
template <class Order>
void require_pops_as(auto spelt_out) {
    std::vector<job> jobs = some_jobs();
    sqh::simd_quickheap<job, Order> queue;
    std::priority_queue<job, std::vector<job>, Order> standard;
    for (const job& each : jobs) queue.push(each), standard.push(each);
    std::sort(jobs.begin(), jobs.end(), [&](const job& a, const job& b) {
        return std::pair(spelt_out(a), a.id) < std::pair(spelt_out(b), b.id);
    });
    for (const job& expected : jobs) {
        REQUIRE((queue.pop() == expected));
        REQUIRE((spelt_out(standard.top()) == spelt_out(expected)));
        standard.pop();
    }
}

}  // namespace

TEST_CASE("keys compare in turn, each in its own direction, and ties pop in push order") {
    require_pops_as<largest_first<&job::priority, reversed<&job::deadline>, &job::paint>>(
        [](const job& j) {
            return std::tuple(-j.priority, j.deadline, -static_cast<int>(j.paint));
        });
}

TEST_CASE("a key may be a tuple of references, and an array longer than the sort keys") {
    require_pops_as<smallest_first<reversed<tied>, &job::route>>(
        [](const job& j) { return std::tuple(!j.urgent, -j.priority, -j.deadline, j.route); });
}

TEST_CASE("the queues with ids take the same orders") {
    using key = std::tuple<int, float, int>;
    using queue = sqh::indexed_queue<key, smallest_first<reversed<std::identity{}>>>;
    static_assert(queue::kernel == sqh::native_isa);
    queue open;
    for (int id = 0; id < 1000; ++id) {
        const int place = id * 7919 % 1000;
        open.set(static_cast<std::uint32_t>(id), {place / 500, place / 10 % 50, place % 10});
    }
    for (std::uint32_t place = 1000; place-- != 0;) REQUIRE(open.pop().id * 7919 % 1000 == place);
}

TEST_CASE("a later key is asked only when the earlier ones are equal") {
    static int asked = 0;
    static constexpr auto name = [](const named& each) { return ++asked, each.name; };
    sqh::simd_quickheap<named, smallest_first<&named::grade, name>> queue;
    for (int i = 0; i < 1000; ++i) queue.push({i * 7919 % 1000, "b"});
    for (int i = 0; i < 999; ++i) REQUIRE(queue.pop().grade == i);
    CHECK(asked == 0);
    queue.push({999, "a"});
    CHECK(queue.top().name == "a");
}
