// After reserve, no change or pop by id compares, moves or looks up more than 100,000 keys.
#include <algorithm>
#include <cstdint>
#include <numeric>
#include <random>
#include <simd_quickheap/indexed_queue.hpp>
#include <utility>
#include <vector>

#include "support/catch.hpp"
#include "support/large_size.hpp"
#include "support/traits.hpp"

namespace {

constexpr std::size_t bound = 100'000;
std::size_t steps = 0;  // comparisons, moves and lookups together

// Dropping a stale entry only looks it up and destroys it, so its destructor counts too.
struct counted {
    explicit counted(std::int64_t initial) : number(initial) {}
    counted(const counted& other) noexcept : number(other.number) { ++steps; }
    // NOLINTNEXTLINE(bugprone-unhandled-self-assignment)
    counted& operator=(const counted& other) noexcept {
        number = other.number;
        ++steps;
        return *this;
    }
    ~counted() { ++steps; }

    std::int64_t number;
};

struct later {
    bool operator()(const counted& a, const counted& b) const {
        return ++steps, a.number > b.number;
    }
};

// Moves as bytes, through the insertion buffer. Only reading it counts.
struct bare {
    explicit bare(std::int64_t initial) : number(initial) {}
    std::int64_t number;
};

constexpr auto read_number = [](const bare& key) { return ++steps, key.number; };

struct counting_lookups : sqh::kernel_traits<> {
    static void took(support::path way) noexcept {
        steps += way == support::path("look_up_version");
    }
};

template <class Key, class Compare>
using queue_of = sqh::indexed_queue<Key, Compare, std::allocator<Key>, counting_lookups>;
using comparing = queue_of<counted, later>;
using plain = queue_of<bare, sqh::smallest_first<read_number>>;

enum class arrival { rising, falling, shuffled, all_equal };

// Holds the ids below n, which pop in the order of their numbers. Notes the most steps of any call.
template <class Queue>
class watch {
    using key = typename Queue::key_type;

public:
    watch(std::uint32_t n, arrival order) : step_(order == arrival::all_equal ? 0 : 1) {
        queue_.reserve(n);
        std::vector<std::uint32_t> ids(n);
        std::iota(ids.begin(), ids.end(), 0U);
        if (order == arrival::falling) std::reverse(ids.begin(), ids.end());
        if (order == arrival::shuffled) ids = shuffled(0, n);
        for (const std::uint32_t id : ids) set(id, id);
    }

    void set(std::uint32_t id, std::int64_t number) {
        note([&] { queue_.set(id, key(number * step_)); });
    }
    void erase(std::uint32_t id) {
        note([&] { queue_.erase(id); });
    }
    std::uint32_t pop() {
        std::uint32_t id = 0;
        note([&] { id = queue_.pop().id; });
        return id;
    }

    void become_a_copy() {
        const std::size_t ids = queue_.size();
        queue_ = Queue(queue_);
        queue_.reserve(2 * ids);
    }

    std::vector<std::uint32_t> shuffled(std::uint32_t first, std::uint32_t last) {
        std::vector<std::uint32_t> ids(last - first);
        std::iota(ids.begin(), ids.end(), first);
        std::shuffle(ids.begin(), ids.end(), random_);
        return ids;
    }

    // Pops all that is left, and returns the most steps.
    std::size_t finish() {
        while (!queue_.empty()) pop();
        return worst_;
    }

private:
    void note(auto call) {
        steps = 0;
        call();
        worst_ = std::max(worst_, steps);
    }

    Queue queue_;
    std::int64_t step_;
    std::size_t worst_ = 0;
    std::mt19937 random_{1};
};

template <class Queue>
void check_bound(auto mix) {
    const auto n = static_cast<std::uint32_t>(support::large_size() / 2);
    for (const arrival order :
         {arrival::rising, arrival::falling, arrival::shuffled, arrival::all_equal}) {
        INFO("arrival " << static_cast<int>(order));
        watch<Queue> timers(n, order);
        mix(timers, n);
        CHECK(timers.finish() <= bound);
    }
}

}  // namespace

