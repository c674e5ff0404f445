// No push, pop or replace_top compares or moves more than 50,000 elements.
#include <algorithm>
#include <array>
#include <cstdint>
#include <random>
#include <simd_quickheap/simd_quickheap.hpp>
#include <string_view>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/large_size.hpp"

using support::large_size;

namespace {

constexpr std::size_t bound = 50'000;
std::size_t steps = 0;  // comparisons and moves together

struct counted {
    explicit counted(std::int64_t number) : key(number) {}
    counted(const counted& other) : key(other.key) { ++steps; }
    counted& operator=(
        const counted& other) {  // NOLINT(bugprone-unhandled-self-assignment,cert-oop54-cpp)
        key = other.key;
        ++steps;
        return *this;
    }
    ~counted() = default;

    std::int64_t key;
};

struct later {
    bool operator()(const auto& a, const auto& b) const { return ++steps, a.key > b.key; }
};

// Moves as bytes, which nothing can count. It goes through the insertion buffer, and the bulk
// calls' own paths.
struct bare {
    explicit bare(std::int64_t number) : key(number) {}
    std::int64_t key;
};

// Each call reads one key, so this counts an element each time that its sort key is made or
// compared.
constexpr auto read_key = [](const bare& element) { return ++steps, element.key; };

using comparing = sqh::simd_quickheap<counted, later>;
// The longest refills, and so the fewest slices for each pop.
using keyed = sqh::simd_quickheap<counted, sqh::smallest_first<&counted::key>>;
using plain = sqh::simd_quickheap<bare, sqh::smallest_first<read_key>>;

enum class keys {
    random,
    hold,
    rising,
    rising_with_jitter,
    rarely_late,
    falling,
    nearly_falling,
    closing_in,
    equal,
    few,
    runs
};

constexpr std::array all_keys{keys::random,
                              keys::hold,
                              keys::rising,
                              keys::rising_with_jitter,
                              keys::rarely_late,
                              keys::falling,
                              keys::nearly_falling,
                              keys::closing_in,
                              keys::equal,
                              keys::few,
                              keys::runs};

// Notes the most steps of any single call.
template <class Queue>
class watch {
    using element = typename Queue::value_type;

public:
    explicit watch(keys pattern) : pattern_(pattern) {}

    element next() { return element(next_key()); }
    void push() {
        note([&] { queue.push(next()); });
    }
    void pop() {
        note([&] { last_ = queue.pop().key; });
    }
    void replace_top() {
        note([&] { last_ = queue.replace_top(next()).key; });
    }

    void repeat(std::string_view calls, std::size_t times) {
        for (; times != 0; --times) {
            for (const char call : calls) {
                call == '+' ? push() : call == '-' ? pop() : replace_top();
            }
        }
    }

    void drain() { repeat("-", queue.size()); }

    Queue queue;
    std::size_t worst = 0;

private:
    void note(auto call) {
        steps = 0;
        call();
        worst = std::max(worst, steps);
    }

    std::int64_t below(std::uint64_t limit) { return static_cast<std::int64_t>(random_() % limit); }

    std::int64_t next_key() {
        const std::int64_t i = ++pushes_;
        switch (pattern_) {
            case keys::random: return below(1ULL << 40U);
            case keys::hold: return last_ + below(1ULL << 40U);
            case keys::rising: return i;
            case keys::rising_with_jitter: return i + below(1000);
            case keys::rarely_late: return below(200'000) == 0 ? i - below(300'000) : i;
            case keys::falling: return -i;
            case keys::nearly_falling: return below(300) - i;
            // Falls towards the first keys, and so never reaches the front.
            case keys::closing_in: return i < 1000 ? INT64_MIN + i : below(5000) - i;
            case keys::equal: return 7;
            case keys::few: return last_ + below(8);
            case keys::runs: return i % 30'011;
        }
        return 0;
    }

    keys pattern_;
    std::mt19937_64 random_{1};
    std::int64_t pushes_ = 0;
    std::int64_t last_ = 0;
};

}  // namespace

TEMPLATE_TEST_CASE("no call is slow while a queue grows, holds its size and drains", "[large]",
                   comparing, keyed, plain) {
    const std::size_t n = large_size();
    for (const keys pattern : all_keys) {
        INFO("keys " << static_cast<int>(pattern));
        watch<TestType> filled(pattern);
        filled.repeat("+", n), filled.repeat("-+", n / 2), filled.repeat("=", n / 2),
            filled.drain();
        CHECK(filled.worst <= bound);

        watch<TestType> wiggled(pattern);
        wiggled.repeat("+-+", n / 2), wiggled.repeat("+", n / 2), wiggled.repeat("-+-", n / 2),
            wiggled.drain();
        CHECK(wiggled.worst <= bound);
    }
}

TEST_CASE("one late push into a long sorted queue makes no call slow", "[large]") {
    for (const keys pattern : {keys::rising, keys::falling, keys::equal}) {
        watch<comparing> sorted(pattern);
        sorted.repeat("+", large_size());
        sorted.queue.emplace(sorted.queue.top().key + 500'000);
        sorted.queue.emplace(sorted.queue.top().key + 5000);
        sorted.drain();
        CHECK(sorted.worst <= bound);
    }
}

TEMPLATE_TEST_CASE("after a bulk call, pops are bounded again", "[large]", comparing, plain) {
    using element = typename TestType::value_type;
    const std::size_t n = large_size() / 2;
    for (const keys pattern : {keys::random, keys::rising, keys::nearly_falling}) {
        INFO("keys " << static_cast<int>(pattern));
        watch<TestType> bulk(pattern);
        std::vector<element> range;
        range.reserve(n);
        for (std::size_t i = 0; i < n; ++i) range.push_back(bulk.next());
        TestType& queue = bulk.queue;
        const auto then_pops = [&] {
            bulk.repeat("-", n / 10);
            CHECK(std::exchange(bulk.worst, 0) <= bound);
        };
        queue.push_range(range), then_pops();
        queue = TestType(queue), then_pops();
        queue.push_range(range), then_pops();
        erase_if(queue, [](const element& each) { return each.key % 5 == 0; }), then_pops();
        // Leaves a few pops' worth before the longest bucket.
        std::vector<std::int64_t> sorted;
        sorted.reserve(queue.size());
        for (const element& each : queue) sorted.push_back(each.key);
        std::sort(sorted.begin(), sorted.end());
        erase_if(queue, [&](const element& each) {
            return each.key > sorted[20] && each.key < sorted[sorted.size() / 2];
        });
        then_pops();
        queue.merge(TestType(range.begin(), range.end())), then_pops();
        queue.pop_n(n, range.begin()), then_pops();
    }
}

TEST_CASE("a copy goes on with its source's open partitions", "[large]") {
    watch<comparing> copied(keys::random);
    copied.repeat("+", large_size() / 4);
    while (copied.queue.size() > large_size() / 32) {
        copied.repeat("-", 150);
        copied.queue.shrink_to_fit();
    }
    CHECK(copied.worst <= bound);
}