TEMPLATE_TEST_CASE("no call stalls while every timer is postponed again and again", "", comparing,
                   plain) {
    check_bound<TestType>([](auto& timers, std::uint32_t n) {
        std::int64_t now = n;
        for (std::uint32_t id = 0; id < n; ++id) timers.set(id, now++);
        for (const std::uint32_t id : timers.shuffled(0, n)) timers.set(id, now++);
        for (std::uint32_t id = n; id-- > 1;) timers.set(id, now + id);
    });
}

TEMPLATE_TEST_CASE("no call stalls when all but one are erased", "", comparing, plain) {
    check_bound<TestType>([](auto& timers, std::uint32_t n) {
        for (const std::uint32_t id : timers.shuffled(1, n)) timers.erase(id);
    });
    check_bound<TestType>([](auto& timers, std::uint32_t n) {
        for (std::uint32_t id = n - 1; id-- > 0;) timers.erase(id);
    });
}

TEMPLATE_TEST_CASE("no call stalls on a long stale row just behind the top", "", comparing, plain) {
    for (const bool towards_top : {false, true}) {
        check_bound<TestType>([&](auto& timers, std::uint32_t n) {
            // Too few for a sweep of the whole queue.
            const std::uint32_t row = n / 3;
            for (std::uint32_t i = 1; i < row; ++i) timers.erase(towards_top ? row - i : i);
            CHECK((timers.pop() == 0 && timers.pop() == row));
        });
    }
}

TEMPLATE_TEST_CASE("no call stalls when all changes fall in one layer", "", comparing, plain) {
    check_bound<TestType>([](auto& timers, std::uint32_t n) {
        for (std::uint32_t change = 0; change < 2 * n; ++change)
            timers.set(500 + change % 7, 500 + change % 50);
    });
    // Each key is a new top, and the one before it goes stale in the front.
    check_bound<TestType>([](auto& timers, std::uint32_t n) {
        for (std::uint32_t change = 0; change < n; ++change)
            timers.set(change % 3, -std::int64_t{change});
    });
}

TEMPLATE_TEST_CASE("no call stalls on short layers that went stale one by one", "", comparing,
                   plain) {
    // The keys are only nearly falling, so that each spill makes a layer, and merges must follow.
    // With three busy ids, entries go stale in the front, and otherwise after their spill.
    for (const std::uint32_t busy : {3U, 40U, 100U, 300U}) {
        check_bound<TestType>([&](auto& timers, std::uint32_t n) {
            timers.set(0, -2 * std::int64_t{n});
            for (std::uint32_t change = 0; change < n / 2; ++change)
                timers.set(1 + change % busy, (change % 16 == 15 ? 40 : 0) - std::int64_t{change});
        });
    }
}

TEST_CASE("no call stalls on a row that went stale partly before a copy, and partly after") {
    for (const std::uint32_t share : {2U, 3U, 8U}) {
        check_bound<plain>([&](auto& timers, std::uint32_t n) {
            const std::uint32_t row = n / share;
            for (const std::uint32_t part : {0U, 1U, 2U, 3U}) {
                for (std::uint32_t id = 1 + part; id < row; id += 4) timers.erase(id);
                timers.become_a_copy();
            }
            CHECK((timers.pop() == 0 && timers.pop() == row));
        });
    }
}

TEST_CASE("a stale pivot stays stale when its id's versions start again") {
    using queue =
        sqh::indexed_queue<int, sqh::smallest_first<>, std::allocator<int>, support::shrunken>;
    constexpr int count = 300;
    constexpr int versions = support::shrunken::changing_tuning::max_version;
    for (const int changes : {versions - 1, versions, versions + 1}) {
        for (int first = 0; first < count; first += 10) {
            queue timers;
            const auto set = [&](int id, int key) {
                timers.set(static_cast<std::uint64_t>(id), key);
            };
            for (int id = 0; id < count; ++id) set(id * 7 % count, id * 7 % count);
            for (int i = 0; i < changes; ++i) {
                for (int id = first; id < first + 10; ++id) set(id, count + id);
            }
            int earlier = -1;
            while (!timers.empty()) {
                const int key = timers.pop().key;
                REQUIRE(std::exchange(earlier, key) < key);
            }
        }
    }
}
